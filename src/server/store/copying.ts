import { copyValue } from '../../definition/copy.js'
import { put } from '../../formats/plain.js'
import { chain } from './chain.js'
import type { Row, Store, Table } from './store.js'
import { plainConditions } from './subqueries.js'

function copyOf({ columns, open }: Table, row: Row): Row {
  const copy: Row = {}
  for (const { name } of columns) put(copy, name, copyValue(row[name] ?? null))
  if (open) for (const name of Object.keys(row)) if (!Object.hasOwn(copy, name)) put(copy, name, copyValue(row[name]))
  return copy
}

/**
 * A store whose rows are the caller's to change, and hold the table's columns alone. One written over a user's own data
 * may answer with the very objects that it keeps, frozen or not, and with more in them than the resource declares.
 * It gets plain conditions only.
 */
export function copying(store: Store): Store {
  return {
    prepare: (table) => store.prepare?.(table),
    select: (table, selection) =>
      chain(plainConditions(store, table, selection.where), (where) =>
        chain(store.select(table, { ...selection, where }), (rows) => rows.map((row) => copyOf(table, row))),
      ),
    count: (table, where) => chain(plainConditions(store, table, where), (plain) => store.count(table, plain)),
    insert: (table, values) => chain(store.insert(table, values), (row) => copyOf(table, row)),
    update: (table, key, values) => chain(store.update(table, key, values), (row) => row && copyOf(table, row)),
    delete: (table, where) => chain(plainConditions(store, table, where), (plain) => store.delete(table, plain)),
    transaction: (work) => store.transaction((inner) => work(copying(inner))),
    close: () => store.close?.(),
  }
}
