import { BadRequest, MethodNotAllowed } from '../../errors/index.js'
import { isPlain, put } from '../../formats/plain.js'
import { json } from '../representations/json.js'
import type { Answer } from '../representations/representation.js'
import { bodyOf } from '../representations/stream.js'
import { bodyFormat } from '../request/body.js'
import { Exchange } from '../request/exchange.js'
import type { Host } from '../request/host.js'
import type { Endpoint } from '../resources/endpoints.js'
import type { Match } from '../resources/router.js'
import type { RequestLog } from '../resources/types.js'
import { chain } from '../store/chain.js'
import type { Awaitable } from '../store/store.js'
import { admit } from './access.js'
import { perform } from './action.js'
import { refuseCrossSitePost } from './cross-site.js'
import { discover } from './discovery.js'
import { answerFailure } from './failure.js'
import { negotiate, ofVersion } from './negotiate.js'
import { headersOf } from './own-headers.js'
import { REPRESENTATIONS } from './representations.js'

/** Takes the format's suffix off the path, and finds what is there. */
function route(exchange: Exchange): [Match | undefined, path: string] {
  const { router } = exchange.host
  const path = exchange.path.endsWith('/') ? exchange.path.slice(0, -1) : exchange.path
  const found = /\.([a-z]\w*)$/i.exec(path)
  if (!found) return [router.match(path), path]
  const suffix = (found[1] as string).toLowerCase()
  const bare = path.slice(0, found.index)
  if (!REPRESENTATIONS.some(({ name }) => name === suffix)) {
    // `report.pdf` may be an id, but `1.pdf` and `tasks.pdf` ask for a format that we lack.
    const whole = router.match(path)
    const isId = whole && (!/\/\d+$/.test(bare) || whole.endpoints[0]?.served.keyFrom !== 'store')
    if (isId || !router.match(bare)) return [whole, path]
  }
  exchange.suffix = suffix
  return [router.match(bare), bare]
}

function chooseFormat(exchange: Exchange): void {
  const { headers, isRead, search } = exchange
  // What nearly every program asks for, which is offered everywhere.
  const isJson = exchange.suffix ? exchange.suffix === 'json' : headers.get('accept') === 'application/json'
  if (isJson && !search.includes('format')) {
    exchange.representation = json
    return
  }
  const offered = REPRESENTATIONS.filter((representation) => representation.offers?.(exchange) ?? true)
  const sent = isRead ? undefined : bodyFormat(headers.get('content-type') ?? '')
  // Chosen first without the query, so that a query which cannot be read is refused in the client's format too.
  const choose = (named: string | undefined): void => {
    exchange.representation = negotiate(offered, named, headers.get('accept'), sent)
  }
  let named: unknown
  try {
    named = search.includes('format') ? exchange.query.format : undefined
  } finally {
    choose(typeof named === 'string' && named !== '' ? named : exchange.suffix)
  }
}

/** A form can only POST, and names any other verb in `_method`. */
async function applyMethodOverride(exchange: Exchange): Promise<void> {
  if (bodyFormat(exchange.headers.get('content-type') ?? '') !== 'form') return
  await exchange.readBody()
  const { data } = exchange.body
  const named = isPlain(data) ? data._method : undefined
  if (named === undefined) return
  if (typeof named !== 'string' || !/^(post|put|patch|delete)$/i.test(named))
    throw new BadRequest('_method must be put, patch or delete')
  exchange.method = named.toUpperCase()
}

function allowed(endpoints: readonly Endpoint[]): string {
  return [
    ...endpoints.flatMap(({ route: { method } }) => (method === 'GET' ? ['GET', 'HEAD'] : method)),
    'OPTIONS',
  ].join(', ')
}

/** Finds the endpoint for the request's verb, if there is one, and notes what the path says. */
function pick(exchange: Exchange, endpoints: readonly Endpoint[], values: readonly string[]): void {
  const endpoint = endpoints.find(({ route: { method } }) => method === exchange.method)
  const { served, params = [] } = endpoint ?? endpoints[0] ?? {}
  exchange.endpoint = endpoint
  exchange.served = served
  exchange.pathParams = {}
  for (let at = 0; at < params.length; at++) put(exchange.pathParams, params[at] as string, values[at])
}

function chosen({ endpoint, added }: Exchange, endpoints: readonly Endpoint[]): Endpoint {
  if (endpoint) return endpoint
  added.allow = allowed(endpoints)
  throw new MethodNotAllowed(`This path takes ${added.allow}`)
}

