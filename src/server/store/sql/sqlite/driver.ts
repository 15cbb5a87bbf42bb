import { LRUCache } from 'lru-cache'
import { UsageError } from '../../../../errors/index.js'
import { unavailable, WAIT_MS } from '../../failures.js'
import { Lock } from '../../lock.js'
import type { Awaitable } from '../../store.js'
import { type Database, type Run, type Statement, settle } from '../database.js'
import { loadDriver } from '../load-driver.js'
import { sqlite } from './dialect.js'

type Prepared = (parameters: readonly unknown[]) => unknown[][]

interface Handle {
  prepare(statement: Statement): Prepared
  close(): void
}

interface Driver<DriverStatement> {
  new (file: string): { prepare(sql: string): DriverStatement; exec(sql: string): void; close(): void }
}

interface NodeStatement {
  setReadBigInts(on: boolean): void
  setReturnArrays?(on: boolean): void
  all(...parameters: unknown[]): unknown[][]
}

interface LibsqlStatement {
  readonly reader: boolean
  raw(on: boolean): void
  safeIntegers(on: boolean): void
  run(parameters: readonly unknown[]): void
  get(parameters: readonly unknown[]): unknown[] | undefined
  all(parameters: readonly unknown[]): unknown[][]
}

/** `node:sqlite`, from the version on that gives rows as lists. */
function builtIn(): ((file: string) => Handle) | undefined {
  const module = globalThis.process?.getBuiltinModule?.('node:sqlite') as
    | { DatabaseSync: Driver<NodeStatement>; StatementSync?: { prototype: NodeStatement } }
    | undefined
  if (!module?.StatementSync?.prototype.setReturnArrays) return undefined
  return (file) => {
    const database = new module.DatabaseSync(file)
    return {
      prepare({ sql }) {
        const statement = database.prepare(sql)
        statement.setReadBigInts(true)
        statement.setReturnArrays?.(true)
        return (parameters) => statement.all(...parameters)
      },
      close: () => database.close(),
    }
  }
}

async function libsql(): Promise<(file: string) => Handle> {
  const Libsql = await loadDriver<Driver<LibsqlStatement>>('libsql', 'SQLite')
  return (file) => {
    const database = new Libsql(file)
    return {
      prepare({ sql, single }) {
        // libsql leaves a prepared statement running once it has met a lock, which would block every later commit.
        if (/^(?:begin|commit|pragma)\b/.test(sql))
          return () => {
            database.exec(sql)
            return []
          }
        const statement = database.prepare(sql)
        if (!statement.reader)
          return (parameters) => {
            statement.run(parameters)
            return []
          }
        statement.raw(true)
        statement.safeIntegers(true)
        if (!single) return (parameters) => statement.all(parameters)
        // For one row, `get` takes a third of the time of `all`.
        return (parameters) => {
          const row = statement.get(parameters)
          return row ? [row] : []
        }
      },
      close: () => database.close(),
    }
  }
}

function runner(handle: Handle): Run {
  const statements = new LRUCache<string, Prepared>({ max: 1000 })
  return (statement, parameters) => {
    let prepared = statements.get(statement.sql)
    if (!prepared) {
      prepared = handle.prepare(statement)
      statements.set(statement.sql, prepared)
    }
    try {
      return prepared(parameters)
    } catch (error) {
      // libsql would run a statement that has failed with its old parameters.
      statements.delete(statement.sql)
      throw error
    }
  }
}

/** Tries again while another process holds a lock. SQLite's own way of waiting would stop the event loop. */
export async function whenFree<T>(attempt: () => Awaitable<T>, deadline: number = Date.now() + WAIT_MS): Promise<T> {
  for (;;) {
    try {
      return await attempt()
    } catch (error) {
      if (sqlite.failure(error)?.kind !== 'busy' || Date.now() >= deadline) throw error
      await new Promise((resolve) => setTimeout(resolve, 1 + Math.random() * 9))
    }
  }
}

export const BEGIN_IMMEDIATE: Statement = { sql: 'begin immediate' }

/** The connection that reads a file. In WAL mode it waits only while another process recovers or closes the file. */
function reader(open: () => Handle): { run: Run; close(): void } {
  let handle: Handle | undefined
  let run: Run | undefined
  const close = (): void => {
    handle?.close()
    handle = run = undefined
  }
  return {
    run(statement, parameters) {
      try {
        if (!run) {
          handle = open()
          run = runner(handle)
          run({ sql: 'pragma busy_timeout = 1000' }, [])
        }
        return run(statement, parameters)
      } catch (error) {
        // A statement that libsql left running would hold this connection to old data.
        close()
        throw error
      }
    },
    close,
  }
}

const PRAGMAS = ['busy_timeout = 0', 'journal_mode = wal', 'synchronous = full', 'foreign_keys = on']

/** A file has one connection that writes and one that reads, so a read neither waits nor sees uncommitted rows. */
export async function openSqlite(file: string): Promise<Database> {
  const open = builtIn() ?? (await libsql())
  let handle: Handle | undefined
  let write: Run
  try {
    handle = open(file)
    write = runner(handle)
    for (const pragma of PRAGMAS) await whenFree(() => write({ sql: `pragma ${pragma}` }, []))
  } catch (cause) {
    handle?.close()
    if (sqlite.failure(cause)) throw unavailable('sqlStore cannot open its file just now', cause)
    throw new UsageError(`sqlStore cannot open ${file} as a SQLite database: ${(cause as Error).message}`, { cause })
  }
  // Its full path, since the reader opens later and the working folder may change. A database in memory has none.
  const [main] = await whenFree(() => write({ sql: "select file from pragma_database_list where name = 'main'" }, []))
  const second = main?.[0] ? reader(() => open(String(main[0]))) : undefined
  const lock = new Lock()
  const inTurn: Run = (statement, parameters) =>
    lock.held ? lock.run(() => write(statement, parameters)) : write(statement, parameters)
  return {
    dialect: sqlite,
    run: second?.run ?? inTurn,
    transaction(work) {
      const deadline = Date.now() + WAIT_MS
      return lock.run(async () => {
        await whenFree(() => write(BEGIN_IMMEDIATE, []), deadline)
        return settle(write, work)
      })
    },
    close: () =>
      lock.run(async () => {
        second?.close()
        try {
          // libsql closes a file only once its statements are collected. This makes it whole, for a copy, right now.
          await write({ sql: 'pragma wal_checkpoint(truncate)' }, [])
        } finally {
          handle.close()
        }
      }),
  }
}
