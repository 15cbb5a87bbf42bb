import type { Params } from '../../definition/types.js'
import { camelCase } from '../../formats/inflection.js'
import type { Plain } from '../../formats/plain.js'
import type { Caller } from '../records/caller.js'
import type { Collection } from '../records/collection.js'
import { allRecords } from '../records/collection.js'
import type { RequestContext } from '../resources/handler-types.js'
import { handlerFilters, paramFilters } from '../resources/list-params.js'
import { fillRoute, namedPath } from '../resources/paths.js'
import type { Served } from '../resources/served.js'
import type { Row } from '../store/store.js'
import { attributesIn, bodyValues } from './attributes.js'
import type { Exchange } from './exchange.js'
import { filterValues } from './filter-values.js'

/** Adds a path's values. It copies them as they are defined, so that a getter among them is not run. */
function withPath({ shape }: Served, others: Params, path: Plain): Params {
  const params: Plain = { ...others }
  for (const [name, value] of Object.entries(Object.getOwnPropertyDescriptors(path))) {
    Object.defineProperty(params, name, value)
    // Under its name in code too, or a body's `task_id` would stand as `taskId` beside the path's.
    if (shape.snake) Object.defineProperty(params, camelCase(name), value)
  }
  return params
}

const inCode = ({ shape }: Served, given: Plain): Plain => shape.mappingOf('').cast(given, given, '') as Plain

const VERBS: Readonly<Record<string, string>> = { create: 'POST', update: 'PATCH', destroy: 'DELETE' }

/** The request that would ask for an action directly, less its body, since a rule may go by the verb or the URL. */
function requestFor({ request, base }: Exchange, served: Served, action: string, path: Plain): Request {
  const { url, headers, signal } = request
  const template = action === 'index' || action === 'create' ? served.collectionPath : served.memberPath
  // The URL is made when it is read, so that a rule which reads only headers does not depend on the path.
  return Object.defineProperty(
    new Request(url, { method: VERBS[action] ?? 'GET', headers: [...headers], signal }),
    'url',
    {
      get: () => base + fillRoute(template, path, served.definition.name),
    },
  )
}

/** What a caller's context holds beside the request and the user. */
interface Asked {
  readonly action: string
  readonly params: Params
  query(): Params
  request(): Request
}

class RequestCaller implements Caller {
  readonly isRequest = true
  private made: RequestContext | undefined

  constructor(
    private readonly exchange: Exchange,
    private readonly asked: () => Asked,
    private readonly given?: Plain,
  ) {}

  get isSignedOut(): boolean {
    return this.exchange.user === undefined && this.exchange.host.authenticators.length > 0
  }

  /** It is made when first asked for, since most requests run none of the user's code. */
  context(): RequestContext {
    if (this.made) return this.made
    const { exchange } = this
    const { action, params, query, request } = this.asked()
    this.made = {
      get request() {
        return request()
      },
      get query() {
        return query()
      },
      user: exchange.user,
      params,
      action,
    }
    return this.made
  }

  attributes(served: Served, stored: Row | undefined): Plain {
    return this.given ?? (served === this.exchange.served ? attributesIn(served, this.exchange.body, stored) : {})
  }

  url(name: string, params?: Params): string {
    return this.exchange.base + namedPath(this.exchange.host.router, name, params)
  }

  withPath(served: Served, path: Plain): Caller {
    const asked = (): Asked => {
      const own = this.asked()
      return { ...own, params: withPath(served, own.params, path) }
    }
    return new RequestCaller(this.exchange, asked, this.given)
  }

  asking(served: Served, action: string, path: Plain, attributes: Plain = {}): Caller {
    this.exchange.related ??= new Set()
    this.exchange.related.add(served)
    const asked = (): Asked => {
      // The rest of the query is about the resource at the request's own path.
      const wires = (served.options.params ?? []).map((name) => served.shape.wireOf(name))
      const fields = Object.entries(this.exchange.query).filter(([wire]) => wires.includes(wire))
      const query = {
        ...inCode(served, Object.fromEntries(fields)),
        ...filterValues(this.exchange, paramFilters(served)),
      }
      const params = withPath(served, { ...query, ...attributes }, path)
      return { action, params, query: () => query, request: () => requestFor(this.exchange, served, action, path) }
    }
    return new RequestCaller(this.exchange, asked, attributes)
  }

  notePrefix(served: Served, parentKey: unknown, path: Plain): void {
    const { exchange } = this
    exchange.prefixes ??= new Map()
    exchange.prefixes.set(served, (exchange.prefixes.get(served) ?? new Map()).set(parentKey, path))
  }
}

/** All of a resource's records, before any scope, on behalf of a request's user. */
export function recordsFor(exchange: Exchange, served: Served): Collection {
  const asked = (): Asked => {
    const { body, pathParams, endpoint, served: own = served } = exchange
    const query = (): Plain => ({ ...inCode(own, exchange.query), ...filterValues(exchange, handlerFilters(own)) })
    const sent = body.format && bodyValues(own, body)
    const given = { ...query(), ...(sent && inCode(own, sent)) }
    return {
      action: endpoint?.route.action ?? '',
      params: withPath(own, given, pathParams),
      query,
      request: () => exchange.request,
    }
  }
  return allRecords(served, exchange.host.options.store, new RequestCaller(exchange, asked))
}
