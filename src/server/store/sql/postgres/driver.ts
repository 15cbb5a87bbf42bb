import type pg from 'pg'
import { WAIT_MS } from '../../failures.js'
import { type Database, type Run, type Statement, settle } from '../database.js'
import { loadDriver } from '../load-driver.js'
import { postgres } from './dialect.js'

/** A connection never forgets a prepared statement, so only this many get a name. */
const MAX_PREPARED = 500

export const BOUND_LOCKS: Statement = { sql: `set local lock_timeout = ${WAIT_MS}` }
// Under a stricter default, a row lock that had to wait would end in an error.
export const BEGIN: Statement = { sql: 'begin isolation level read committed' }

/** pg's `query_timeout` has passed. The statement may run on, or, if it waited behind one, never be sent. */
export const timedOut = (error: unknown): boolean => error instanceof Error && error.message === 'Query read timeout'

export async function openPostgres(url: string): Promise<Database> {
  const { Pool } = await loadDriver<typeof pg>('pg', 'PostgreSQL')
  const pool = new Pool({
    connectionString: url,
    allowExitOnIdle: true,
    keepAlive: true,
    connectionTimeoutMillis: WAIT_MS,
  })
  // An error event with no listener ends the process. The pool drops the connection, and its next query fails.
  const ignore = (): void => {}
  pool.on('error', ignore).on('connect', (client) => client.on('error', ignore))

  const names = new Map<string, string>()
  const runOn =
    (client: pg.Pool | pg.PoolClient): Run =>
    async ({ sql }, parameters) => {
      if (parameters.length > 0 && names.size < MAX_PREPARED && !names.has(sql))
        names.set(sql, `resourcery_${names.size}`)
      return (await client.query({ text: sql, name: names.get(sql), values: [...parameters], rowMode: 'array' })).rows
    }

  return {
    dialect: postgres,
    run: runOn(pool),
    async transaction(work) {
      const client = await pool.connect()
      let lost = false
      const run: Run = async (statement, parameters) => {
        try {
          return await runOn(client)(statement, parameters)
        } catch (error) {
          lost ||= timedOut(error) || postgres.failure(error)?.kind === 'down'
          throw error
        }
      }
      try {
        await run({ sql: `${BEGIN.sql}; ${BOUND_LOCKS.sql}` }, [])
        return await settle(run, work)
      } finally {
        client.release(lost)
      }
    },
    async close() {
      // A pool that is ending neither serves nor refuses those that wait for a connection.
      while (pool.waitingCount > 0) await new Promise((resolve) => setTimeout(resolve, 10))
      await pool.end()
    },
  }
}
