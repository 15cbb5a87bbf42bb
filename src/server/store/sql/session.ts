import { UsageError } from '../../../errors/index.js'
import { own } from '../../../formats/plain.js'
import { isPromise } from '../../../formats/realm.js'
import { chain } from '../chain.js'
import type { Awaitable, Condition, Row, RowPage, Selection, Store, Table } from '../store.js'
import { Subquery } from '../subqueries.js'
import type { Database } from './database.js'
import type { Layout } from './layout.js'
import { Queries, type Query } from './queries.js'
import type { Schema } from './schema/schema.js'
import { sortedKeys } from './sorted-keys.js'
import { rememberKeys, unusedKey } from './sqlite/keys.js'
import type { Run } from './statement.js'
import { translate } from './translate.js'

/** Moves a sequence past an id that a caller chose, as SQLite does. A new or restarted one has no last value. */
const ADVANCE_SEQUENCE = {
  sql: `select setval(name, $3)::text from (select pg_get_serial_sequence($1, $2)::regclass as name) as sequence
    where $3 > coalesce(pg_sequence_last_value(name), nextval(name))`,
}

/** What is the same inside a transaction and outside. */
export abstract class Session implements Store {
  constructor(
    readonly database: Database,
    readonly schema: Schema,
  ) {}

  abstract known(table: Table): Queries | undefined
  protected abstract remember(table: Table, queries: Queries): void
  abstract forget(table: Table): void
  /** Runs a statement that only reads. */
  abstract readonly read: Run
  /** Runs `work` so that a failure changes nothing. */
  abstract atomically<T>(work: (run: Run) => Promise<T>): Promise<T>
  abstract transaction<T>(work: (store: Store) => Promise<T>): Promise<T>
  /** Runs one statement that writes. `mayClash` says that its caller may well catch a failure and go on. */
  protected abstract write(query: Query, mayClash: boolean): Awaitable<unknown[][]>

  /** Runs statements on temporary tables. */
  protected get scratch(): Run {
    return this.read
  }

  async prepare(table: Table): Promise<void> {
    await this.load(table)
  }

  select(table: Table, selection: Selection): Awaitable<Row[]> {
    return chain(this.queries(table, selection.where), (queries) => {
      const query = queries.select(selection, this.layoutOf)
      return query ? chain(this.ask(query), (rows) => rows.map(queries.layout.row)) : []
    })
  }

  /**
   * The first query leaves out each value that is larger than its share of `maxBytes`, and gives its size. Only where
   * there is such a value does a second one follow, for as many rows as fit.
   */
  page(table: Table, selection: Selection, maxBytes: number): Awaitable<RowPage> {
    const { limit } = selection
    return chain(this.queries(table, selection.where), (queries) => {
      const { layout } = queries
      const query = queries.select({ ...selection, limit: limit + 1 }, this.layoutOf, maxBytes)
      return chain(query ? this.ask(query) : [], (found) => {
        let count = 0
        let bytes = 0
        for (; count < Math.min(found.length, limit) && bytes < maxBytes; count++)
          bytes += Number(found[count]?.[layout.columns.length] ?? 0)
        const more = count < found.length
        if (bytes === 0) return { rows: (more ? found.slice(0, count) : found).map(layout.row), more }
        return chain(this.select(table, { ...selection, limit: count }), (rows) => ({
          rows,
          more: more && rows.length > 0,
        }))
      })
    })
  }

  async *sortedKeys(table: Table, selection: Selection): AsyncGenerator<unknown[]> {
    const queries = await this.queries(table, selection.where)
    try {
      yield* sortedKeys(this.scratch, queries, this.layoutOf, selection)
    } catch (error) {
      this.fail(error)
    }
  }

  count(table: Table, where: readonly Condition[]): Awaitable<number> {
    return chain(this.queries(table, where), (queries) =>
      chain(this.ask(queries.count(where, this.layoutOf)), (rows) => Number(rows[0]?.[0])),
    )
  }

