import type { Awaitable } from '../store.js'
import type { Dialect } from './dialect.js'
import type { Run, Statement } from './statement.js'

/** A driver: connections to one database. Every call ends within a bound, and is a 503 once `close` has been called. */
export interface Database {
  readonly dialect: Dialect
  /** What an open transaction keeps waiting. */
  readonly blocks: 'everything' | 'writes' | 'nothing'
  /** Runs a statement that only reads, outside any transaction. */
  readonly run: Run
  /** Runs one statement that writes, and commits it. */
  readonly write: Run
  /** Runs statements on temporary tables, on a connection that no transaction uses. */
  readonly scratch?: Run | undefined
  /**
   * Begins, runs `work` on a connection of its own, then commits or rolls back.
   * @param urgent another transaction waits for this one, so it must not queue behind that one.
   */
  transaction<T>(work: (run: Run) => Promise<T>, urgent?: boolean): Promise<T>
  close(): Awaitable<void>
}

export const COMMIT: Statement = { sql: 'commit' }
export const ROLLBACK: Statement = { sql: 'rollback' }

/** Runs `work` and commits, or rolls back, in a transaction that has begun. */
export async function settle<T>(
  run: Run,
  work: (run: Run) => Promise<T>,
  commit: () => unknown = () => run(COMMIT, []),
): Promise<T> {
  try {
    const result = await work(run)
    await commit()
    return result
  } catch (error) {
    try {
      await run(ROLLBACK, [])
    } catch {
      // The database has rolled back by itself, or the connection is gone. The first error says why.
    }
    throw error
  }
}
