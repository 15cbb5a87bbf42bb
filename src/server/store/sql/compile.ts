import {
  DummyDriver,
  Kysely,
  PostgresAdapter,
  PostgresIntrospector,
  PostgresQueryCompiler,
  type RawBuilder,
  SqliteQueryCompiler,
  sql,
} from 'kysely'
import type { Test } from '../values.js'
import type { Statement } from './database.js'
import type { Layout, SqlColumn } from './layout.js'

type Sql = RawBuilder<unknown>

/** A condition on a column. Its values are the query's, from the place `first` on. */
export interface Filter {
  readonly column: SqlColumn
  readonly test: Test
  readonly first: number
}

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
const SIGNS = { lt: '<', lte: '<=', gt: '>', gte: '>=' }
const NEVER = sql`1 = 0`

/** A statement is built with each value's place where the value would stand, so it serves any values. */
function compile({ dialect }: Layout, query: Sql, single = false): Compiled {
  const compiled = query.compile(BUILDERS[dialect.name])
  return { sql: compiled.sql, places: compiled.parameters as number[], single }
}

const term = (column: SqlColumn): Sql => sql.raw(column.term)
const isNull = (column: SqlColumn): Sql => sql`${term(column)} is null`
const operand = ({ cast }: SqlColumn, place: number): Sql => (cast ? sql`${place}::${sql.raw(cast)}` : sql`${place}`)
const compare = (column: SqlColumn, sign: string, place: number): Sql =>
  sql`${term(column)} ${sql.raw(sign)} ${operand(column, place)}`
const all = (tests: Sql[]): Sql => sql.join(tests, sql` and `)
const any = (tests: Sql[]): Sql => (tests.length === 0 ? NEVER : sql`(${sql.join(tests, sql` or `)})`)
const where = (tests: Sql[]): Sql => (tests.length === 0 ? sql`` : sql` where ${all(tests)}`)
const tableOf = ({ table }: Layout): Sql => sql.id(table.name)

/** The aliases keep a column's name in `order by` from meaning its selected form. */
const outputs = ({ columns }: Layout): Sql =>
  sql.raw(columns.map(({ output }, at) => `${output} as "#${at}"`).join(', '))

function condition({ column, test: { op, values, withNull }, first }: Filter): Sql {
  if (op === 'ne') {
    if (withNull) return sql`${term(column)} is not null`
    return values.length === 0 ? sql`1 = 1` : any([compare(column, '<>', first), isNull(column)])
  }
  if (op !== 'eq' && op !== 'in') return values.length === 0 ? NEVER : compare(column, SIGNS[op], first)
  const tests = withNull ? [isNull(column)] : []
  if (values.length === 1) tests.push(compare(column, '=', first))
  if (values.length > 1)
    tests.push(sql`${term(column)} in (${sql.join(values.map((_, at) => operand(column, first + at)))})`)
  return any(tests)
}

function orderBy({ dialect }: Layout, steps: readonly Step[]): Sql {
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

export function compileSelect(layout: Layout, filters: Filter[], steps: Step[], limit: number, lock: string): Compiled {
  const tests = filters.map(condition)
  const from = (source: Sql, more: Sql[], order: readonly Step[]): Sql =>
    sql`from ${source}${where(more)}${orderBy(layout, order)} limit ${sql.lit(limit)}`
  const ranges = steps[0]?.after === undefined ? undefined : rangesAfter(steps)
  if (!ranges || ranges.length < 2 || lock) {
    if (ranges) tests.push(any(ranges.map((range) => all(range.tests))))
    const query = sql`select ${outputs(layout)} ${from(tableOf(layout), tests, steps)}${sql.raw(lock)}`
    return compile(layout, query, limit === 1)
  }
  const columns = sql.raw(layout.columns.map(({ quoted }) => quoted).join(', '))
  const parts = ranges.map((range) => {
    // To follow an index, SQLite needs the fixed steps left out of the order, and PostgreSQL needs them in.
    const order = layout.dialect.name === 'sqlite' ? steps.slice(range.fixed) : steps
    return sql`select * from (select ${columns} ${from(tableOf(layout), [...tests, ...range.tests], order)}) as part`
  })
  const union = sql`(${sql.join(parts, sql` union all `)}) as parts`
  return compile(layout, sql`select ${outputs(layout)} ${from(union, [], steps)}`, limit === 1)
}

export const compileCount = (layout: Layout, filters: Filter[]): Compiled =>
  compile(layout, sql`select count(*) from ${tableOf(layout)}${where(filters.map(condition))}`, true)

export const compileDelete = (layout: Layout, filters: Filter[]): Compiled =>
  compile(layout, sql`delete from ${tableOf(layout)}${where(filters.map(condition))} returning 1`)

export function compileInsert(layout: Layout, columns: SqlColumn[]): Compiled {
  const names = sql.raw(columns.map(({ quoted }) => quoted).join(', '))
  const values = columns.length === 0 ? sql`default values` : sql`(${names}) values (${sql.join([...columns.keys()])})`
  return compile(layout, sql`insert into ${tableOf(layout)} ${values} returning ${outputs(layout)}`)
}

/** The key's value comes after those of the columns. */
export function compileUpdate(layout: Layout, columns: SqlColumn[]): Compiled {
  const changes = sql.join(columns.map(({ quoted }, at) => sql`${sql.raw(quoted)} = ${at}`))
  const byKey = compare(layout.key, '=', columns.length)
  return compile(layout, sql`update ${tableOf(layout)} set ${changes} where ${byKey} returning ${outputs(layout)}`)
}
