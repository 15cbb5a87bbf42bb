import { UsageError } from '../../../../errors/index.js'
import type { Run } from '../statement.js'
import { settingsOf } from './database.js'

const CHECK_MS = 100

/** Cancels a process's statement if it waits for this session, or for one that does. */
const CANCEL_IF_WAITING = {
  sql: `with recursive blockers (pid) as (
      select unnest(pg_blocking_pids($1)) union select unnest(pg_blocking_pids(pid)) from blockers)
    select pg_cancel_backend($1)::text from blockers where pid = pg_backend_pid()`,
}

/**
 * Watches a transaction that was begun from inside others. PostgreSQL cannot know that those wait for it, so where it
 * waits for one of them in turn, it sees no deadlock.
 */
export async function refusingSelfWaits(run: Run, callers: readonly Run[]): Promise<Run> {
  const { pid } = await settingsOf(run)
  return async (statement, parameters) => {
    let checking: Promise<boolean> | undefined
    const check = async (): Promise<boolean> => {
      for (const caller of callers)
        if ((await Promise.resolve(caller(CANCEL_IF_WAITING, [pid])).catch(() => [])).length > 0) return true
      checking = undefined
      return false
    }
    const timer = setInterval(() => {
      checking ??= check()
    }, CHECK_MS)
    try {
      return await run(statement, parameters)
    } catch (error) {
      if (!(await checking)) throw error
      throw new UsageError(
        "This write waits for a lock of the transaction that it was called from. Write through that transaction: in a handler, use the context's records or recordsOf",
      )
    } finally {
      clearInterval(timer)
    }
  }
}
