import { paramNames } from '../../definition/path.js'
import { ResourceNotFound } from '../../errors/index.js'
import type { Served } from '../resources/served.js'
import type { RequestContext } from '../resources/types.js'
import { chain } from '../store/chain.js'
import type { Awaitable, Row, Store } from '../store/store.js'
import type { Collection } from './collection.js'
import { comparand, keyFor } from './conditions.js'
import { allRecords, scopedRecords, under } from './scope.js'
/** A resource's records within its scope for this request. */
export function recordsInScope(served: Served, store: Store, context: () => RequestContext): Awaitable<Collection> {
  const { scope } = served.options
  served.checkGuarded()
  return scope ? chain(scope(context()), (values) => scopedRecords(served, store, values)) : allRecords(served, store)
}

/** The record that a path names, and the records beside it. */
export interface Place {
  readonly records: Collection
  readonly record: Row | undefined
}

/** What a path says of one resource. */
interface Step {
  readonly context: () => RequestContext
  /** The values of the prefix's parameters that the path has, in order. */
  readonly values: readonly string[]
  readonly member: { id: unknown } | undefined
}

function recordIn(records: Collection, { member }: Step): Awaitable<Row | undefined> {
  if (!member) return undefined
  if (!records.view.served.definition.singleton) return records.lookUp(member.id)
  return records.first().then((record) => record ?? Promise.reject(records.notFound()))
}

/** Follows a path down to a resource. */
export function locate(served: Served, store: Store, step: Step): Awaitable<Place> {
  return chain(recordsInScope(served, store, step.context), (records) =>
    served.layout.links.length > 0
      ? locateNested(records, step)
      : chain(recordIn(records, step), (record) => ({ records, record })),
  )
}

/** Each parent on the way must exist within its own scope, also where a shallow path leaves it out. */
async function locateNested(records: Collection, step: Step): Promise<Place> {
  const { served, store } = records.view
  const { parent, links } = served.layout
  const { ancestors } = served
  const { context, values } = step
  const params = paramNames(served.definition.prefix)
  const known = values.length < params.length ? await recordIn(records, step) : undefined
  const given = (param: string, name?: string): unknown => (known ? name && known[name] : values[params.indexOf(param)])
  const fixed: Row = {}
  try {
    for (const { param, name } of links) {
      const owner = ancestors[params.length - 1 - params.indexOf(param)]
      fixed[name] = comparand(served, name, owner ? keyFor(owner, given(param, name)) : given(param, name))
    }
  } catch {
    throw records.notFound()
  }
  if (parent) {
    const above = params.slice(0, -1).map((param) => given(param, links.find((link) => link.param === param)?.name))
    const id = fixed[links.at(-1)?.name as string]
    const path = above.includes(undefined) ? [] : above.map(String)
    try {
      await locate(parent, store, { context, values: path, member: { id } })
    } catch (error) {
      // Under a shallow path, an answer that named the parent would show that the record exists.
      throw known && error instanceof ResourceNotFound ? records.notFound() : error
    }
  }
  const below = under(records, fixed)
  return { records: below, record: known ?? (await recordIn(below, step)) }
}
