// Transactions and bounded waits on any pool of PostgreSQL connections.
import { closed, unavailable, WAIT_MS } from '../../failures.js'
import { Lock } from '../../lock.js'
import type { Awaitable } from '../../store.js'
import { type Database, settle } from '../database.js'
import type { Run, Statement } from '../statement.js'
import { postgres, timedOut } from './dialect.js'

/** The database is told to give up this much sooner than the store does, so that the connection survives. */
const MARGIN_MS = 200
/** The longest that the database lets a statement wait for a lock, or run where it has no limit of its own. */
export const SERVER_WAIT_MS: number = WAIT_MS - MARGIN_MS
/** What a write still gets, however long it has queued. */
const LEAST_WAIT_MS = 300

/** A connection that has been taken from a pool. */
export interface Link {
  readonly run: Run
  /** The `statement_timeout` that the database or the URL sets; 0 for none. */
  readonly statementMs: number
  /** The session itself has the bounds, so a write needs no transaction for them. */
  readonly isBounded: boolean
  /** @param lost it may be broken, or still be running a statement. */
  release(lost: boolean): void
}

export interface Pool {
  readonly size: number
  connect(): Promise<Link>
  /** Closes every connection, in use or not. */
  end(): Awaitable<void>
}

const SETTINGS = {
  sql: `select pg_backend_pid()::text as pid,
    (extract(epoch from current_setting('statement_timeout')::interval) * 1000)::text as ms`,
}

/** The process that serves a connection just now, and the limit that its statements have. */
export async function settingsOf(run: Run): Promise<{ pid: number; statementMs: number }> {
  const [row] = await run(SETTINGS, [])
  return { pid: Number(row?.[0]), statementMs: Number(row?.[1]) }
}

/** Rejects with a 503 after `ms`, and then calls `late`. */
function within<T>(ms: number, pending: Awaitable<T>, late: () => void): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      late()
      reject(unavailable('The database did not answer in time; try again'))
    }, ms)
    Promise.resolve(pending)
      .then(resolve, reject)
      .then(() => clearTimeout(timer))
  })
}

const UNBOUNDED: Statement = { sql: 'set local statement_timeout = 0' }

/** One call's use of a connection. No statement outlasts its bound, even where the database has gone silent. */
class Lease {
  private lost: { error: unknown } | undefined
  private readonly statementMs: number

  constructor(
    readonly link: Link,
    private readonly waitMs: number,
  ) {
    this.statementMs = link.statementMs || waitMs
  }

  /** The bounds are local, because behind a pooler the session is shared with other programs. */
  private get bounds(): string {
    return `set local lock_timeout = ${this.waitMs}; set local statement_timeout = ${this.statementMs}`
  }

  readonly run: Run = async (statement, parameters) => {
    if (this.lost) throw this.lost.error
    if (!statement.slow) return this.send(statement, parameters)
    await this.send(UNBOUNDED, [])
    const rows = await this.send(statement, parameters)
    await this.send({ sql: this.bounds }, [])
    return rows
  }

  private async send(statement: Statement, parameters: readonly unknown[]): Promise<unknown[][]> {
    let late = false
    try {
      const rows = this.link.run(statement, parameters)
      return await (statement.slow ? rows : within(this.statementMs + MARGIN_MS, rows, () => (late = true)))
    } catch (error) {
      if (late || timedOut(error) || postgres.failure(error)?.kind === 'down') this.lost = { error }
      throw error
    }
  }

  transaction<T>(work: (run: Run) => Promise<T>): Promise<T> {
    return settle(this.run, async (run) => {
      // Under a stricter default, a row lock that had to wait would end in an error.
      await run({ sql: `begin isolation level read committed; ${this.bounds}` }, [])
      return work(run)
    })
  }

  release(): void {
    this.link.release(this.lost !== undefined)
  }
}

/** A database on a pool. Writes leave one connection free, so reads go on while writes wait for a lock. */
export function onPool(pool: Pool): Database {
  const writers = new Lock(Math.max(1, pool.size - 1))
  let calls = 0
  let whenIdle: (() => void) | undefined

  async function leased<T>(waitMs: number, use: (lease: Lease) => Awaitable<T>): Promise<T> {
    const connecting = pool.connect()
    const giveBack = (): unknown =>
      connecting.then(
        (link) => link.release(false),
        () => {},
      )
    const lease = new Lease(await within(waitMs + MARGIN_MS, connecting, giveBack), waitMs)
    try {
      return await use(lease)
    } finally {
      lease.release()
    }
  }

  /** The time that a write has queued counts toward its wait for a lock. */
  function queued<T>(use: (lease: Lease, waited: boolean) => Awaitable<T>): Promise<T> {
    if (!writers.held) return writers.run(() => leased(SERVER_WAIT_MS, (lease) => use(lease, false)))
    const start = performance.now()
    return writers.run(() => {
      const waited = Math.round(performance.now() - start)
      return leased(Math.max(LEAST_WAIT_MS, SERVER_WAIT_MS - waited), (lease) => use(lease, waited > MARGIN_MS))
    })
  }

  async function counted<T>(call: () => Promise<T>): Promise<T> {
    if (whenIdle) throw closed()
    calls++
    try {
      return await call()
    } finally {
      if (--calls === 0) (whenIdle as (() => void) | undefined)?.()
    }
  }

  return {
    dialect: postgres,
    blocks: pool.size > 1 ? 'nothing' : 'everything',
    run: (statement, parameters) => counted(() => leased(SERVER_WAIT_MS, ({ run }) => run(statement, parameters))),
    write: (statement, parameters) =>
      counted(() =>
        queued((lease, waited) =>
          lease.link.isBounded && !waited
            ? lease.run(statement, parameters)
            : lease.transaction(async (run) => run(statement, parameters)),
        ),
      ),
    transaction: (work, urgent) =>
      counted(() =>
        urgent
          ? leased(SERVER_WAIT_MS, (lease) => lease.transaction(work))
          : queued((lease) => lease.transaction(work)),
      ),
    async close() {
      const idle = new Promise<void>((resolve) => {
        whenIdle = resolve
      })
      if (calls > 0) await within(WAIT_MS, idle, () => {}).catch(() => {})
      await pool.end()
    },
  }
}
