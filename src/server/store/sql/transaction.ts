import { UsageError } from '../../../errors/index.js'
import { ended } from '../failures.js'
import { Lock } from '../lock.js'
import type { Store, Table } from '../store.js'
import type { Database } from './database.js'
import type { Queries, Query } from './queries.js'
import { Session } from './session.js'
import type { Run } from './statement.js'

/** The connection that a transaction and those nested in it share. */
export class Connection {
  /** A failure after which the database takes nothing but a rollback. A commit would then lose writes in silence. */
  broken: { error: unknown } | undefined
  private last: Promise<unknown> = Promise.resolve()

  constructor(
    private readonly database: Database,
    private readonly direct: Run,
  ) {}

  /** Keeps other statements from coming between those of `work`. */
  alone<T>(work: () => Promise<T>): Promise<T> {
    const result = this.last.then(work)
    this.last = result.catch(() => {})
    return result
  }

  readonly run: Run = async (statement, parameters) => {
    if (this.broken) throw this.broken.error
    try {
      return await this.direct(statement, parameters)
    } catch (error) {
      const { dialect } = this.database
      // SQLite as a rule undoes only the statement that broke a constraint; PostgreSQL gives up on the transaction.
      const kind = dialect.failure(error)?.kind
      if (dialect.name === 'postgres' || kind === undefined || kind === 'down' || (await this.rolledBack()))
        this.broken = { error }
      throw error
    }
  }

  /** A SQLite constraint may say `on conflict rollback`. `begin` succeeds only if that has ended the transaction. */
  private async rolledBack(): Promise<boolean> {
    try {
      await this.direct({ sql: 'begin' }, [])
      return true
    } catch {
      return false
    }
  }

  async savepoint<T>(name: string, run: Run, work: () => Promise<T>): Promise<T> {
    const release = { sql: `release savepoint ${name}` }
    await run({ sql: `savepoint ${name}` }, [])
    try {
      const result = await work()
      await run(release, [])
      return result
    } catch (error) {
      const first = this.broken
      this.broken = undefined
      try {
        await run({ sql: `rollback to savepoint ${name}` }, [])
        await run(release, [])
      } catch (second) {
        this.broken = first ?? { error: second }
      }
      throw error
    }
  }
}

/** The store that a transaction's work gets. */
export class Transaction extends Session {
  /** A nested transaction holds it, so that its rollback undoes no write of this one. */
  private readonly lock = new Lock()
  /** It keeps its own, because a rollback takes back the columns that it added. */
  private readonly tables = new WeakMap<Table, Queries>()
  private done = false

  constructor(
    private readonly parent: Session,
    private readonly connection: Connection,
    private readonly depth: number,
  ) {
    super(parent.database, parent.schema)
  }

  private get over(): boolean {
    return this.done || (this.parent instanceof Transaction && this.parent.over)
  }

  /** Once it is over, its connection may be another's. */
  private readonly run: Run = (statement, parameters) =>
    this.over ? Promise.reject(ended()) : this.connection.alone(async () => this.connection.run(statement, parameters))

  readonly read: Run = (statement, parameters) => (this.over ? this.parent.read : this.run)(statement, parameters)

  known(table: Table): Queries | undefined {
    return this.tables.get(table) ?? this.parent.known(table)
  }

  protected remember(table: Table, queries: Queries): void {
    this.tables.set(table, queries)
  }

  forget(table: Table): void {
    this.tables.delete(table)
    this.parent.forget(table)
  }

  async perform<T>(work: (store: Store) => Promise<T>): Promise<T> {
    let result: T
    try {
      result = await work(this)
    } finally {
      this.done = true
      await this.connection.alone(async () => {})
    }
    if (this.lock.held) throw new UsageError('A transaction ended while it was still writing; await every write in it')
    if (this.connection.broken) this.fail(this.connection.broken.error)
    return result
  }

  atomically<T>(work: (run: Run) => Promise<T>): Promise<T> {
    const run: Run = async (statement, parameters) => {
      try {
        return await this.run(statement, parameters)
      } catch (error) {
        return this.fail(error)
      }
    }
    return this.lock.run(() => this.connection.savepoint(`level_${this.depth}`, run, () => work(this.run)))
  }

  transaction<T>(work: (store: Store) => Promise<T>): Promise<T> {
    return this.atomically(() => new Transaction(this, this.connection, this.depth + 1).perform(work))
  }

  protected write({ statement, parameters }: Query, mayClash: boolean): Promise<unknown[][]> {
    const { connection } = this
    return this.lock.run(() => {
      if (!mayClash || this.database.dialect.name === 'sqlite' || this.over) return this.run(statement, parameters)
      return connection.alone(() =>
        connection.savepoint('one_write', connection.run, async () => connection.run(statement, parameters)),
      )
    })
  }
}