async function handleWrite(
  exchange: Exchange,
  endpoints: readonly Endpoint[],
  values: readonly string[],
): Promise<Answer | Response> {
  if (exchange.method === 'POST') {
    refuseCrossSitePost(exchange)
    await applyMethodOverride(exchange)
    if (exchange.method !== 'POST') {
      pick(exchange, endpoints, values)
      if (exchange.endpoint) chooseFormat(exchange)
    }
  }
  const endpoint = chosen(exchange, endpoints)
  await admit(exchange, endpoint.served.options.public ?? false)
  await exchange.readBody()
  return perform(exchange, endpoint)
}

function handle(exchange: Exchange): Awaitable<Answer | Response> {
  const { authenticators, limiter } = exchange.host
  const [match, path] = route(exchange)
  const endpoints = match ? ofVersion(match.endpoints, exchange.request) : []
  pick(exchange, endpoints, match?.values ?? [])
  if (match && exchange.method === 'OPTIONS') return { status: 204, headers: { allow: allowed(endpoints) }, body: null }
  try {
    chooseFormat(exchange)
  } catch (error) {
    // That nothing is there, or that the verb is wrong, matters more than in which format to say so.
    if (exchange.endpoint) throw error
  }
  if (!match) return discover(exchange, path)
  if (!exchange.isRead) return handleWrite(exchange, endpoints, match.values)
  const endpoint = chosen(exchange, endpoints)
  if (authenticators.length === 0 && !limiter) return perform(exchange, endpoint)
  return admit(exchange, endpoint.served.options.public ?? false).then(() => perform(exchange, endpoint))
}

/** In place of `handle`, for an error of the user's middleware, which is then answered like any other. */
export const failWith =
  (error: unknown) =>
  async (exchange: Exchange): Promise<never> => {
    try {
      route(exchange)
      chooseFormat(exchange)
    } catch {
      // The error at hand matters more than a bad path or format, and JSON can carry it.
    }
    throw error
  }

function toResponse(exchange: Exchange, answer: Answer | Response, method: string, started: number): Response {
  const { added, id, host } = exchange
  const isHead = method === 'HEAD'
  if (answer instanceof Response) {
    const headers = headersOf(answer)
    for (const [name, value] of Object.entries({ ...added, 'x-request-id': id }))
      if (!headers.has(name)) headers.set(name, value)
    if (isHead) answer.body?.cancel().catch(() => {})
    return new Response(isHead ? null : answer.body, { status: answer.status, headers })
  }
  const { status, headers, body, stream } = answer
  Object.assign(headers, added)
  headers.vary ??= host.authenticators.length > 0 ? 'Accept, Authorization, Cookie' : 'Accept'
  headers['x-content-type-options'] = 'nosniff'
  headers['x-request-id'] = id
  if (status === 405) headers.allow ??= ''
  // With no length, Hono's `compress` takes even the smallest record, and so weakens the ETag that `If-Match` needs.
  if ((isHead || exchange.mount !== undefined) && body !== null)
    headers['content-length'] = String((typeof body === 'string' ? new TextEncoder().encode(body) : body).length)
  const sent = stream ? bodyOf(stream, exchange.env, (fault) => note(exchange, method, 500, started, fault)) : body
  return new Response(isHead ? null : (sent as BodyInit | null), { status, headers })
}

/** A faulty logger must not turn a write that happened into one that seems to have failed, nor end the process. */
async function report(log: (event: RequestLog) => unknown, event: RequestLog): Promise<void> {
  try {
    await log(event)
  } catch (error) {
    console.error('resourcery: the log function threw', error)
  }
}

function note({ id, path, host }: Exchange, method: string, status: number, started: number, fault: unknown): void {
  const { log } = host.options
  if (log) {
    const ms = performance.now() - started
    void report(log, { id, method, path, status, ms, ...(fault !== undefined && { error: fault }) })
  } else if (fault !== undefined) console.error('resourcery: %s %s failed (request %s)', method, path, id, fault)
}

function finish(
  exchange: Exchange,
  answer: Answer | Response,
  method: string,
  started: number,
  fault?: unknown,
): Response {
  const response = toResponse(exchange, answer, method, started)
  note(exchange, method, answer.status, started, fault)
  return response
}

/** Answers one request, at once where nothing has to be waited for. It never throws. */
export function dispatch(
  host: Host,
  request: Request,
  env: unknown,
  mount?: string,
  work: typeof handle = handle,
): Awaitable<Response> {
  const started = host.options.log ? performance.now() : 0
  const exchange = new Exchange(host, request, env, mount)
  const fail = async (error: unknown): Promise<Response> => {
    const [answer, fault] = await answerFailure(exchange, error)
    return finish(exchange, answer, request.method, started, fault)
  }
  try {
    const response = chain(work(exchange), (answer) => finish(exchange, answer, request.method, started))
    return response instanceof Promise ? response.catch(fail) : response
  } catch (error) {
    return fail(error)
  }
}
