import type { Dispatcher } from 'undici'
import type { Call } from '../call.js'
import { sendByFetch } from '../fetch-transport.js'
import type { HttpReply, HttpRequest } from '../types.js'
import { dispatcherForFetch } from './node-dispatcher.js'

// MSW and nock patch the global `fetch`, and undici's MockAgent replaces its dispatcher. Our own connections would pass
// them by, and a mocked DELETE would reach the real server. They are known by their own marks, not by a changed
// `fetch`, since frameworks and tracers wrap that too.

const globals = globalThis as unknown as Record<symbol, object | undefined>
const INTERCEPTOR = Symbol.for('fetch-interceptor')
const DISPATCHER = Symbol.for('undici.globalDispatcher.1')
const NEWER_DISPATCHER = Symbol.for('undici.globalDispatcher.2')

const isMock = (dispatcher: object | undefined): boolean =>
  dispatcher !== undefined && ('disableNetConnect' in dispatcher || 'intercept' in dispatcher)

let lastFetch: unknown
let lastWasPatched = false

/** Older releases of MSW and nock leave no symbol that can be asked for, only one on the function. */
function fetchIsPatched(): boolean {
  const { fetch } = globalThis
  if (fetch !== lastFetch) {
    lastFetch = fetch
    lastWasPatched = Object.getOwnPropertySymbols(fetch ?? {}).some((key) => key.description === 'isPatchedModule')
  }
  return lastWasPatched
}

const hasMockAgent = (): boolean => isMock(globals[DISPATCHER]) || isMock(globals[NEWER_DISPATCHER])

/** Whether MSW, nock or a MockAgent is at work now. It is asked for each attempt, as they start and stop at any time. */
export const isIntercepted = (): boolean => globals[INTERCEPTOR] !== undefined || hasMockAgent() || fetchIsPatched()

/** Sends by the global `fetch`. What the interceptor lets through still goes by the site's `tls` and proxy. */
export function sendToInterceptor(request: HttpRequest, call: Call): Promise<HttpReply> {
  const headers = { 'user-agent': 'resourcery', ...request.headers }
  return sendByFetch({ ...request, headers }, call, (built) => {
    // The mock is named, because Jest's `fetch` comes from outside the test's realm and would not see it.
    const dispatcher = hasMockAgent() ? (globals[DISPATCHER] as Dispatcher) : dispatcherForFetch(call, request.url)
    return fetch(built, dispatcher && ({ dispatcher } as RequestInit))
  })
}
