import { own } from '../../../formats/plain.js'
import { chain } from '../chain.js'
import type { Awaitable, Condition, Row, Selection, Store, Table } from '../store.js'
import { type Database, quote, type Run } from './database.js'
import type { Layout } from './layout.js'
import { Queries, type Query } from './queries.js'
import { migrate, readyLayout } from './schema/migrate.js'
import { translate } from './translate.js'

/** Moves a sequence past an id that a caller chose, as SQLite does. A new or restarted one has no last value. */
const ADVANCE_SEQUENCE = {
  sql: `select setval(name, $3)::text from (select pg_get_serial_sequence($1, $2)::regclass as name) as sequence
    where $3 > coalesce(pg_sequence_last_value(name), nextval(name))`,
}

/** What is the same inside a transaction and outside. */
export abstract class Session implements Store {
  /** A transaction keeps its own, because a rollback takes back the columns that it added. */
  protected readonly tables = new WeakMap<Table, Queries>()

  constructor(readonly database: Database) {}

  abstract known(table: Table): Queries | undefined
  abstract forget(table: Table): void
  /** Runs a statement that only reads. */
  abstract readonly read: Run
  /** Runs `work` so that a failure changes nothing. */
  abstract atomically<T>(work: (run: Run) => Promise<T>): Promise<T>
  abstract transaction<T>(work: (store: Store) => Promise<T>): Promise<T>
  /** Runs one statement that writes. `mayClash` says that its caller may well catch a failure and go on. */
  protected abstract write(query: Query, mayClash: boolean): Awaitable<unknown[][]>

  async prepare(table: Table): Promise<void> {
    await this.load(table)
  }

  select(table: Table, selection: Selection): Awaitable<Row[]> {
    const queries = this.known(table)
    if (!queries) return this.load(table).then(() => this.select(table, selection))
    const query = queries.select(selection)
    return query ? chain(this.ask(query), (rows) => rows.map(queries.layout.row)) : []
  }

  count(table: Table, where: readonly Condition[]): Awaitable<number> {
    return chain(this.queries(table), (queries) =>
      chain(this.ask(queries.count(where)), (rows) => Number(rows[0]?.[0])),
    )
  }

  async insert(table: Table, values: Row): Promise<Row> {
    const queries = await this.queries(table)
    const { layout } = queries
    const { key, dialect } = layout
    const query = queries.insert(values)
    const id = own(values, table.key) ?? null
    if (id !== null && dialect.name === 'postgres' && key.cast === 'bigint' && key.found.fallback !== null)
      await this.ask({ statement: ADVANCE_SEQUENCE, parameters: [quote(table.name), key.found.name, key.find(id)] })
    const [row] = await this.change(layout, query, values)
    return layout.row(row as unknown[])
  }

  async update(table: Table, key: unknown, values: Row): Promise<Row | undefined> {
    const queries = await this.queries(table)
    const query = queries.update(key, values)
    const [row] = query ? await this.change(queries.layout, query, values) : []
    return row && queries.layout.row(row)
  }

  async delete(table: Table, where: readonly Condition[]): Promise<number> {
    const queries = await this.queries(table)
    return (await this.change(queries.layout, queries.delete(where))).length
  }

  /** Reads, with a driver's errors translated. */
  ask({ statement, parameters }: Query): Awaitable<unknown[][]> {
    try {
      const rows = this.read(statement, parameters)
      return rows instanceof Promise ? rows.catch((error) => this.fail(error)) : rows
    } catch (error) {
      return this.fail(error)
    }
  }

  fail(error: unknown, layout?: Layout): never {
    throw translate(this.database.dialect, error, layout)
  }

  private queries(table: Table): Awaitable<Queries> {
    return this.known(table) ?? this.load(table)
  }

  private async load(table: Table): Promise<Queries> {
    const { dialect } = this.database
    try {
      let layout = await readyLayout(dialect, this.read, table)
      layout ??= await this.atomically((run) => migrate(dialect, run, table))
      const queries = new Queries(layout)
      this.forget(table)
      this.tables.set(table, queries)
      return queries
    } catch (error) {
      return this.fail(error)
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
}
