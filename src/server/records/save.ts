// The steps of a create and of an update: validate, check references, `beforeSave`, write, children, `afterSave`.

import { copyValue, sameValue } from '../../definition/copy.js'
import { Errors, ResourceConflict, ResourceInvalid } from '../../errors/index.js'
import type { Plain } from '../../formats/plain.js'
import { isPlain } from '../../formats/plain.js'
import type { Awaitable, Row, Table } from '../store/store.js'
import type { Collection } from './collection.js'
import { noteClash } from './conflicts.js'
import { callbackContext } from './context.js'
import { insertRow } from './insert.js'
import type { NestedChildren } from './nested.js'
import { faultsOfNewChildren, noteRelationsSaved, saveChildren, splitNested } from './nested.js'
import { unlessRefused } from './reach.js'
import { checkReferences } from './references.js'
import { handOut, markCreated, ownerOf } from './rows.js'
import { hasSideEffects, reachedBy, transact, transactOn } from './transactions.js'
import { touchBeyond } from './versions.js'
import { changedValues, newValues } from './writes.js'

/** What an update is to set, or a function from the locked record to that. */
export type Change = Plain | ((record: Row) => Awaitable<Plain>)

/** What differs between a create and an update. */
interface Write {
  /** The record before the write; none for a create. */
  readonly stored: Row | undefined
  /** The values to store. `isRevision` is set for those that `beforeSave` has had. */
  validate(given: Plain, isRevision: boolean): Promise<Row>
  store(values: Row): Promise<Row>
}

/** The values to store, with their references checked. Throws `ResourceInvalid` with every fault that can be found. */
async function accepted(
  records: Collection,
  write: Write,
  given: Plain,
  children: readonly NestedChildren[],
): Promise<Row> {
  let values: Row
  try {
    values = await write.validate(given, false)
  } catch (error) {
    if (!(error instanceof ResourceInvalid) || error.errors.size === 0 || !isPlain(given)) throw error
    const { forced } = records.view
    const sound = Object.entries(given).filter(
      ([name]) => error.errors.on(name).length === 0 && !Object.hasOwn(forced, name),
    )
    const missing = await checkReferences(records, Object.fromEntries(sound), write.stored)
    const others = [...missing, ...(await faultsOfNewChildren(records, children))]
    if (others.length === 0) throw error
    const errors = new Errors(error.errors)
    for (const [path, message] of others) errors.add(path, message)
    throw new ResourceInvalid(errors)
  }
  const missing = await checkReferences(records, values)
  if (missing.size === 0) return values
  for (const [path, message] of await faultsOfNewChildren(records, children)) missing.add(path, message)
  throw new ResourceInvalid(missing)
}

/** The values as `beforeSave` leaves them: edited in place, or with those that it returns laid over them. */
async function revised(records: Collection, write: Write, values: Row): Promise<Row> {
  const { options, key } = records.view.served
  const draft = copyValue(values) as Row
  // The callback gets a record of its own, which it may edit without hiding a change.
  const record = write.stored && (await records.lookUp(write.stored[key.name]))
  const returned = await options.beforeSave?.(callbackContext(records, record, draft))
  // An arrow function may return a record that it has just written elsewhere.
  const given = isPlain(returned) && !ownerOf(returned) ? { ...draft, ...returned } : draft
  if (sameValue(given, values)) return values
  const final = await write.validate(given, true)
  const missing = await checkReferences(records, final, values)
  if (missing.size > 0) throw new ResourceInvalid(missing)
  return final
}

async function save(records: Collection, write: Write, given: Plain): Promise<Row> {
  const { served } = records.view
  const { afterSave } = served.options
  const [attributes, children] = splitNested(served, given)
  let values = await accepted(records, write, attributes, children)
  // A save that changes nothing runs no callback, so one that updates its own record comes to an end.
  if (write.stored && Object.keys(values).length + children.length === 0) return write.stored
  if (served.options.beforeSave) values = await revised(records, write, values)
  let row = await write.store(values).catch((error) => Promise.reject(noteClash(served, error)))
  // A callback, its own or a child's, may have changed the record again.
  const current = async (): Promise<Row> =>
    (await unlessRefused(() => records.across(served).lookUp(row[served.key.name]))) ?? row
  const saved = children.length > 0 ? await saveChildren(records, row, children) : undefined
  if (saved) row = await current()
  if (afterSave) {
    await afterSave(callbackContext(records, row, values))
    row = await current()
  }
  if (saved) noteRelationsSaved(row, saved)
  return row
}

function creation(records: Collection, table: Table): Write {
  const { served, forced } = records.view
  return {
    stored: undefined,
    validate: (given) => newValues(served, given, forced),
    async store(values) {
      if (served.definition.singleton) {
        if (await records.first()) throw new ResourceConflict(`The ${served.definition.name} exists already`)
        // Where no scope makes it unique, its key does, against a twin request.
        if (Object.keys(forced).length === 0 && served.keyFrom === 'store' && !served.options.scope)
          values[served.key.name] = 1
      }
      return handOut(served, table, [await insertRow(records.view, table, values)])[0]
    },
  }
}

export async function createRecord(records: Collection, given: Plain): Promise<Row> {
  const table = await records.table()
  const create = (within: Collection): Promise<Row> => save(within, creation(within, table), given)
  return markCreated(await (hasSideEffects(records.view.served) ? transactOn(records, create) : create(records)))
}

function update(records: Collection, table: Table, stored: Row, replaces: boolean): Write {
  const { served, store, forced } = records.view
  const key = stored[served.key.name]
  return {
    stored,
    validate(given, isRevision) {
      // A revision holds the next `lock_version`, and only what changes.
      if (!isRevision) return changedValues(served, stored, given, forced, replaces)
      const wanted = Object.fromEntries(Object.entries(given).filter(([name]) => !served.keeps(name)))
      return changedValues(served, stored, wanted, forced, false)
    },
    async store(values) {
      if (Object.keys(values).length === 0) return stored
      const changed = await store.update(table, key, values)
      if (!changed) throw records.notFound()
      await touchBeyond(served, store, table, key)
      return handOut(served, table, [changed])[0]
    },
  }
}

/** With `replaces`, a writable attribute that is left out goes back to its default. */
export async function updateRecord(outer: Collection, id: unknown, change: Change, replaces: boolean): Promise<Row> {
  const { served, store } = outer.view
  const table = await outer.table()
  return transact(store, reachedBy(served), async (inner) => {
    const records = outer.within(inner)
    const stored = await records.lookUp(id, 'update')
    // The function gets a record of its own, which it may edit in place without hiding the change.
    const given = typeof change === 'function' ? await change(await records.find(id)) : change
    return save(records, update(records, table, stored, replaces), given)
  })
}
