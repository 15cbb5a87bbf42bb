import { isPromise } from '../../formats/realm.js'
import type { Answer } from '../representations/representation.js'
import { Exchange } from '../request/exchange.js'
import type { Host } from '../request/host.js'
import type { Endpoint } from '../resources/endpoints.js'
import { chain } from '../store/chain.js'
import type { Awaitable } from '../store/store.js'
import { admit } from './access.js'
import { perform } from './action.js'
import { applyMethodOverride } from './body.js'
import { refuseCrossSitePost } from './cross-site.js'
import { discover } from './discovery.js'
import { answerFailure } from './failure.js'
import { chooseFormat } from './format.js'
import { logRequest } from './log.js'
import { ofVersion } from './negotiate.js'
import { toResponse } from './response.js'
import { allowedVerbs, findRoute, pickEndpoint, requireEndpoint } from './route.js'

async function handleWrite(
  exchange: Exchange,
  endpoints: readonly Endpoint[],
  values: readonly string[],
): Promise<Answer | Response> {
  if (exchange.method === 'POST') {
    refuseCrossSitePost(exchange)
    await applyMethodOverride(exchange)
    if (exchange.method !== 'POST') {
      pickEndpoint(exchange, endpoints, values)
      if (exchange.endpoint) chooseFormat(exchange)
    }
  }
  const endpoint = requireEndpoint(exchange, endpoints)
  await admit(exchange, endpoint.served.options.public ?? false)
  await exchange.readBody()
  return perform(exchange, endpoint)
}

/** The steps of a request, in order: route, format, access, body, action. The action ends with its answer. */
function handle(exchange: Exchange): Awaitable<Answer | Response> {
  const { authenticators, limiter } = exchange.host
  const [match, path] = findRoute(exchange)
  const endpoints = match ? ofVersion(match.endpoints, exchange.request) : []
  pickEndpoint(exchange, endpoints, match?.values ?? [])
  if (match && exchange.method === 'OPTIONS')
    return { status: 204, headers: { allow: allowedVerbs(endpoints) }, body: null }
  try {
    chooseFormat(exchange)
  } catch (error) {
    // That nothing is there, or that the verb is wrong, matters more than in which format to say so.
    if (exchange.endpoint) throw error
  }
  if (!match) return discover(exchange, path)
  if (!exchange.isRead) return handleWrite(exchange, endpoints, match.values)
  const endpoint = requireEndpoint(exchange, endpoints)
  if (authenticators.length === 0 && !limiter) return perform(exchange, endpoint)
  return admit(exchange, endpoint.served.options.public ?? false).then(() => perform(exchange, endpoint))
}

/** In place of `handle`, for an error of the user's middleware, which is then answered like any other. */
export const failWith =
  (error: unknown) =>
  async (exchange: Exchange): Promise<never> => {
    try {
      findRoute(exchange)
      chooseFormat(exchange)
    } catch {
      // The error at hand matters more than a bad path or format, and JSON can carry it.
    }
    throw error
  }

function finish(
  exchange: Exchange,
  answer: Answer | Response,
  method: string,
  started: number,
  fault?: unknown,
): Response {
  const response = toResponse(exchange, answer, method, started)
  logRequest(exchange, method, answer.status, started, fault)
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
    return isPromise(response) ? response.catch(fail) : response
  } catch (error) {
    return fail(error)
  }
}