  async insert(table: Table, values: Row): Promise<Row> {
    const queries = await this.queries(table)
    const { layout } = queries
    const { key, dialect, found } = layout
    const query = queries.insert(values)
    const id = own(values, table.key) ?? null
    if (id !== null && dialect.name === 'postgres' && key.cast === 'bigint' && key.found.fallback !== null)
      await this.ask({ statement: ADVANCE_SEQUENCE, parameters: [found.quoted, key.found.name, key.find(id)] })
    const [row] = await (id === null && layout.reusesKeys
      ? this.changeInSteps(layout, async (run) => {
          const { statement, parameters } = queries.insert({ ...values, [table.key]: await unusedKey(run, layout) })
          return run(statement, parameters)
        })
      : this.change(layout, query, values))
    if (!row)
      throw new UsageError(`The table ${table.name} kept no row: a trigger or a rule of it has taken the insert`)
    return layout.row(row)
  }

  async update(table: Table, key: unknown, values: Row): Promise<Row | undefined> {
    const queries = await this.queries(table)
    const { layout } = queries
    const query = queries.update(key, values, this.layoutOf)
    if (!query) return undefined
    const [row] = await (layout.keyIsUnique
      ? this.change(layout, query, values)
      : this.changeInSteps(layout, async (run) => {
          const rows = await run(query.statement, query.parameters)
          if (rows.length < 2) return rows
          throw new UsageError(`Rows of ${table.name} share the same ${layout.key.found.name}, so none was changed`)
        }))
    return row && layout.row(row)
  }

  delete(table: Table, where: readonly Condition[]): Promise<number> {
    return this.deleteSome(table, where)
  }

  async deleteSome(table: Table, where: readonly Condition[], limit?: number): Promise<number> {
    const queries = await this.queries(table, where)
    const { layout } = queries
    const query = queries.delete(where, this.layoutOf, limit)
    if (!layout.reusesKeys) return (await this.change(layout, query)).length
    const rows = await this.changeInSteps(layout, async (run) => {
      await rememberKeys(run, layout)
      return run(query.statement, query.parameters)
    })
    return rows.length
  }

  /** Reads, with a driver's errors translated. */
  ask({ statement, parameters }: Query): Awaitable<unknown[][]> {
    try {
      const rows = this.read(statement, parameters)
      return isPromise(rows) ? rows.catch((error) => this.fail(error)) : rows
    } catch (error) {
      return this.fail(error)
    }
  }

  fail(error: unknown, layout?: Layout): never {
    throw translate(this.database.dialect, error, layout)
  }

  private readonly layoutOf = (table: Table): Layout => (this.known(table) as Queries).layout

  /** A table's queries, once it and every table that the conditions name are known. */
  private queries(table: Table, where: readonly Condition[] = []): Awaitable<Queries> {
    const unknown = this.firstUnknown(table, where)
    return unknown ? this.load(unknown).then(() => this.queries(table, where)) : (this.known(table) as Queries)
  }

  private firstUnknown(table: Table, where: readonly Condition[]): Table | undefined {
    if (!this.known(table)) return table
    for (const { value } of where) {
      const unknown = value instanceof Subquery && this.firstUnknown(value.table, value.where)
      if (unknown) return unknown
    }
    return undefined
  }

  private async load(table: Table): Promise<void> {
    try {
      const layout = await this.schema.prepare(this, table)
      this.forget(table)
      this.remember(table, new Queries(layout))
    } catch (error) {
      this.fail(error)
    }
  }

  private async change(layout: Layout, query: Query, values?: Row): Promise<unknown[][]> {
    const mayClash =
      !!values &&
      (own(values, layout.key.name) !== undefined || layout.found.indexes.filter(({ unique }) => unique).length > 1)
    try {
      return await this.write(query, mayClash)
    } catch (error) {
      return this.fail(error, layout)
    }
  }

  private changeInSteps(layout: Layout, work: (run: Run) => Promise<unknown[][]>): Promise<unknown[][]> {
    return this.atomically(work).catch((error) => this.fail(error, layout))
  }
}
