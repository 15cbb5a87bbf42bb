import { UsageError } from '../../../../errors/index.js'
import type { Column, Table } from '../../store.js'
import { backfillOf } from '../../values.js'
import { type Dialect, type FoundColumn, type FoundTable, quote, type Run } from '../database.js'
import { findColumn, joinColumn, Layout, wantedStorage } from '../layout.js'
import { missingIndexes } from './indexes.js'

const MAX_NAME_BYTES = 63

/** Makes other processes wait that change the schema too, until this transaction ends. */
const LOCK_SCHEMA = { sql: "select pg_advisory_xact_lock(hashtext('resourcery schema'))::text" }

function checkTable(dialect: Dialect, table: Table): void {
  if (table.open)
    throw new UsageError(`sqlStore needs the columns of ${table.name}: declare attributes in its definition`)
  if (dialect.name !== 'postgres') return
  const names = [table.name, ...table.columns.map(({ column }) => column)]
  const long = names.find((name) => new TextEncoder().encode(name).length > MAX_NAME_BYTES)
  if (long) throw new UsageError(`The name ${long} is longer than the ${MAX_NAME_BYTES} bytes that PostgreSQL allows`)
}

/** The columns to add. It throws for any that is there with another type. */
function missingColumns(dialect: Dialect, table: Table, found: FoundTable): Column[] {
  return table.columns.filter((column) => {
    const existing = findColumn(dialect, found, column.column)
    if (existing) joinColumn(dialect, table, column, existing)
    else if (column.name === table.key)
      throw new UsageError(`The table ${table.name} has no column ${column.column}; set primaryKey to its key`)
    return !existing
  })
}

function definitionOf(dialect: Dialect, table: Table, column: Column): string {
  const storage = wantedStorage(table, column)
  const name = quote(column.column)
  if (column.name !== table.key) return `${name} ${dialect.types[storage]}`
  const counts = storage === 'integer' || storage === 'bigint'
  return `${name} ${counts ? dialect.serial : `${dialect.types[storage]} primary key not null`}`
}

/** The layout of a table that needs no change. This only reads, so it waits for no transaction. */
export async function readyLayout(dialect: Dialect, run: Run, table: Table): Promise<Layout | undefined> {
  checkTable(dialect, table)
  const found = await dialect.inspect(run, table.name)
  if (!found || missingColumns(dialect, table, found).length > 0) return undefined
  const layout = new Layout(dialect, table, found)
  return missingIndexes(layout).length === 0 ? layout : undefined
}

/** Creates what is missing. `run` is in a transaction, so that a refusal changes nothing. */
export async function migrate(dialect: Dialect, run: Run, table: Table): Promise<Layout> {
  const name = quote(table.name)
  const inspect = async (): Promise<FoundTable> => (await dialect.inspect(run, table.name)) as FoundTable
  if (dialect.name === 'postgres') await run(LOCK_SCHEMA, [])
  const definitions = table.columns.map((column) => definitionOf(dialect, table, column))
  if (!(await inspect())) await run({ sql: `create table if not exists ${name} (${definitions.join(', ')})` }, [])

  for (const column of missingColumns(dialect, table, await inspect())) {
    await run({ sql: `alter table ${name} add column ${definitionOf(dialect, table, column)}` }, [])
    if (backfillOf(column) === null) continue
    const added = joinColumn(dialect, table, column, findColumn(dialect, await inspect(), column.column) as FoundColumn)
    const sql = `update ${name} set ${added.quoted} = ${dialect.name === 'postgres' ? '$1' : '?'}`
    await run({ sql }, [added.encode(added.type.keep(backfillOf(column)))])
  }

  for (const index of missingIndexes(new Layout(dialect, table, await inspect()))) {
    try {
      await run(index, [])
    } catch (error) {
      if (dialect.failure(error)?.kind !== 'unique') throw error
      const columns = index.columns.map(({ found }) => found.name).join(' and ')
      throw new UsageError(
        `Rows of the table ${table.name} share the same ${columns}, which must be unique; change them first`,
      )
    }
  }
  return new Layout(dialect, table, await inspect())
}
