import type { Concurrency } from '../joining.js'
import type { Awaitable, Store, Table } from '../store.js'
import type { Database } from './database.js'
import { refusingSelfWaits } from './postgres/self-wait.js'
import type { Queries, Query } from './queries.js'
import type { Schema } from './schema/schema.js'
import { Session } from './session.js'
import type { Run } from './statement.js'
import { Connection, Transaction } from './transaction.js'

/** A store on an open database, outside any transaction. */
export class Root extends Session {
  readonly read: Run = this.database.run

  /** @param callers the open transactions whose work makes the calls, and waits for them. */
  constructor(
    database: Database,
    schema: Schema,
    private readonly tables: WeakMap<Table, Queries> = new WeakMap(),
    private readonly callers: readonly Run[] = [],
  ) {
    super(database, schema)
  }

  get concurrency(): Concurrency {
    const { database, schema, tables } = this
    const beside = (callers: readonly Store[]): Store =>
      new Root(
        database,
        schema,
        tables,
        callers.map((caller) => (caller as Transaction).read),
      )
    return { readsWait: database.blocks === 'everything', beside: database.blocks === 'nothing' ? beside : undefined }
  }

  protected override get scratch(): Run {
    return this.database.scratch ?? this.read
  }

  known(table: Table): Queries | undefined {
    return this.tables.get(table)
  }

  protected remember(table: Table, queries: Queries): void {
    this.tables.set(table, queries)
  }

  forget(table: Table): void {
    this.tables.delete(table)
  }

  atomically<T>(work: (run: Run) => Promise<T>): Promise<T> {
    const { database, callers } = this
    if (callers.length === 0) return database.transaction(work)
    return database.transaction(async (run) => work(await refusingSelfWaits(run, callers)), true)
  }

  async transaction<T>(work: (store: Store) => Promise<T>): Promise<T> {
    let thrown: { error: unknown } | undefined
    const remember = (error: unknown): never => {
      thrown = { error }
      throw error
    }
    try {
      return await this.atomically((run) =>
        new Transaction(this, new Connection(this.database, run), 0).perform(work).catch(remember),
      )
    } catch (error) {
      // What `work` threw is its own, however much it looks like a driver's error.
      if (thrown) throw thrown.error
      return this.fail(error)
    }
  }

  protected write({ statement, parameters }: Query): Awaitable<unknown[][]> {
    if (this.callers.length === 0) return this.database.write(statement, parameters)
    return this.atomically(async (run) => run(statement, parameters))
  }
}
