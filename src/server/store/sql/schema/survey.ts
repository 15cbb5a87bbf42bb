// Looks at an existing table, and refuses one that cannot be served rightly.
import { UsageError } from '../../../../errors/index.js'
import type { Column, ColumnName, Table } from '../../store.js'
import { storageOf } from '../../values.js'
import type { Dialect, FoundColumn, FoundTable } from '../dialect.js'
import { findColumn, isUnique, joinColumn } from '../layout.js'
import { spellingOf } from '../sqlite/times.js'
import type { Run } from '../statement.js'

const MAX_NAME_BYTES = 63

/** A way to read one database. */
export interface Reader {
  readonly dialect: Dialect
  readonly run: Run
  /** The schema that the store's URL names. */
  readonly schema: string | undefined
}

/** Refuses a definition that no table can hold. */
export function checkDefinition(dialect: Dialect, table: Table, name: string): void {
  if (table.open)
    throw new UsageError(`sqlStore needs the columns of ${table.name}: declare attributes in its definition`)
  if (dialect.name !== 'postgres') return
  const names = [name, ...table.columns.map(({ column }) => column)]
  const long = names.find((one) => new TextEncoder().encode(one).length > MAX_NAME_BYTES)
  if (long) throw new UsageError(`The name ${long} is longer than the ${MAX_NAME_BYTES} bytes that PostgreSQL allows`)
}

/** The key must name one row. Making it so on another program's table could break that program. */
function checkKey(table: Table, found: FoundTable, { spec }: Column, key: FoundColumn): void {
  const { name } = key
  // PostgreSQL cannot make a column unique across partitions, nor across a view.
  const isTrusted = found.kind !== 'table' && found.primaryKey.every((part) => part === name)
  if (isUnique(found, key) || isTrusted || found.isOwn || spec?.unique) return
  const parts = found.primaryKey
  throw new UsageError(
    parts.length > 1 && parts.includes(name)
      ? `The table ${table.name} has a key of several columns (${parts.join(', ')}), so ${name} alone does not name a ` +
          'row. Set primaryKey to a unique column, or serve a view that has one'
      : `The column ${name} of the table ${table.name} has no unique index, so it may not name one row. Set primaryKey ` +
          'to a unique column, or declare this one .unique() to have the index made',
  )
}

/** A column that holds another table's keys is compared as that table compares them, or children could change parents. */
async function comparedAsKeys(
  { dialect, run, schema }: Reader,
  found: FoundTable,
  column: FoundColumn,
  refers: ColumnName,
): Promise<FoundColumn> {
  const table = await dialect.inspect(run, await dialect.locate(run, refers.table, schema))
  const key = table && findColumn(dialect, table, refers.column)
  const folding = key && (await dialect.folding(run, table, key))
  if (folding) return { ...column, folding }
  return { ...column, needsExactCase: (await dialect.folding(run, found, column)) !== undefined }
}

/** A domain is read as the type that it restricts where that suits the attribute, and else as text. */
function withoutDomain(dialect: Dialect, column: FoundColumn, { spec }: Column): FoundColumn {
  const { baseType } = column
  return baseType && spec && dialect.holds(baseType, spec).includes(storageOf(spec))
    ? { ...column, type: baseType }
    : column
}

/** The table, with what its values and its neighbours show of each declared column. */
export async function survey(reader: Reader, table: Table, found: FoundTable): Promise<FoundTable> {
  const { dialect, run } = reader
  const keyColumn = table.columns.find(({ name }) => name === table.key) as Column
  const key = findColumn(dialect, found, keyColumn.column)
  if (!key) throw new UsageError(`The table ${table.name} has no column ${keyColumn.column}; set primaryKey to its key`)
  const surveyed = new Map<FoundColumn, FoundColumn>()
  for (const column of table.columns) {
    const inspected = findColumn(dialect, found, column.column)
    if (!inspected) continue
    let existing = withoutDomain(dialect, inspected, column)
    const { storage } = joinColumn(dialect, table, column, existing, found).type
    if (storage === 'datetime' && dialect.name === 'sqlite')
      existing = { ...existing, spelling: await spellingOf(run, found, key, existing, column) }
    if ((storage === 'string' || storage === 'text') && inspected !== key && column.refers)
      existing = await comparedAsKeys(reader, found, existing, column.refers)
    surveyed.set(inspected, existing)
  }
  checkKey(table, found, keyColumn, key)
  return { ...found, columns: found.columns.map((column) => surveyed.get(column) ?? column) }
}
