// Compares a definition with the database, and lists what is missing. It only reads.
import { UsageError } from '../../../../errors/index.js'
import type { Column, Table } from '../../store.js'
import { backfillOf } from '../../values.js'
import type { Change, Dialect, FoundTable } from '../dialect.js'
import { findColumn, joinColumn, Layout, wantedStorage } from '../layout.js'
import { strictType } from '../sqlite/columns.js'
import { missingLastKeys } from '../sqlite/keys.js'
import { quote } from '../statement.js'
import { type Index, missingIndexes } from './indexes.js'
import { checkDefinition, type Reader, survey } from './survey.js'

/** The next changes to make. Indexes are planned only once the table has all of its columns, and so a layout. */
export interface Plan {
  readonly layout?: Layout
  readonly changes: readonly Change[]
  readonly warnings: readonly string[]
}

function definitionOf(dialect: Dialect, table: Table, column: Column, found?: FoundTable): string {
  const storage = wantedStorage(table, column)
  const [name, type] = [quote(column.column), found?.isStrict ? strictType(storage) : dialect.types[storage]]
  if (column.name === table.key)
    return `${name} ${storage === 'integer' || storage === 'bigint' ? dialect.serial : `${type} primary key not null`}`
  // Under a unique index, a default would let a version that lacks the column insert only one row.
  if (backfillOf(column) === null || column.spec?.unique) return `${name} ${type}`
  const added = joinColumn(dialect, table, column, {
    name: column.column,
    type: type.replace(/ collate.*/, ''),
    notNull: false,
    fallback: null,
  })
  return `${name} ${type} default ${dialect.literal(added.encode(added.type.keep(backfillOf(column))))}`
}

/** A new required column beside rows is most often an attribute that has been renamed. */
async function renameWarning(
  { dialect, run }: Reader,
  table: Table,
  found: FoundTable,
  { name, column, spec }: Column,
): Promise<string | undefined> {
  if (!spec || spec.nullable || spec.optional || spec.readonly || spec.default !== undefined) return undefined
  if ((await run({ sql: `select 1 from ${found.quoted} limit 1` }, [])).length === 0) return undefined
  const used = table.columns.map((one) => findColumn(dialect, found, one.column))
  const unused = found.columns.filter(
    (one) =>
      !used.includes(one) && dialect.holds(one.type, spec).includes(wantedStorage(table, { name, column, spec })),
  )
  return (
    `The table ${table.name} has rows, and they have null in its new column ${column}, which is required. If the ` +
    `attribute was renamed, name its old column: columns: { ${name}: '${unused.length === 1 ? unused[0]?.name : 'old_name'}' }`
  )
}

async function columnChanges(reader: Reader, table: Table, found: FoundTable): Promise<Change[]> {
  const { dialect } = reader
  const changes: Change[] = []
  for (const column of table.columns) {
    if (findColumn(dialect, found, column.column)) continue
    if (found.kind === 'view')
      throw new UsageError(
        `The view ${table.name} has no column ${column.column}; add it there, or name another in columns`,
      )
    changes.push({
      what: `the column ${column.column} of ${table.name}`,
      sql: [`alter table ${found.quoted} add column ${definitionOf(dialect, table, column, found)}`],
      warning: await renameWarning(reader, table, found, column),
    })
  }
  return changes
}

const namesOf = ({ columns }: Index): string[] => columns.map(({ found }) => found.name)

function indexPlan(layout: Layout): Plan {
  const { table, found, key } = layout
  const changes: Change[] = []
  const warnings: string[] = []
  for (const index of found.kind === 'view' ? [] : missingIndexes(layout)) {
    const { unique, columns } = index
    const names = namesOf(index)
    if (unique && found.kind === 'partitioned' && columns.length === 1 && columns[0] === key) continue
    const isImplied = unique && columns.map(({ name }) => name).join() === table.impliedUnique?.join()
    if (isImplied && !found.isOwn)
      warnings.push(
        `The table ${table.name} has no unique index on ${names.join(' and ')}, so two requests at once could each create the one record`,
      )
    else if (unique && found.kind === 'partitioned')
      throw new UsageError(
        `The table ${table.name} is partitioned, and has no unique index on ${names.join(' and ')}; add one, or take .unique() off`,
      )
    else {
      const what = `${unique ? 'a unique' : 'an'} index on ${names.join(' and ')} of ${table.name}`
      changes.push({ what, sql: [index.sql], ...(unique ? { unique: names } : { optional: true }) })
    }
  }
  return { layout, changes, warnings }
}

/** Throws a `UsageError` where the table cannot be served as it is, nor be added to so that it can. */
export async function plan(reader: Reader, table: Table): Promise<Plan> {
  const { dialect, run, schema } = reader
  const name = await dialect.locate(run, table.name, schema)
  checkDefinition(dialect, table, name.name)
  const inspected = await dialect.inspect(run, name)
  if (!inspected) {
    const definitions = table.columns.map((column) => definitionOf(dialect, table, column))
    const sql = `create table ${name.quoted} (${definitions.join(', ')})`
    return { changes: [{ what: `the table ${table.name}`, sql: [sql] }], warnings: [] }
  }
  const found = await survey(reader, table, inspected)
  const additions = await columnChanges(reader, table, found)
  if (additions.length > 0) return { changes: additions, warnings: [] }

  const layout = new Layout(dialect, table, found)
  const { changes, warnings } = indexPlan(layout)
  const more = [
    await missingLastKeys(run, layout),
    table.search?.length ? await dialect.search.missing(run, layout.searched) : undefined,
  ]
  const ignored = layout.columns
    .filter((column) => column.found.generated && column !== layout.key && !column.type.spec.readonly)
    .map(
      (column) =>
        `The database computes the column ${column.found.name} of ${table.name}, so a value that is sent for it is ignored; declare it .readonly()`,
    )
  return {
    layout,
    changes: [...changes, ...more.filter((change) => change !== undefined)],
    warnings: [...warnings, ...ignored],
  }
}
