import { paramNames } from '../../definition/path.js'
import type { Definition, Params } from '../../definition/types.js'
import { UsageError } from '../../errors/index.js'
import { camelCase } from '../../formats/inflection.js'
import { own, type Plain } from '../../formats/plain.js'
import { scalarText } from '../../formats/scalar.js'
import type { Collection } from '../records/collection.js'
import { locate, type Place, recordsInScope } from '../records/locate.js'
import type { Endpoint } from '../resources/endpoints.js'
import type { Context, RequestContext } from '../resources/handler-types.js'
import { namedPath } from '../resources/paths.js'
import type { Served } from '../resources/served.js'
import type { Row, Store } from '../store/store.js'
import { attributesIn, bodyValues } from './attributes.js'
import type { Exchange } from './exchange.js'
import { filterValues } from './filter-values.js'

function withPath({ shape }: Served, others: Params, pathParams: Plain): Params {
  const params: Plain = { ...others, ...pathParams }
  // Under its name in code too, or a body's `task_id` would stand as `taskId` beside the path's.
  if (shape.snake) for (const [name, value] of Object.entries(pathParams)) params[camelCase(name)] = value
  return params
}

const inCode = ({ shape }: Served, given: Plain): Plain => shape.mappingOf('').cast(given, given, '') as Plain

const queryOf = (exchange: Exchange, served: Served): Plain => ({
  ...inCode(served, exchange.query),
  ...filterValues(exchange, served),
})

function paramsOf(exchange: Exchange, { served }: Endpoint): Params {
  const { body, pathParams } = exchange
  const sent = body.format && bodyValues(served, body)
  return withPath(served, { ...queryOf(exchange, served), ...(sent && inCode(served, sent)) }, pathParams)
}

/** What `scope` is told. It is made when first asked for, since most requests run none of the user's code. */
export function requestContext(exchange: Exchange, endpoint: Endpoint): () => RequestContext {
  let made: RequestContext | undefined
  return () => {
    made ??= {
      get request() {
        return exchange.request
      },
      user: exchange.user,
      params: paramsOf(exchange, endpoint),
      get query() {
        return queryOf(exchange, endpoint.served)
      },
      action: endpoint.route.action,
    }
    return made
  }
}

/** A resource's records as a request with these values in its path would find them. */
async function recordsAt(
  exchange: Exchange,
  served: Served,
  store: Store,
  base: () => RequestContext,
  given?: Params,
): Promise<Collection> {
  if (!given && !served.ancestors.some(({ options }) => options.scope)) return recordsInScope(served, store, base)
  const { name, prefix } = served.definition
  const params = paramNames(prefix)
  const values = params.map((param) => {
    const text = scalarText(own(given ?? {}, param) ?? own(given ?? {}, camelCase(param)))
    if (text) return text
    throw new UsageError(`recordsOf needs ${param} for ${prefix}: recordsOf(${name}, { ${params.join(', ')} })`)
  })
  const path = Object.fromEntries(params.map((param, at) => [param, values[at]]))
  const context = (): RequestContext => ({ ...base(), params: withPath(served, base().params, path) })
  const { records } = await locate(served, store, { context, values, member: undefined })
  const parentKey = records.view.forced[served.layout.links.at(-1)?.name ?? '']
  exchange.prefixes ??= new Map()
  exchange.prefixes.set(served, (exchange.prefixes.get(served) ?? new Map()).set(parentKey, path))
  return records
}

/** What a handler and `authorize` are told. */
export function handlerContext(exchange: Exchange, base: () => RequestContext, { records, record }: Place): Context {
  const { host } = exchange
  const { served, store } = records.view
  const { user, params, action } = base()
  return {
    get request() {
      return exchange.request
    },
    get attributes() {
      return attributesIn(served, exchange.body, record)
    },
    get query() {
      return base().query
    },
    user,
    params,
    action,
    record: record as Row,
    records,
    async recordsOf(definition: Definition, prefix?: Params) {
      const all = host.resources.filter((resource) => resource.definition === definition)
      // One that is served under `/admin` too has a wider scope there.
      const near = all.filter((resource) => resource.base === served.base)
      const other = near.find(({ options }) => options.version === served.options.version) ?? near[0] ?? all[0]
      if (!other)
        throw new UsageError(
          `recordsOf needs ${definition?.name} to be served; app.resources(…, { only: [] }) adds no route`,
        )
      return recordsAt(exchange, other, store, base, prefix) as never
    },
    url: (name, values) => exchange.base + namedPath(host.router, name, values),
  }
}
