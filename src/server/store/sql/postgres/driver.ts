import type pg from 'pg'
import { WAIT_MS } from '../../failures.js'
import type { Database } from '../database.js'
import { loadDriver } from '../load-driver.js'
import { hashOf, type Run, type Statement } from '../statement.js'
import { type Link, onPool, SERVER_WAIT_MS, settingsOf } from './database.js'

/** A connection never forgets a prepared statement, so only this many get a name. */
const MAX_PREPARED = 500
/** How long a connection gets to say goodbye. */
const GOODBYE_MS = 500

type Client = pg.PoolClient & Pick<pg.Client, 'connection'> & { readonly processID?: number }

/** Names statements by their SQL, so a name never stands for other SQL, whoever else shares the session. */
function namer(): (statement: Statement) => string | undefined {
  const names = new Map<string, string>()
  return ({ sql }) => {
    if (names.size < MAX_PREPARED && !names.has(sql)) names.set(sql, `resourcery_${hashOf(sql).slice(0, 40)}`)
    return names.get(sql)
  }
}

const runOn =
  (client: Client, nameOf?: ReturnType<typeof namer>): Run =>
  async (statement, parameters) => {
    const name = parameters.length > 0 && !statement.once ? nameOf?.(statement) : undefined
    return (await client.query({ text: statement.sql, name, values: [...parameters], rowMode: 'array' })).rows ?? []
  }

/**
 * A pooler such as PgBouncer tells its client a process id of its own making. Behind one, the next statement may run in
 * another session, so none is prepared and the session gets no settings.
 */
async function setUp(client: Client, nameOf: ReturnType<typeof namer>): Promise<Omit<Link, 'release'>> {
  const run = runOn(client)
  const { pid, statementMs } = await settingsOf(run)
  if (pid !== client.processID) return { run, statementMs, isBounded: false }
  await run(
    { sql: `set lock_timeout = ${SERVER_WAIT_MS}; set statement_timeout = ${statementMs || SERVER_WAIT_MS}` },
    [],
  )
  return { run: runOn(client, nameOf), statementMs, isBounded: true }
}

export async function openPostgres(url: string, size: number): Promise<Database> {
  const { Pool } = await loadDriver<typeof pg>('pg', 'PostgreSQL')
  const pool = new Pool({
    connectionString: url,
    max: size,
    allowExitOnIdle: true,
    keepAlive: true,
    connectionTimeoutMillis: WAIT_MS,
  })
  const nameOf = namer()
  const links = new WeakMap<Client, Omit<Link, 'release'>>()
  const clients = new Set<Client>()
  const cut = (client: Client): void => void client.connection.stream.destroy()
  // An error event with no listener ends the process. The pool drops the connection, and its next query fails.
  const ignore = (): void => {}
  pool.on('error', ignore).on('connect', (client) => {
    clients.add(client as Client)
    client.on('error', ignore).on('end', () => clients.delete(client as Client))
  })

  return onPool({
    size,
    async connect() {
      const client = (await pool.connect()) as Client
      const release = (lost: boolean): void => {
        // A database that has gone silent would never answer a polite goodbye.
        if (lost) cut(client)
        client.release(lost)
      }
      if (!links.has(client)) {
        const timer = setTimeout(cut, WAIT_MS, client)
        try {
          links.set(client, await setUp(client, nameOf))
        } catch (error) {
          release(true)
          throw error
        } finally {
          clearTimeout(timer)
        }
      }
      return { ...(links.get(client) as Link), release }
    },
    end: () =>
      new Promise((resolve) => {
        const finish = (): void => {
          for (const client of clients) cut(client)
          resolve()
        }
        const timer = setTimeout(finish, GOODBYE_MS)
        pool.end(() => {
          // The sockets that are left keep no process running.
          timer.unref()
          resolve()
        })
      }),
  })
}
