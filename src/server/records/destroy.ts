// Deleting a record, with its callbacks and with what `onDelete` says of each reference to it.

import { ResourceConflict } from '../../errors/index.js'
import { scalarText } from '../../formats/scalar.js'
import { deleteOrder } from '../resources/delete-order.js'
import type { Reference } from '../resources/references.js'
import type { Served } from '../resources/served.js'
import { deleteSome, giveWay } from '../store/batches.js'
import type { Condition, Row } from '../store/store.js'
import type { Collection } from './collection.js'
import { keyFor, totalOrder } from './conditions.js'
import { callbackContext } from './context.js'
import { spellingsOf } from './key-spellings.js'
import { lockReferred } from './lock-order.js'
import { unlessRefused } from './reach.js'
import { deleteHasSideEffects, transactOn } from './transactions.js'

/** How many children are held in memory at a time, at each level of a cascade. */
const BATCH = 500

/** The records whose delete is under way, from the first down to the batch at hand. A cycle ends at one of them. */
type Doomed = Set<string>

const markOf = ({ tableName, key }: Served, row: Row): string => `${tableName}\0${scalarText(row[key.name])}`

const hasCallbacks = ({ options }: Served): boolean => Boolean(options.beforeDestroy ?? options.afterDestroy)

/** The children of these records, whoever owns them. */
async function childrenOf(parents: Collection, rows: readonly Row[], { child, field }: Reference): Promise<Collection> {
  const { served, store } = parents.view
  const keys: unknown[] = []
  for (const row of rows) keys.push(...(await spellingsOf(served, store, row[served.key.name])))
  return parents.across(child).narrowed([{ name: field.name, op: 'in', value: keys }])
}

/** The records that are not being deleted already, a batch at a time. */
async function* remaining(records: Collection, doomed: Doomed, size: number): AsyncGenerator<Row[]> {
  const { served } = records.view
  const sort = totalOrder(served, [])
  for (let after: unknown[] | undefined; ; ) {
    const { rows, more } = await records.page(sort, after, size)
    after = [rows.at(-1)?.[served.key.name]]
    const others = rows.filter((row) => !doomed.has(markOf(served, row)))
    if (others.length > 0) {
      // A long chain of single children would otherwise be walked to its end in one turn.
      await giveWay()
      yield others
    }
    await giveWay()
    if (!more) return
  }
}

/** It names the relation, and tells nothing of the children, which may be another user's. */
function inTheWay(root: Served, { child, field, parent }: Reference): ResourceConflict {
  const name = field.spec.references?.inverse ?? child.plural
  const whose = parent === root ? 'it has' : `its ${parent.plural} have`
  return new ResourceConflict(`The ${root.definition.name} cannot be deleted while ${whose} ${name}`)
}

/** A record as it is now, locked; nothing if an earlier step of the same delete has removed it or moved it away. */
const lockedAgain = (records: Collection, row: Row): Promise<Row | undefined> =>
  unlessRefused(() => records.lookUp(row[records.view.served.key.name], 'delete'))

async function cascade(children: Collection, name: string, root: Served, doomed: Doomed): Promise<void> {
  const { served, store, where } = children.view
  if (!deleteHasSideEffects(served)) {
    const table = await children.table()
    while ((await deleteSome(store, table, where, BATCH)) === BATCH) await giveWay()
    return
  }
  for await (const rows of remaining(children, doomed, BATCH)) {
    if (hasCallbacks(served)) {
      await lockReferred(children, rows, name)
      for (const row of rows) {
        const locked = await lockedAgain(children, row)
        if (locked) await destroyLocked(children, [locked], root, doomed)
      }
    } else {
      const locked = await children.select({
        where: [withKeys(served, rows)],
        limit: BATCH,
        lock: true,
        lockFor: 'delete',
      })
      await destroyLocked(children, locked, root, doomed)
    }
  }
}

async function nullify(children: Collection, name: string, doomed: Doomed): Promise<void> {
  const { key } = children.view.served
  for await (const rows of remaining(children, doomed, BATCH))
    for (const row of rows) if (await lockedAgain(children, row)) await children.update(row[key.name], { [name]: null })
}

const withKeys = ({ key }: Served, rows: readonly Row[]): Condition => ({
  name: key.name,
  op: 'in',
  value: rows.map((row) => row[key.name]),
})

/** Children go before their parents, as a table's own foreign keys need. */
async function destroyLocked(records: Collection, rows: readonly Row[], root: Served, doomed: Doomed): Promise<void> {
  const { served, store } = records.view
  const { beforeDestroy, afterDestroy } = served.options
  for (const row of rows) doomed.add(markOf(served, row))
  const key = withKeys(served, rows)
  if (beforeDestroy) for (const row of rows) await beforeDestroy(callbackContext(records, row, {}))
  for (const reference of deleteOrder(served)) {
    const children = await childrenOf(records, rows, reference)
    if (reference.onDelete === 'cascade') await cascade(children, reference.field.name, root, doomed)
    else if (reference.onDelete === 'nullify') await nullify(children, reference.field.name, doomed)
    else for await (const _ of remaining(children, doomed, 10)) throw inTheWay(root, reference)
  }
  await store.delete(await records.table(), [key])
  for (const row of rows) doomed.delete(markOf(served, row))
  if (afterDestroy) for (const row of rows) await afterDestroy(callbackContext(records, row, {}))
}

export async function destroyRecord(records: Collection, id: unknown): Promise<void> {
  const { served, store, where } = records.view
  const table = await records.table()
  if (deleteHasSideEffects(served))
    return transactOn(records, async (inner) =>
      destroyLocked(inner, [await inner.lookUp(id, 'delete')], served, new Set()),
    )
  const value = keyFor(served, id)
  const isGone = value !== undefined && (await store.delete(table, [...where, { name: table.key, op: 'eq', value }]))
  if (!isGone) throw records.notFound()
}
