// A query's conditions, from the store's form to SQL.
import { type RawBuilder, sql } from 'kysely'
import { BadRequest } from '../../../errors/index.js'
import type { Condition, Table } from '../store.js'
import { Search, Subquery } from '../subqueries.js'
import { type Test, testOf } from '../values.js'
import type { Layout, SqlColumn } from './layout.js'

export type Sql = RawBuilder<unknown>

/** The layout of a table that a subquery names. */
export type LayoutOf = (table: Table) => Layout

/** A condition. Its values are the query's, from the place `first` on. */
export type Filter =
  | { readonly kind: 'test'; readonly column: SqlColumn; readonly test: Test; readonly first: number }
  | { readonly kind: 'search'; readonly first: number }
  | {
      readonly kind: 'subquery'
      readonly column: SqlColumn
      readonly layout: Layout
      readonly other: SqlColumn
      readonly filters: readonly Filter[]
    }

/** A query's values, and a short text that is the same for all queries with the same SQL. */
export interface Draft {
  shape: string
  readonly values: unknown[]
}

/** Both databases bound a statement's parameters, and its depth. */
const MAX_PARAMETERS = 30_000
const MAX_CONDITIONS = 500

export function checkSize(parameters: readonly unknown[]): void {
  if (parameters.length > MAX_PARAMETERS) throw new BadRequest(`A query can hold ${MAX_PARAMETERS} values at most`)
}

/** Adds the conditions' values and shape to a draft. */
export function filtersOf(layout: Layout, where: readonly Condition[], layoutOf: LayoutOf, draft: Draft): Filter[] {
  if (where.length > MAX_CONDITIONS) throw new BadRequest(`A query can have ${MAX_CONDITIONS} conditions at most`)
  return where.map((condition): Filter => {
    const { value } = condition
    const column = layout.column(condition.name)
    const first = draft.values.length
    if (value instanceof Search) {
      draft.values.push(layout.dialect.search.parameter(value.words))
      draft.shape += ' q'
      return { kind: 'search', first }
    }
    if (value instanceof Subquery) {
      const inner = layoutOf(value.table)
      const other = inner.column(value.name)
      draft.shape += ` ${column.place}(${inner.id}.${other.place}`
      const filters = filtersOf(inner, value.where, layoutOf, draft)
      draft.shape += ')'
      return { kind: 'subquery', column, layout: inner, other, filters }
    }
    const test = testOf(condition, column.find)
    for (const one of test.values) draft.values.push(one)
    checkSize(draft.values)
    draft.shape += ` ${column.place}${test.op}${test.values.length}${test.withNull ? 'n' : ''}`
    return { kind: 'test', column, test, first }
  })
}

const SIGNS = { lt: '<', lte: '<=', gt: '>', gte: '>=' }
const NEVER = sql`1 = 0`

const term = (column: SqlColumn): Sql => sql.raw(column.term)
const operand = ({ cast }: SqlColumn, place: number): Sql => (cast ? sql`${place}::${sql.raw(cast)}` : sql`${place}`)
export const isNull = (column: SqlColumn): Sql => sql`${term(column)} is null`
export const compare = (column: SqlColumn, sign: string, place: number): Sql =>
  sql`${term(column)} ${sql.raw(sign)} ${operand(column, place)}`
export const all = (tests: Sql[]): Sql => sql.join(tests, sql` and `)
export const any = (tests: Sql[]): Sql => (tests.length === 0 ? NEVER : sql`(${sql.join(tests, sql` or `)})`)
export const where = (tests: Sql[]): Sql => (tests.length === 0 ? sql`` : sql` where ${all(tests)}`)
export const tableOf = ({ found }: Layout): Sql => sql.raw(found.quoted)

function testSql(column: SqlColumn, { op, values, withNull }: Test, first: number): Sql {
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

const ALIKE: Readonly<Record<string, string>> = { bigint: 'integer', text: 'string' }
const familyOf = ({ family, type: { storage } }: SqlColumn): string => family ?? ALIKE[storage] ?? storage

function subquerySql({ column, layout, other, filters }: Filter & { kind: 'subquery' }): Sql {
  const alike = familyOf(column) === familyOf(other)
  const [left, right] = [column, other].map((one) => sql.raw(alike ? one.term : `cast(${one.quoted} as text)`))
  // SQLite compares by the collation on the left, unless one is named.
  const collation = sql.raw(other.found.folding === 'nocase' ? ' collate nocase' : '')
  return sql`${left}${collation} in (select ${right} from ${tableOf(layout)}${where(conditionsOf(layout, filters))})`
}

function searchSql(layout: Layout, first: number, filters: readonly Filter[]): Sql {
  const { parts, rest, takesConditions } = layout.dialect.search.condition(layout.searched)
  const beside = takesConditions ? filters.filter(({ kind }) => kind === 'test') : []
  const tests = [sql.join(parts.map(sql.raw), sql`${first}`), ...conditionsOf(layout, beside)]
  return sql`${all(tests)}${sql.raw(rest)}`
}

/** The SQL of each filter. */
export const conditionsOf = (layout: Layout, filters: readonly Filter[]): Sql[] =>
  filters.map((filter) => {
    if (filter.kind === 'test') return testSql(filter.column, filter.test, filter.first)
    return filter.kind === 'search' ? searchSql(layout, filter.first, filters) : subquerySql(filter)
  })
