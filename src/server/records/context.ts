// What handlers, `authorize` and callbacks are given.
import { paramNames } from '../../definition/path.js'
import type { Definition, Params } from '../../definition/types.js'
import { ForbiddenAccess, UsageError } from '../../errors/index.js'
import { camelCase } from '../../formats/inflection.js'
import { own } from '../../formats/plain.js'
import { scalarText } from '../../formats/scalar.js'
import type { AnyUser, CallbackContext, Context } from '../resources/handler-types.js'
import type { Served } from '../resources/served.js'
import type { Row } from '../store/store.js'
import type { Collection } from './collection.js'
import { locate, recordsInScope } from './locate.js'
import { transactOn } from './transactions.js'

/** The resource that `recordsOf` means by a definition. One that is served under `/admin` too has a wider scope there. */
export function servedAs(definition: Definition, resources: readonly Served[], from?: Served): Served {
  const all = resources.filter((resource) => resource.definition === definition)
  const near = all.filter((resource) => resource.base === from?.base)
  const found = near.find(({ options }) => options.version === from?.options.version) ?? near[0] ?? all[0]
  if (found) return found
  throw new UsageError(`recordsOf needs ${definition?.name} to be served; app.resources(…, { only: [] }) adds no route`)
}

/** A resource's records as a request with these values in its path would find them. */
export async function recordsAt(all: Collection, given: Params | undefined): Promise<Collection> {
  const { served, caller } = all.view
  const isGuarded = caller.isRequest && served.ancestors.some(({ options }) => options.scope)
  if (!given && !isGuarded) return recordsInScope(all)
  const { name, prefix } = served.definition
  const params = paramNames(prefix)
  const values = params.map((param) => {
    const text = scalarText(own(given ?? {}, param) ?? own(given ?? {}, camelCase(param)))
    if (text) return text
    throw new UsageError(`recordsOf needs ${param} for ${prefix}: recordsOf(${name}, { ${params.join(', ')} })`)
  })
  const path = Object.fromEntries(params.map((param, at) => [param, values[at]]))
  const { records } = await locate(all.across(served, caller.withPath(served, path)), { values, member: undefined })
  caller.notePrefix(served, records.view.forced[served.layout.links.at(-1)?.name ?? ''], path)
  return records
}

function recordsOfFor(records: Collection): Context['recordsOf'] {
  const { served } = records.view
  return async (definition, prefix) =>
    recordsAt(records.across(servedAs(definition, served.resources, served)), prefix) as never
}

/** A transaction's result. A query is run once the transaction has ended, so it moves to the store of `outer`. */
function outside<T>(result: T, outer: Collection): T {
  const query: unknown = result
  return query instanceof outer.constructor ? ((query as Collection).within(outer.view.store) as T) : result
}

/** What a handler and `authorize` are told. */
export function handlerContext(records: Collection, record: Row | undefined): Context {
  const { served, caller } = records.view
  const base = caller.context()
  return {
    get request() {
      return base.request
    },
    get query() {
      return base.query
    },
    get attributes() {
      return caller.attributes(served, record)
    },
    user: base.user,
    params: base.params,
    action: base.action,
    record: record as Row,
    records,
    recordsOf: recordsOfFor(records),
    url: (name, values) => caller.url(name, values),
    async transaction(work) {
      const result = await transactOn(records, (inner) => work({ records: inner, recordsOf: recordsOfFor(inner) }))
      return outside(result, records)
    },
  }
}

/** Whether the resource's `authorize` lets the caller of these records do what it asks. */
export function isAuthorized(records: Collection, record: Row | undefined): unknown {
  const { served, caller } = records.view
  const { authorize } = served.options
  return !authorize || !caller.isRequest || authorize(handlerContext(records, record))
}

/** The error for a caller whom `authorize` has refused. */
export const forbidden = ({ definition }: Served, action: string): ForbiddenAccess =>
  new ForbiddenAccess(`You may not ${action} this ${definition.name}`)

/** What a callback is told. Its `records` are those of the scope and the prefix, whatever query led to the write. */
export const callbackContext = <Stored extends Row | undefined>(
  records: Collection,
  record: Stored,
  values: Row,
): CallbackContext<Row, AnyUser, Stored> =>
  Object.assign(handlerContext(records.unfiltered(), record), { record, values })
