import { sameValue } from '../../definition/copy.js'
import { Errors } from '../../errors/index.js'
import { own } from '../../formats/plain.js'
import type { Reference } from '../resources/references.js'
import { relationsOf } from '../resources/relations.js'
import type { Row } from '../store/store.js'
import type { Collection } from './collection.js'
import { comparand, keyFor } from './conditions.js'
import { readReachable, unlessRefused } from './reach.js'

const MUST_EXIST = 'must exist'

/** The stored key of the record that a value refers to, if the caller can reach it. It cannot be deleted meanwhile. */
async function heldKey(records: Collection, { field, parent }: Reference, value: unknown): Promise<unknown> {
  const { caller, forced } = records.view
  const parents = records.across(parent)
  const key = keyFor(parent, value)
  if (key === undefined) return undefined
  const where = [{ name: parent.key.name, op: 'eq', value: key } as const]
  // The scope or the path has given a forced value, and not the body.
  if (caller.isRequest && !Object.hasOwn(forced, field.name)) {
    const page = await unlessRefused(() => readReachable(parents, { action: 'show', authorizes: false }, where, 1))
    if (!page?.rows.length) return undefined
  }
  const [row] = await parents.select({ where, limit: 1, lock: true, lockFor: 'reference' })
  return row?.[parent.key.name]
}

/**
 * Checks each reference among `values` that is not as it is in `checked`, and spells it as its target's key is stored.
 * It must run in the write's transaction. Returns what is wrong.
 */
export async function checkReferences(records: Collection, values: Row, checked: Row = {}): Promise<Errors> {
  const { served } = records.view
  const errors = new Errors()
  for (const reference of relationsOf(served).references) {
    const { name } = reference.field
    const value = own(values, name) ?? null
    if (value === null || sameValue(value, own(checked, name))) continue
    const key = await heldKey(records, reference, value)
    if (key === undefined) errors.add(name, MUST_EXIST)
    else values[name] = comparand(served, name, key)
  }
  return errors
}
