import { UsageError } from '../../errors/index.js'
import { relationsOf } from '../resources/relations.js'
import type { Served } from '../resources/served.js'
import type { Awaitable, Store } from '../store/store.js'
import type { Collection } from './collection.js'

/** Deeper than this, callbacks are taken to be calling each other without end. No body can nest its children as deep. */
const MAX_DEPTH = 60

const depths = new WeakMap<Store, number>()

/** Prepares the tables that a transaction may come to use, since one that changed the schema would hold up others. */
export async function prepareTables(resources: readonly Served[]): Promise<void> {
  // A table that cannot be prepared says so when it is used, and must not stop work on the others.
  for (const { tables } of resources) if (!tables.isPrepared) await tables.prepareKnown().catch(() => {})
}

/** Runs `work` in a transaction that may reach any of these resources' tables, or in a savepoint of the one at hand. */
export async function transact<T>(
  store: Store,
  resources: readonly Served[],
  work: (store: Store) => Awaitable<T>,
): Promise<T> {
  const depth = depths.get(store) ?? 0
  if (depth >= MAX_DEPTH)
    throw new UsageError(`Writes are nested more than ${MAX_DEPTH} deep; a callback may be setting itself off`)
  if (store === resources[0]?.store) await prepareTables(resources)
  return store.transaction(async (inner) => {
    depths.set(inner, depth + 1)
    return work(inner)
  })
}

/** Runs `work` on the same records, as a new transaction sees them. */
export function transactOn<T>(records: Collection, work: (records: Collection) => Awaitable<T>): Promise<T> {
  const { store, served } = records.view
  return transact(store, served.resources, (inner) => work(records.within(inner)))
}

/** Whether a save of this resource may read or write others, or run the user's code. */
export function hasSideEffects(served: Served): boolean {
  const { beforeSave, afterSave, computed } = served.options
  const { references, nested } = relationsOf(served)
  return references.length + nested.length > 0 || Boolean(beforeSave ?? afterSave ?? computed)
}

/** Whether a delete of this resource may read or write others, or run the user's code. */
export function deleteHasSideEffects(served: Served): boolean {
  const { beforeDestroy, afterDestroy } = served.options
  return Boolean(beforeDestroy ?? afterDestroy) || relationsOf(served).dependents.length > 0
}

/** The resources whose tables a write to this one may come to use. */
export function reachedBy(served: Served): readonly Served[] {
  return hasSideEffects(served) || deleteHasSideEffects(served) ? served.resources : []
}
