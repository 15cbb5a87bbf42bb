import type { Spec } from '../../../src/definition/attribute-type.js'
import type { Condition, Order, Row, Store, Table } from '../../../src/server/store/store.js'

let made = 0

/** A table with an `id`, under a name that no other has. An attribute with no type is a scope column. */
export function tableOf(attributes: Record<string, { spec: Spec } | undefined>, more: Partial<Table> = {}): Table {
  const columns = Object.entries({ id: undefined, ...attributes }).map(([name, type]) => {
    const spec = (type as { spec: Spec } | undefined)?.spec
    return { name, column: spec?.from ?? name, spec }
  })
  return { name: `table_${++made}`, key: 'id', columns, open: false, unique: [], indexes: [], ...more }
}

export const is = (name: string, value: unknown, op: Condition['op'] = 'eq'): Condition[] => [{ name, op, value }]

/** `by('-a', 'id')`. */
export const by = (...names: string[]): Order[] =>
  names.map((name) => ({ name: name.replace(/^-/, ''), descending: name.startsWith('-') }))

export const rowsOf = async (store: Store, table: Table, where: Condition[] = [], sort = by(table.key)) =>
  store.select(table, { where, sort, limit: 1000 })

export const idsOf = async (...args: Parameters<typeof rowsOf>) => (await rowsOf(...args)).map(({ id }) => id)

/** Every row, read page by page. */
export async function walk(store: Store, table: Table, sort: Order[], limit: number, where: Condition[] = []) {
  const rows: Row[] = []
  while (rows.length < 1000) {
    const last = rows.at(-1)
    const page = await store.select(table, { where, sort, limit, after: last && sort.map(({ name }) => last[name]) })
    rows.push(...page)
    if (page.length < limit) break
  }
  return rows
}

export const pause = (ms = 30) => new Promise((resolve) => setTimeout(resolve, ms))

/** A promise that resolves once its `send` is called. */
export function signal() {
  let send: () => void
  const sent = new Promise<void>((resolve) => {
    send = resolve
  })
  return Object.assign(sent, { send })
}

/** Inserts the rows in one transaction. */
export const fill = (store: Store, table: Table, rows: Row[]) =>
  store.transaction(async (inner) => {
    for (const row of rows) await inner.insert(table, row)
  })
