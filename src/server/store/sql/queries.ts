import { LRUCache } from 'lru-cache'
import { UsageError } from '../../../errors/index.js'
import { own } from '../../../formats/plain.js'
import { refused } from '../failures.js'
import type { Condition, Row, Selection } from '../store.js'
import {
  type Compiled,
  compile,
  compileCount,
  compileDelete,
  compileInsert,
  compileSelect,
  compileUpdate,
  type Step,
  source,
} from './compile.js'
import { checkSize, type Draft, filtersOf, type LayoutOf, type Sql } from './filters.js'
import type { Layout, SqlColumn } from './layout.js'
import type { Statement } from './statement.js'

export interface Query {
  readonly statement: Statement
  readonly parameters: readonly unknown[]
}

/** PostgreSQL's row locks. On SQLite a transaction has the whole database to itself. */
const LOCKS = { reference: ' for key share', update: ' for no key update', delete: ' for update' }

const wholeNumber = (limit: number): number => Math.max(0, Math.min(Math.floor(limit), Number.MAX_SAFE_INTEGER))

/** Turns calls on one table into statements and parameters. Each shape of statement is compiled once. */
export class Queries {
  private readonly compiled = new LRUCache<string, Compiled>({ max: 200 })

  constructor(readonly layout: Layout) {}

  /**
   * Nothing where no row can come after the cursor.
   * @param maxBytes the values that are larger than their share of it are left out.
   */
  select(
    { where, sort = [], after, limit, lock, lockFor }: Selection,
    layoutOf: LayoutOf,
    maxBytes?: number,
  ): Query | undefined {
    const { dialect, found, unboundedColumns } = this.layout
    // Most views cannot be locked, and nothing is deleted through them.
    const canLock = dialect.name === 'postgres' && !(found.kind === 'view' && lockFor === 'reference')
    const locks = lock && canLock ? LOCKS[lockFor ?? 'update'] : ''
    const most = wholeNumber(limit)
    const share = maxBytes && unboundedColumns > 0 ? Math.floor(maxBytes / most / unboundedColumns) : undefined
    const draft: Draft = { shape: `S${locks}${most}/${share}`, values: [] }
    const filters = filtersOf(this.layout, where, layoutOf, draft)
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
    return this.finish(draft, () => compileSelect(this.layout, filters, steps, most, locks, share))
  }

  count(where: readonly Condition[], layoutOf: LayoutOf): Query {
    const draft: Draft = { shape: 'C', values: [] }
    const filters = filtersOf(this.layout, where, layoutOf, draft)
    return this.finish(draft, () => compileCount(this.layout, filters))
  }

  delete(where: readonly Condition[], layoutOf: LayoutOf, limit?: number): Query {
    const draft: Draft = { shape: `D${limit}`, values: [] }
    const filters = filtersOf(this.layout, where, layoutOf, draft)
    return this.finish(draft, () => compileDelete(this.layout, filters, limit && wholeNumber(limit)))
  }

  /** A statement of the caller's own, which `build` makes around the `from` and `where` of these rows. */
  custom(where: readonly Condition[], layoutOf: LayoutOf, build: (from: Sql) => Sql): Query {
    const draft: Draft = { shape: '', values: [] }
    const statement = compile(this.layout, build(source(this.layout, filtersOf(this.layout, where, layoutOf, draft))))
    return {
      statement: { ...statement, once: true },
      parameters: statement.places.map((place) => draft.values[place]),
    }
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
      if ((own(given, name) ?? null) !== null) continue
      // Null is a value like any other, except where no client could have chosen it.
      if (nullable && !(type.spec.readonly && type.spec.default === undefined && found.fallback !== null)) continue
      if (found.fallback === null) throw refused(type.column, "can't be blank")
      delete given[name]
    }
    const draft: Draft = { shape: 'I', values: [] }
    const written = this.assignments(given, draft)
    return this.finish(draft, () => compileInsert(this.layout, written))
  }

  /** Nothing where no row can have this key. */
  update(key: unknown, values: Row, layoutOf: LayoutOf): Query | undefined {
    const id = key === null || key === undefined ? undefined : this.layout.key.find(key)
    if (id === undefined) return undefined
    const draft: Draft = { shape: 'U', values: [] }
    const written = this.assignments(values, draft)
    if (written.length === 0)
      return this.select({ where: [{ name: this.layout.key.name, op: 'eq', value: key }], limit: 1 }, layoutOf)
    draft.values.push(id)
    return this.finish(draft, () => compileUpdate(this.layout, written))
  }

  private assignments(values: Row, draft: Draft): SqlColumn[] {
    const columns = Object.keys(values)
      .filter((name) => values[name] !== undefined)
      .map((name) => this.layout.column(name))
      .filter((column) => !column.found.generated || (column === this.layout.key && column.cast === 'bigint'))
      .sort((a, b) => a.place - b.place)
    for (const column of columns) {
      const value = values[column.name]
      if (value === null && !column.nullable) throw refused(column.type.column, "can't be blank")
      draft.values.push(value === null ? null : column.encode(column.type.keep(value)))
      draft.shape += ` ${column.place}`
    }
    return columns
  }

  private finish({ shape, values }: Draft, build: () => Compiled): Query {
    let statement = this.compiled.get(shape)
    if (!statement) {
      statement = build()
      checkSize(statement.places)
      this.compiled.set(shape, statement)
    }
    return { statement, parameters: statement.places.map((place) => values[place]) }
  }
}
