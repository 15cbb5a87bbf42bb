import { ResourceConflict } from '../../errors/index.js'
import type { Served } from '../resources/served.js'
import type { Row, Store, Table } from '../store/store.js'
import type { CollectionView } from './collection.js'
import { comparand } from './conditions.js'
import { spellingsOf } from './key-spellings.js'
import { defaultsBeyond } from './versions.js'

/** Whether any of a child's rows names its parent by one of these spellings of a key. */
async function hasRowsUnder(child: Served, store: Store, table: Table, keys: unknown[]): Promise<boolean> {
  const name = child.layout.links.at(-1)?.name as string
  let value: unknown[]
  try {
    value = keys.map((key) => comparand(child, name, key))
  } catch {
    return false
  }
  return (await store.select(table, { where: [{ name, op: 'in', value }], limit: 1 })).length > 0
}

/** Inserts a row. A deleted record's key is refused while its children remain, or they would pass to whoever took it. */
export async function insertRow({ served, store, scoped }: CollectionView, table: Table, values: Row): Promise<Row> {
  const rest = await defaultsBeyond(served, store, table)
  const children: [Served, Table][] = []
  // A store never gives a key twice, and one that the scope sets comes back only to the same scope.
  if (served.keyFrom !== 'store' && !scoped.includes(table.key))
    for (const child of served.guardedChildren) children.push([child, await child.table([], store)])
  if (rest.length + children.length === 0) return store.insert(table, values)
  return store.transaction(async (inner) => {
    const row = await inner.insert(table, values)
    const keys = children.length > 0 ? await spellingsOf(served, inner, row[table.key]) : []
    for (const [child, below] of children)
      if (await hasRowsUnder(child, inner, below, keys))
        throw new ResourceConflict(
          `A deleted ${served.definition.name} had this ${served.key.wire}, and its ${child.plural} remain; choose another`,
        )
    for (const version of rest) await inner.update(version.table, row[table.key], version.values)
    return row
  })
}
