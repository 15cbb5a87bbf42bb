import { CompiledQuery, type Kysely, sql } from 'kysely'
import { UsageError } from '../../../errors/index.js'
import { Lock } from '../lock.js'
import { type Database, ROLLBACK, settle } from './database.js'
import { type Link, onPool, settingsOf } from './postgres/database.js'
import { timedOut } from './postgres/dialect.js'
import { sqlite } from './sqlite/dialect.js'
import { BEGIN_IMMEDIATE, whenFree } from './sqlite/driver.js'
import { quote, type Run } from './statement.js'

const runOn =
  (kysely: Kysely<unknown>): Run =>
  async (statement, parameters) => {
    const { rows } = await kysely.executeQuery<object>(CompiledQuery.raw(statement.sql, [...parameters]))
    return rows.map(Object.values)
  }

/**
 * After a timeout a transaction may still be open, and would swallow the writes of whoever got its connection next.
 * Kysely cannot drop a connection, so it is kept until a rollback has reached the database.
 */
async function rollBack(run: Run): Promise<void> {
  for (;;) {
    try {
      return void (await run(ROLLBACK, []))
    } catch (error) {
      if (!timedOut(error)) return
    }
  }
}

function onPostgres(kysely: Kysely<unknown>): Database {
  let statementMs: number | undefined
  const connect = (): Promise<Link> =>
    new Promise((resolve, reject) => {
      const held = kysely.connection().execute(async (connection) => {
        const run = runOn(connection)
        statementMs ??= (await settingsOf(run)).statementMs
        const link = { run, statementMs, isBounded: false }
        const lost = await new Promise<boolean>((release) => resolve({ ...link, release }))
        if (lost) await rollBack(run)
      })
      held.catch(reject)
    })
  return onPool({ size: Number.POSITIVE_INFINITY, connect, end: () => {} })
}

function onSqlite(kysely: Kysely<unknown>): Database {
  // Kysely has one connection to SQLite, and would wait for it without end.
  const lock = new Lock()
  const transaction: Database['transaction'] = (work) =>
    lock.run(() =>
      kysely.connection().execute(async (connection) => {
        await whenFree(() => runOn(connection)(BEGIN_IMMEDIATE, []))
        return settle(runOn(connection), work)
      }),
    )
  return {
    // The user's SQLite may be older than `octet_length`, which came with 3.43.
    dialect: { ...sqlite, byteLength: ({ name }) => `length(cast(${quote(name)} as blob))` },
    blocks: 'everything',
    run: (statement, parameters) => lock.run(() => runOn(kysely)(statement, parameters)),
    write: (statement, parameters) => transaction(async (run) => run(statement, parameters)),
    transaction,
    close: () => {},
  }
}

/** Works through a user's instance, which stays the user's to configure and to close. */
export function adoptKysely(instance: object): Database {
  // A plugin would rename columns or parse their values.
  const kysely = (instance as Kysely<unknown>).withoutPlugins()
  const spelling = sql`${sql.id('a')}${1}`.compile(kysely).sql
  if (spelling === '"a"$1') return onPostgres(kysely)
  if (spelling === '"a"?') return onSqlite(kysely)
  throw new UsageError('sqlStore takes a Kysely instance for SQLite or PostgreSQL only')
}
