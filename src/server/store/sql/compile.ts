import {
  DummyDriver,
  Kysely,
  PostgresAdapter,
  PostgresIntrospector,
  PostgresQueryCompiler,
  SqliteQueryCompiler,
  sql,
} from 'kysely'
import { all, any, compare, conditionsOf, type Filter, isNull, type Sql, tableOf, where } from './filters.js'
import type { Layout, SqlColumn } from './layout.js'
import type { Statement } from './statement.js'

/** One step of an order. */
export interface Step {
  readonly column: SqlColumn
  readonly descending: boolean
  /** The place among the query's values of the one that rows come after, or `null` where that is null. */
  readonly after?: number | null
}

export interface Compiled extends Statement {
  /** For each parameter, its place among the query's values. */
  readonly places: readonly number[]
}

/** An instance that only compiles. */
const builderWith = (Compiler: typeof SqliteQueryCompiler | typeof PostgresQueryCompiler): Kysely<unknown> =>
  new Kysely({
    dialect: {
      createAdapter: () => new PostgresAdapter(),
      createDriver: () => new DummyDriver(),
      createIntrospector: (kysely) => new PostgresIntrospector(kysely),
      createQueryCompiler: () => new Compiler(),
    },
  })

const BUILDERS = { sqlite: builderWith(SqliteQueryCompiler), postgres: builderWith(PostgresQueryCompiler) }

/** A statement is built with each value's place where the value would stand, so it serves any values. */
export function compile({ dialect }: Layout, query: Sql, single = false): Compiled {
  const compiled = query.compile(BUILDERS[dialect.name])
  return { sql: compiled.sql, places: compiled.parameters as number[], single }
}

/** The aliases keep a column's name in `order by` from meaning its selected form. */
const outputs = ({ columns }: Layout): Sql =>
  sql.raw(columns.map(({ output }, at) => `${output} as "#${at}"`).join(', '))

/** The outputs with null for each value of more than `share` bytes, and then the bytes that were left out, if any. */
function boundedOutputs(layout: Layout, share: number): Sql {
  const values = layout.columns.map(
    ({ output, size }, at) => `${size ? `case when ${size} <= ${share} then ${output} end` : output} as "#${at}"`,
  )
  const sizes = layout.columns.flatMap(({ size }) =>
    size ? `case when ${size} > ${share} then ${size} else 0 end` : [],
  )
  return sql.raw(`${values.join(', ')}, nullif(${sizes.join(' + ')}, 0) as "#bytes"`)
}

export function orderBy({ dialect }: Layout, steps: readonly Step[]): Sql {
  if (steps.length === 0) return sql``
  const terms = steps.map(({ column, descending }) => {
    const nulls = dialect.name === 'postgres' && column.nullable ? ` nulls ${descending ? 'last' : 'first'}` : ''
    return `${column.term} ${descending ? 'desc' : 'asc'}${nulls}`
  })
  return sql.raw(` order by ${terms.join(', ')}`)
}

interface Range {
  readonly tests: Sql[]
  /** How many steps of the order have one value throughout. */
  readonly fixed: number
}

/**
 * The rows after a cursor, as ranges that each start at one point of an index: equal in the first steps, and past the
 * cursor in the next. Joined by `or` they would be read from the index's start.
 */
function rangesAfter(steps: readonly Step[]): Range[] {
  const ranges: Range[] = []
  const equal: Sql[] = []
  for (const [at, { column, descending, after }] of steps.entries()) {
    const add = (test: Sql, fixed: number): number => ranges.push({ tests: [...equal, test], fixed })
    if (typeof after === 'number') {
      add(compare(column, descending ? '<' : '>', after), at)
      if (descending && column.nullable) add(isNull(column), at + 1)
      equal.push(compare(column, '=', after))
    } else {
      // SQLite reads past every null to answer `is not null`.
      if (!descending) add(sql.raw(`${column.term} ${column.least ? `>= ${column.least}` : 'is not null'}`), at)
      equal.push(isNull(column))
    }
  }
  return ranges
}

export function compileSelect(
  layout: Layout,
  filters: Filter[],
  steps: Step[],
  limit: number,
  lock: string,
  share: number | undefined,
): Compiled {
  const tests = conditionsOf(layout, filters)
  const selected = share === undefined ? outputs(layout) : boundedOutputs(layout, share)
  const from = (source: Sql, more: Sql[], order: readonly Step[]): Sql =>
    sql`from ${source}${where(more)}${orderBy(layout, order)} limit ${sql.lit(limit)}`
  const ranges = steps[0]?.after === undefined ? undefined : rangesAfter(steps)
  if (!ranges || ranges.length < 2 || lock || filters.some(({ kind }) => kind === 'search')) {
    if (ranges) tests.push(any(ranges.map((range) => all(range.tests))))
    const query = sql`select ${selected} ${from(tableOf(layout), tests, steps)}${sql.raw(lock)}`
    return compile(layout, query, limit === 1)
  }
  const columns = sql.raw(layout.columns.map(({ quoted }) => quoted).join(', '))
  const parts = ranges.map((range) => {
    // To follow an index, SQLite needs the fixed steps left out of the order, and PostgreSQL needs them in.
    const order = layout.dialect.name === 'sqlite' ? steps.slice(range.fixed) : steps
    return sql`select * from (select ${columns} ${from(tableOf(layout), [...tests, ...range.tests], order)}) as part`
  })
  const union = sql`(${sql.join(parts, sql` union all `)}) as parts`
  return compile(layout, sql`select ${selected} ${from(union, [], steps)}`, limit === 1)
}

/** The `from` and `where` of a statement. */
export const source = (layout: Layout, filters: Filter[]): Sql =>
  sql`from ${tableOf(layout)}${where(conditionsOf(layout, filters))}`

export const compileCount = (layout: Layout, filters: Filter[]): Compiled =>
  compile(layout, sql`select count(*) ${source(layout, filters)}`, true)

export function compileDelete(layout: Layout, filters: Filter[], limit: number | undefined): Compiled {
  const key = sql.raw(layout.key.quoted)
  const tests = conditionsOf(layout, filters)
  if (limit !== undefined) tests.push(sql`${key} in (select ${key} ${source(layout, filters)} limit ${sql.lit(limit)})`)
  return compile(layout, sql`delete from ${tableOf(layout)}${where(tests)} returning 1`)
}

/** A table's own `on conflict replace` would delete the row that a write clashes with, whoever owns it. */
const orAbort = ({ found }: Layout): Sql => sql.raw(found.dropsClashes ? ' or abort' : '')

export function compileInsert(layout: Layout, columns: SqlColumn[]): Compiled {
  const names = sql.raw(columns.map(({ quoted }) => quoted).join(', '))
  // Of the generated columns, only a key that counts by itself is ever given a value.
  const overriding = sql.raw(columns.some(({ found }) => found.generated) ? ' overriding system value' : '')
  const values =
    columns.length === 0 ? sql`default values` : sql`(${names})${overriding} values (${sql.join([...columns.keys()])})`
  return compile(layout, sql`insert${orAbort(layout)} into ${tableOf(layout)} ${values} returning ${outputs(layout)}`)
}

/** The key's value comes after those of the columns. */
export function compileUpdate(layout: Layout, columns: SqlColumn[]): Compiled {
  const changes = sql.join(columns.map(({ quoted }, at) => sql`${sql.raw(quoted)} = ${at}`))
  const byKey = compare(layout.key, '=', columns.length)
  return compile(
    layout,
    sql`update${orAbort(layout)} ${tableOf(layout)} set ${changes} where ${byKey} returning ${outputs(layout)}`,
  )
}
