import { UsageError } from '../../../../errors/index.js'
import { closed, unavailable, WAIT_MS } from '../../failures.js'
import { Lock } from '../../lock.js'
import type { Awaitable } from '../../store.js'
import { COMMIT, type Database, ROLLBACK, settle } from '../database.js'
import type { Run, Statement } from '../statement.js'
import { sqlite } from './dialect.js'
import { type Handle, loadLibrary, runner } from './library-driver.js'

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

const BEGIN: Statement = { sql: 'begin' }
/** It takes the lock for reading, and libsql runs it to its end even where it cannot. */
const READ_LOCK: Statement = { sql: 'pragma schema_version' }

/** A connection that reads a file. It opens at its first use. */
function reader(open: () => Handle, pragmas: readonly string[] = []): { run: Run; close(): void } {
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
          for (const pragma of ['busy_timeout = 0', ...pragmas]) run({ sql: `pragma ${pragma}` }, [])
        }
        return run(statement, parameters)
      } catch (error) {
        // A statement that libsql left running would hold this connection to old data.
        if (statement !== READ_LOCK) close()
        throw error
      }
    },
    close,
  }
}

/** Takes the lock before each statement, so that none meets one and costs the connection its temporary tables. */
const lockingFirst =
  (run: Run): Run =>
  (statement, parameters) => {
    run(BEGIN, [])
    try {
      run(READ_LOCK, [])
    } catch (error) {
      run(ROLLBACK, [])
      throw error
    }
    const rows = run(statement, parameters)
    run(COMMIT, [])
    return rows
  }

/**
 * Answers at once unless the file is locked. In WAL mode it is so only while another process recovers or closes it;
 * in the other modes, also during every commit.
 */
const patient =
  (run: Run): Run =>
  (statement, parameters) => {
    try {
      return run(statement, parameters)
    } catch (error) {
      if (sqlite.failure(error)?.kind !== 'busy') throw error
      return whenFree(() => run(statement, parameters))
    }
  }

const PRAGMAS = ['busy_timeout = 0', 'synchronous = full', 'foreign_keys = on']
const SCRATCH_PRAGMAS = ['temp_store = file', 'temp.cache_size = -32000']

async function openWriter(open: (file: string) => Handle, file: string, migrate: boolean): Promise<[Handle, Run]> {
  const files = globalThis.process?.getBuiltinModule?.('node:fs')
  if (!migrate && !/^(?::memory:$|file:)/.test(file) && files?.existsSync(file) === false)
    throw new UsageError(`There is no file ${file}, and with migrate: false sqlStore makes none`)
  let handle: Handle | undefined
  try {
    handle = open(file)
    const write = runner(handle)
    for (const pragma of PRAGMAS) await whenFree(() => write({ sql: `pragma ${pragma}` }, []))
    // The journal's mode is kept in the file, so it counts as part of the schema.
    if (migrate)
      await whenFree(() => write({ sql: 'pragma journal_mode = wal' }, [])).catch((error) => {
        if (sqlite.failure(error)?.kind !== 'read-only') throw error
      })
    return [handle, write]
  } catch (cause) {
    handle?.close()
    if (sqlite.failure(cause)) throw unavailable('sqlStore cannot open its file just now', cause)
    throw new UsageError(`sqlStore cannot open ${file} as a SQLite database: ${(cause as Error).message}`, { cause })
  }
}

/** A file has one connection that writes and one that reads, so a read neither waits nor sees uncommitted rows. */
export async function openSqlite(file: string, migrate: boolean): Promise<Database> {
  const open = await loadLibrary()
  const [handle, direct] = await openWriter(open, file, migrate)
  // Its full path, since the readers open later and the working folder may change. A database in memory has none.
  const [main] = await whenFree(() => direct({ sql: "select file from pragma_database_list where name = 'main'" }, []))
  const reopen = main?.[0] ? (): Handle => open(String(main[0])) : undefined
  const second = reopen && reader(reopen)
  const third = reopen && reader(reopen, SCRATCH_PRAGMAS)
  const lock = new Lock()
  let isClosed = false
  const whileOpen =
    (run: Run): Run =>
    (statement, parameters) => {
      if (isClosed) throw closed()
      return run(statement, parameters)
    }
  const write = whileOpen(direct)
  const inTurn: Run = (statement, parameters) =>
    lock.held ? lock.run(() => write(statement, parameters)) : write(statement, parameters)
  const transaction: Database['transaction'] = (work) => {
    const deadline = Date.now() + WAIT_MS
    return lock.run(async () => {
      await whenFree(() => write(BEGIN_IMMEDIATE, []), deadline)
      // Outside WAL mode, a commit waits for other programs' reads.
      return settle(write, work, () => whenFree(() => write(COMMIT, [])))
    })
  }
  const shut = (inTransaction: boolean): void => {
    isClosed = true
    second?.close()
    third?.close()
    try {
      if (inTransaction) direct(ROLLBACK, [])
      // libsql closes a file only once its statements are collected. This makes it whole, for a copy, right now.
      direct({ sql: 'pragma wal_checkpoint(truncate)' }, [])
    } catch {
      // The file is read-only or in use, and its log stays beside it with every commit.
    }
    handle.close()
  }
  return {
    dialect: sqlite,
    blocks: second ? 'writes' : 'everything',
    run: second ? patient(whileOpen(second.run)) : inTurn,
    scratch: third && patient(whileOpen(lockingFirst(third.run))),
    write: (statement, parameters) => transaction(async (run) => run(statement, parameters)),
    transaction,
    // A transaction that outlasts the wait is rolled back.
    close: () => lock.run(() => shut(false)).catch(() => shut(true)),
  }
}
