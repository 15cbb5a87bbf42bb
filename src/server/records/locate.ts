import { paramNames } from '../../definition/path.js'
import { ResourceNotFound } from '../../errors/index.js'
import { scalarText } from '../../formats/scalar.js'
import type { Served } from '../resources/served.js'
import { chain } from '../store/chain.js'
import type { Awaitable, Row } from '../store/store.js'
import type { Collection } from './collection.js'
import { comparand, keyFor } from './conditions.js'
import { spellingsOf } from './key-spellings.js'
import { scopedRecords, under } from './scope.js'

/** Of all a resource's records, those within its scope for their caller. */
export function recordsInScope(all: Collection): Awaitable<Collection> {
  const { served, caller } = all.view
  const { scope } = served.options
  served.checkGuarded()
  return scope && caller.isRequest ? chain(scope(caller.context()), (values) => scopedRecords(all, values)) : all
}

/** The record that a path names, and the records beside it. */
export interface Place {
  readonly records: Collection
  readonly record: Row | undefined
  /** Of a nested resource: the values of its prefix's parameters, with each served parent's key as it is stored. */
  readonly prefix?: readonly unknown[]
}

/** What a path says of one resource. */
interface Step {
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
export function locate(all: Collection, step: Step): Awaitable<Place> {
  return chain(recordsInScope(all), (records) =>
    all.view.served.layout.links.length > 0
      ? locateNested(records, step)
      : chain(recordIn(records, step), (record) => ({ records, record })),
  )
}

/** The stored keys of the parents, by their places in the prefix. Each parent must exist within its own scope. */
async function parentKeys(parents: Collection, given: readonly unknown[]): Promise<unknown[]> {
  const above = given.slice(0, -1)
  const values = above.includes(undefined) ? [] : above.map(String)
  const place = await locate(parents, { values, member: { id: given.at(-1) } })
  return [...(place.prefix ?? above), place.record?.[parents.view.served.key.name]]
}

/** The parents are checked also where a shallow path leaves them out. */
async function locateNested(records: Collection, step: Step): Promise<Place> {
  const { served, store } = records.view
  const { parent, links } = served.layout
  const { ancestors } = served
  const params = paramNames(served.definition.prefix)
  const known = step.values.length < params.length ? await recordIn(records, step) : undefined
  const ownerAt = (at: number): Served | undefined => ancestors[params.length - 1 - at]
  const castFor = (name: string, value: unknown): unknown => {
    try {
      return comparand(served, name, value)
    } catch {
      throw records.notFound()
    }
  }
  let prefix = params.map((param, at) => {
    const name = links.find((link) => link.param === param)?.name
    const value = known ? name && known[name] : step.values[at]
    const owner = ownerAt(at)
    return name ? castFor(name, owner ? keyFor(owner, value) : value) : value
  })
  try {
    if (parent) prefix = await parentKeys(records.across(parent), prefix)
  } catch (error) {
    // Under a shallow path, an answer that named the parent would show that the record exists.
    throw known && error instanceof ResourceNotFound ? records.notFound() : error
  }
  const fixed: Record<string, unknown[]> = {}
  let isSure = true
  for (const { param, name } of links) {
    const at = params.indexOf(param)
    const owner = ownerAt(at)
    const spellings = owner ? await spellingsOf(owner, store, prefix[at]) : [prefix[at]]
    fixed[name] = spellings.map((spelling) => castFor(name, spelling))
    // The store says whether any other spelling is this parent's. If not, an earlier holder of the key has left it.
    if (known && !fixed[name].some((value) => scalarText(value) === scalarText(known[name]))) isSure = false
  }
  const below = under(records, fixed)
  return { records: below, record: (isSure ? known : undefined) ?? (await recordIn(below, step)), prefix }
}
