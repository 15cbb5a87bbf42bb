import { randomId } from '../../formats/random-id.js'
import { isBytes } from '../../formats/realm.js'
import type { Call, Step } from '../call.js'
import type { LogEvent } from '../types.js'

// Asked for, not imported, so that this file also loads in a browser. Next's Edge runtime has a `process` that throws.
const runtime = 'EdgeRuntime' in globalThis ? undefined : globalThis.process
const channel = runtime?.getBuiltinModule?.('diagnostics_channel')?.channel('resourcery:attempt')

/** Whether `DEBUG` names this package. */
export function debugIsOn(): boolean {
  type Deno = { permissions: { querySync(query: object): { state: string } } }
  // Deno would stop to ask for the permission.
  const permission = (globalThis as { Deno?: Deno }).Deno?.permissions.querySync({ name: 'env', variable: 'DEBUG' })
  const names = (permission?.state ?? 'granted') === 'granted' ? (globalThis.process?.env?.DEBUG ?? '') : ''
  return /(?:^|[\s,])(?:resourcery:?\*?|\*)(?:$|[\s,])/.test(names) && !names.includes('-resourcery')
}

export function isLogged({ settings }: Call): boolean {
  return Boolean(settings.options.log || settings.debug || channel?.hasSubscribers)
}

/** An event as one readable line. */
export function logLine({ attempt, method, url, status, error, ms, bytes, cache }: LogEvent): string {
  const notes = [
    `${Math.round(ms)} ms`,
    `${bytes} bytes`,
    cache && `cache ${cache}`,
    attempt > 1 && `attempt ${attempt}`,
  ]
  return `${method} ${url} -> ${error?.name ?? status} (${notes.filter(Boolean).join(', ')})`
}

/** Reports each attempt to `log`, to the diagnostics channel and, under `DEBUG`, to the console. */
export const logStep: Step = (call) => {
  const { settings } = call
  const id = randomId()
  let attempt = 0
  return async (request, next) => {
    const started = performance.now()
    const event: LogEvent = {
      id,
      attempt: ++attempt,
      method: request.method,
      url: settings.showUrl(request.url),
      ms: 0,
      bytes: 0,
    }
    call.cache = undefined
    try {
      const reply = await next(request)
      event.status = reply.status
      event.bytes = isBytes(reply.body) ? reply.body.length : Number(reply.headers.get('content-length'))
      if (call.cache) event.cache = call.cache
      return reply
    } catch (error) {
      event.error = error as Error
      throw error
    } finally {
      event.ms = performance.now() - started
      channel?.publish(event)
      if (settings.debug) console.error(`resourcery ${id.slice(0, 8)} ${logLine(event)}`)
      // A faulty logger must not turn a write that happened into one that seems to have failed.
      new Promise((resolve) => resolve(settings.options.log?.(event))).catch((error) =>
        console.error('resourcery: the log function threw', error),
      )
    }
  }
}
