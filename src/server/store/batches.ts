// Reads and deletes of a bounded size, on any store.
import { isBytes } from '../../formats/realm.js'
import { chain } from './chain.js'
import type { Awaitable, Condition, Row, RowPage, Selection, Store, Table } from './store.js'

/** The bytes of text, JSON and binary values at which a page or a batch ends. */
export const PAGE_BYTES: number = 8 * 2 ** 20

/** About how many bytes a value takes. */
export function sizeOf(value: unknown): number {
  if (typeof value === 'string' || isBytes(value)) return value.length
  if (typeof value !== 'object' || value === null) return 8
  let size = 0
  for (const inner of Object.values(value)) size += sizeOf(inner)
  return size
}

/** Up to `limit` rows, and fewer where they are large. It answers at once where the store does. */
export function readPage(
  store: Store,
  table: Table,
  selection: Selection,
  maxBytes: number = PAGE_BYTES,
): Awaitable<RowPage> {
  if (store.page) return store.page(table, selection, maxBytes)
  // One row more than the page shows whether another follows.
  return chain(store.select(table, { ...selection, limit: selection.limit + 1 }), (rows) => {
    let count = 0
    for (let bytes = 0; count < Math.min(rows.length, selection.limit) && bytes < maxBytes; count++)
      bytes += sizeOf(rows[count])
    return { rows: rows.slice(0, count), more: count < rows.length }
  })
}

/** Lets timers and sockets have their turn, which awaiting a store that answers at once does not. */
export const giveWay = (): Promise<void> =>
  new Promise((resolve) => (globalThis.setImmediate ?? globalThis.setTimeout)(resolve))

/** The rows with these keys that still pass `where`, in the order of the keys. */
async function* rowsByKey(
  store: Store,
  table: Table,
  where: readonly Condition[],
  keys: unknown[],
): AsyncGenerator<Row[]> {
  const idOf = (key: unknown): unknown => (typeof key === 'object' ? JSON.stringify(key) : key)
  for (let at = 0, stride = keys.length; at < keys.length; ) {
    const wanted = keys.slice(at, at + stride)
    const among = [...where, { name: table.key, op: 'in', value: wanted } as const]
    const { rows, more } = await readPage(store, table, { where: among, limit: wanted.length })
    // These came in no order, so a part of them is of no use.
    if (more && stride > 1) stride = Math.min(rows.length, stride - 1)
    else {
      const byKey = new Map<unknown, Row>(rows.map((row) => [idOf(row[table.key]), row]))
      yield wanted.map((key) => byKey.get(idOf(key))).filter((row) => row !== undefined)
      at += wanted.length
    }
  }
}

/**
 * Every row, in batches of at most `limit` rows and about `PAGE_BYTES`, none of them empty. It gives way between
 * batches, and holds no connection while its caller is busy. `sort` must end with the key. On `sqlStore` each row comes
 * once at most, however it is edited meanwhile.
 */
export async function* readBatches(
  store: Store,
  table: Table,
  selection: Pick<Selection, 'where' | 'limit'> & Required<Pick<Selection, 'sort'>>,
): AsyncGenerator<Row[]> {
  const { where, sort } = selection
  let page = await readPage(store, table, selection)
  if (page.more && sort.length > 1 && store.sortedKeys) {
    for await (const keys of store.sortedKeys(table, selection))
      for await (const rows of rowsByKey(store, table, where, keys)) {
        if (rows.length > 0) yield rows
        await giveWay()
      }
    return
  }
  while (page.more) {
    const last = page.rows.at(-1) as Row
    const after = sort.map(({ name }) => last[name] ?? null)
    yield page.rows
    await giveWay()
    page = await readPage(store, table, { ...selection, after })
  }
  if (page.rows.length > 0) yield page.rows
}

/** Deletes up to `limit` of the rows that pass `where`, and returns how many went. */
export async function deleteSome(
  store: Store,
  table: Table,
  where: readonly Condition[],
  limit: number,
): Promise<number> {
  if (store.deleteSome) return store.deleteSome(table, where, limit)
  const keys = (await store.select(table, { where, limit })).map((row) => row[table.key])
  return keys.length === 0 ? 0 : store.delete(table, [...where, { name: table.key, op: 'in', value: keys }])
}
