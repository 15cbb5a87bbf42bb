import { LRUCache } from 'lru-cache'
import { BadRequest, UsageError } from '../../../errors/index.js'
import { own } from '../../../formats/plain.js'
import { refused } from '../failures.js'
import type { Condition, Row, Selection } from '../store.js'
import { testOf } from '../values.js'
import {
  type Compiled,
  compileCount,
  compileDelete,
  compileInsert,
  compileSelect,
  compileUpdate,
  type Filter,
  type Step,
} from './compile.js'
import type { Statement } from './database.js'
import type { Layout, SqlColumn } from './layout.js'

export interface Query {
  readonly statement: Statement
  readonly parameters: readonly unknown[]
}

/** Both databases bound a statement's parameters, and its depth. */
const MAX_PARAMETERS = 30_000
const MAX_CONDITIONS = 500

/** PostgreSQL's row locks. On SQLite a transaction has the whole database to itself. */
const LOCKS = { reference: ' for key share', update: ' for no key update', delete: ' for update' }

/** A query's values, and a short text that is the same for all queries with the same SQL. */
interface Draft {
  shape: string
  readonly values: unknown[]
}

/** Turns calls on one table into statements and parameters. Each shape of statement is compiled once. */
export class Queries {
  private readonly compiled = new LRUCache<string, Compiled>({ max: 200 })

  constructor(readonly layout: Layout) {}

  /** Nothing where no row can come after the cursor. */
  select({ where, sort = [], after, limit, lock, lockFor }: Selection): Query | undefined {
    const locks = lock && this.layout.dialect.name === 'postgres' ? LOCKS[lockFor ?? 'update'] : ''
    const most = Math.max(0, Math.min(Math.floor(limit), Number.MAX_SAFE_INTEGER))
    const draft: Draft = { shape: `S${locks}${most}`, values: [] }
    const filters = this.filters(where, draft)
    const steps: Step[] = []
    for (const { name, descending } of sort) {
      const column = this.layout.column(name)
      let place: Step['after']
      if (after) {
        const given = after[steps.length]
        const value = given === null || given === undefined ? given : column.find(given)
        if (value === undefined) return undefined
        place = value === null ? null : draft.values.push(value) - 1
      }
      steps.push({ column, descending, after: place })
      draft.shape += `${descending ? '<' : '>'}${column.place}${place === undefined ? '' : place === null ? 'n' : 'v'}`
    }
    return this.finish(draft, () => compileSelect(this.layout, filters, steps, most, locks))
  }

  count(where: readonly Condition[]): Query {
    const draft: Draft = { shape: 'C', values: [] }
    const filters = this.filters(where, draft)
    return this.finish(draft, () => compileCount(this.layout, filters))
  }

  delete(where: readonly Condition[]): Query {
    const draft: Draft = { shape: 'D', values: [] }
    const filters = this.filters(where, draft)
    return this.finish(draft, () => compileDelete(this.layout, filters))
  }

  insert(values: Row): Query {
    const { table, unfilled, columns } = this.layout
    if (unfilled.length > 0)
      throw new UsageError(
        `The table ${table.name} needs a value for ${unfilled.join(' and ')} (NOT NULL, with no default). ` +
          'Declare it as an attribute, or give the column a default',
      )
    const given = { ...values }
    for (const { name, nullable, found, type } of columns) {
      if (nullable || (own(given, name) ?? null) !== null) continue
      if (found.fallback === null) throw refused(type.column, "can't be blank")
      delete given[name]
    }
    const draft: Draft = { shape: 'I', values: [] }
    const written = this.assignments(given, draft)
    return this.finish(draft, () => compileInsert(this.layout, written))
  }

  /** Nothing where no row can have this key. */
  update(key: unknown, values: Row): Query | undefined {
    const id = key === null || key === undefined ? undefined : this.layout.key.find(key)
    if (id === undefined) return undefined
    const draft: Draft = { shape: 'U', values: [] }
    const written = this.assignments(values, draft)
    if (written.length === 0)
      return this.select({ where: [{ name: this.layout.key.name, op: 'eq', value: key }], limit: 1 })
    draft.values.push(id)
    return this.finish(draft, () => compileUpdate(this.layout, written))
  }

  private filters(where: readonly Condition[], draft: Draft): Filter[] {
    if (where.length > MAX_CONDITIONS) throw new BadRequest(`A query can have ${MAX_CONDITIONS} conditions at most`)
    return where.map((condition) => {
      const column = this.layout.column(condition.name)
      const test = testOf(condition, column.find)
      const first = draft.values.length
      for (const value of test.values) draft.values.push(value)
      checkSize(draft.values)
      draft.shape += ` ${column.place}${test.op}${test.values.length}${test.withNull ? 'n' : ''}`
      return { column, test, first }
    })
  }

  private assignments(values: Row, draft: Draft): SqlColumn[] {
    const columns = Object.keys(values)
      .filter((name) => values[name] !== undefined)
      .map((name) => this.layout.column(name))
      .sort((a, b) => a.place - b.place)
    for (const column of columns) {
      const value = values[column.name]
      if (value === null && !column.nullable) throw refused(column.type.column, "can't be blank")
      draft.values.push(value === null ? null : column.encode(column.type.keep(value)))
      draft.shape += ` ${column.place}`
    }
    return columns
  }

  private finish({ shape, values }: Draft, compile: () => Compiled): Query {
    let statement = this.compiled.get(shape)
    if (!statement) {
      statement = compile()
      checkSize(statement.places)
      this.compiled.set(shape, statement)
    }
    return { statement, parameters: statement.places.map((place) => values[place]) }
  }
}

function checkSize(parameters: readonly unknown[]): void {
  if (parameters.length > MAX_PARAMETERS) throw new BadRequest(`A query can hold ${MAX_PARAMETERS} values at most`)
}
