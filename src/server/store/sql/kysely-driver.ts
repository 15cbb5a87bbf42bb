import { CompiledQuery, type Kysely, sql } from 'kysely'
import { UsageError } from '../../../errors/index.js'
import { Lock } from '../lock.js'
import { type Database, ROLLBACK, type Run, settle } from './database.js'
import { postgres } from './postgres/dialect.js'
import { BEGIN, BOUND_LOCKS, timedOut } from './postgres/driver.js'
import { sqlite } from './sqlite/dialect.js'
import { BEGIN_IMMEDIATE, whenFree } from './sqlite/driver.js'

const runOn =
  (kysely: Kysely<unknown>): Run =>
  async (statement, parameters) => {
    const { rows } = await kysely.executeQuery<object>(CompiledQuery.raw(statement.sql, [...parameters]))
    return rows.map(Object.values)
  }

/**
 * After a timeout the transaction may still be open, and would swallow the writes of whoever got its connection next.
 * So the caller has the error at once, and the connection is kept until a rollback has reached the database.
 */
function postgresTransaction<T>(kysely: Kysely<unknown>, work: (run: Run) => Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const ended = kysely.connection().execute(async (connection) => {
      let unsure = false
      const run: Run = async (statement, parameters) => {
        unsure = false
        try {
          return await runOn(connection)(statement, parameters)
        } catch (error) {
          unsure = timedOut(error)
          throw error
        }
      }
      try {
        await run(BEGIN, [])
        return await settle(run, async () => {
          await run(BOUND_LOCKS, [])
          return work(run)
        })
      } catch (error) {
        reject(error)
        while (unsure) await Promise.resolve(run(ROLLBACK, [])).catch(() => {})
        throw error
      }
    })
    ended.then(resolve, reject)
  })
}

/** Works through a user's instance, which stays the user's to configure and to close. */
export function adoptKysely(instance: object): Database {
  // A plugin would rename columns or parse their values.
  const kysely = (instance as Kysely<unknown>).withoutPlugins()
  const close = (): void => {}
  const spelling = sql`${sql.id('a')}${1}`.compile(kysely).sql
  if (spelling === '"a"$1')
    return {
      dialect: postgres,
      run: runOn(kysely),
      transaction: (work) => postgresTransaction(kysely, work),
      close,
    }
  if (spelling !== '"a"?') throw new UsageError('sqlStore takes a Kysely instance for SQLite or PostgreSQL only')
  // Kysely has one connection to SQLite, and would wait for it without end.
  const lock = new Lock()
  return {
    dialect: sqlite,
    run: (statement, parameters) => lock.run(() => runOn(kysely)(statement, parameters)),
    transaction: (work) =>
      lock.run(() =>
        kysely.connection().execute(async (connection) => {
          await whenFree(() => runOn(connection)(BEGIN_IMMEDIATE, []))
          return settle(runOn(connection), work)
        }),
      ),
    close,
  }
}
