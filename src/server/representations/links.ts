import { paramNames } from '../../definition/path.js'
import type { Params } from '../../definition/types.js'
import { UsageError } from '../../errors/index.js'
import type { Exchange } from '../request/exchange.js'
import type { Host } from '../request/host.js'
import type { Endpoint } from '../resources/endpoints.js'
import { fillRoute } from '../resources/paths.js'
import type { Served } from '../resources/served.js'
import type { ActionName } from '../resources/types.js'
import type { Row } from '../store/store.js'

/** A path under the service's base, and what answers there. */
export interface Link {
  readonly path: string
  readonly endpoint: Endpoint
}

/** Where a client starts with a resource: its index, or a singleton's record. */
const isEntrance = ({ isStandard, route, served }: Endpoint): boolean =>
  isStandard && route.action === (served.definition.singleton ? 'show' : 'index')

/** Nothing where a parameter is unknown, as the upper ones are under a shallow path. */
function linkTo(endpoint: Endpoint | undefined, params: Params): Link | undefined {
  try {
    return endpoint && { path: fillRoute(endpoint.route.path, params, endpoint.route.name), endpoint }
  } catch (error) {
    if (error instanceof UsageError) return undefined
    throw error
  }
}

/** The resources that need no parameter to be reached; of several versions at one path, the first. */
export function entrances({ router }: Host): Link[] {
  return router.endpoints
    .filter((endpoint) => isEntrance(endpoint) && endpoint.params.length === 0)
    .filter(({ route }, at, all) => all.findIndex((other) => other.route.path === route.path) === at)
    .flatMap((endpoint) => linkTo(endpoint, {}) ?? [])
}

/** The request's path with no format's suffix, and no slash at the end. */
export function barePath({ path, suffix }: Exchange): string {
  const trimmed = path.replace(/\/$/, '')
  return suffix ? trimmed.slice(0, -suffix.length - 1) : trimmed
}

/** The request's query, less the named parameters and with these fields more; with its `?`, or empty. */
export function queryOf({ search }: Exchange, without: readonly string[], ...more: string[]): string {
  const kept = search.split('&').filter((field) => field !== '' && !without.includes(field.replace(/=.*/s, '')))
  return kept.length + more.length > 0 ? `?${[...kept, ...more].join('&')}` : ''
}

/** The request's own path and query, less the named parameters. */
export const requestedPath = (exchange: Exchange, ...without: string[]): string =>
  exchange.path + queryOf(exchange, without)

/** Where one resource's records lead. It gives only links that are served. */
export class Links {
  private readonly own: readonly Endpoint[]
  private readonly below: readonly Endpoint[]
  private readonly above: Endpoint | undefined

  constructor(
    private readonly exchange: Exchange,
    readonly served: Served,
  ) {
    const { endpoints } = exchange.host.router
    this.own = endpoints.filter((endpoint) => endpoint.served === served)
    this.below = endpoints.filter((endpoint) => isEntrance(endpoint) && endpoint.served.layout.parent === served)
    this.above = endpoints.find(
      (endpoint) => endpoint.served === served.layout.parent && endpoint.isStandard && endpoint.route.action === 'show',
    )
  }

  /** One of the seven actions: on this record, or on the collection that it is in. */
  to(action: ActionName, row?: Row): Link | undefined {
    const endpoint = this.own.find(({ isStandard, route }) => isStandard && route.action === action)
    return linkTo(endpoint, this.exchange.paramsOf(this.served, row))
  }

  /** The custom actions of this record, or with none of the collection: one link for each verb. */
  actions(row?: Row): Link[] {
    const params = this.exchange.paramsOf(this.served, row)
    return this.own
      .filter(({ isStandard, onMember }) => !isStandard && onMember === (row !== undefined))
      .flatMap((endpoint) => linkTo(endpoint, params) ?? [])
  }

  // A parent and its child may call the same parameter by different names, so these two go by position.

  parent(row?: Row): Link | undefined {
    if (!this.above) return undefined
    const params = this.exchange.paramsOf(this.served, row)
    const values = paramNames(this.served.definition.prefix).map((name) => params[name])
    return linkTo(this.above, alignedAtEnd(this.above.params, values))
  }

  children(row: Row): Link[] {
    if (this.below.length === 0) return []
    const params = this.exchange.paramsOf(this.served, row)
    const values = [...paramNames(this.served.definition.prefix), 'id'].map((name) => params[name])
    return this.below.flatMap((endpoint) => linkTo(endpoint, alignedAtEnd(endpoint.params, values)) ?? [])
  }
}

const alignedAtEnd = (names: readonly string[], values: readonly unknown[]): Params =>
  Object.fromEntries(names.map((name, at) => [name, values.at(at - names.length)]))
