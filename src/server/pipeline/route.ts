import { MethodNotAllowed } from '../../errors/index.js'
import { put } from '../../formats/plain.js'
import type { Exchange } from '../request/exchange.js'
import type { Endpoint } from '../resources/endpoints.js'
import type { Match } from '../resources/router.js'
import { REPRESENTATIONS } from './representations.js'
/** Takes the format's suffix off the path, and finds what is there. */
export function findRoute(exchange: Exchange): [Match | undefined, path: string] {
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

/** The verbs that a path takes, for `Allow`. */
export function allowedVerbs(endpoints: readonly Endpoint[]): string {
  return [
    ...endpoints.flatMap(({ route: { method } }) => (method === 'GET' ? ['GET', 'HEAD'] : method)),
    'OPTIONS',
  ].join(', ')
}

/** Finds the endpoint for the request's verb, if there is one, and notes what the path says. */
export function pickEndpoint(exchange: Exchange, endpoints: readonly Endpoint[], values: readonly string[]): void {
  const endpoint = endpoints.find(({ route: { method } }) => method === exchange.method)
  const { served, params = [] } = endpoint ?? endpoints[0] ?? {}
  exchange.endpoint = endpoint
  exchange.served = served
  exchange.pathParams = {}
  for (let at = 0; at < params.length; at++) put(exchange.pathParams, params[at] as string, values[at])
}

/** The endpoint that was picked. Throws a 405 where the path has none for the verb. */
export function requireEndpoint({ endpoint, added }: Exchange, endpoints: readonly Endpoint[]): Endpoint {
  if (endpoint) return endpoint
  added.allow = allowedVerbs(endpoints)
  throw new MethodNotAllowed(`This path takes ${added.allow}`)
}
