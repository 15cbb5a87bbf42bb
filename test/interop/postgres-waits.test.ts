import { once } from 'node:events'
import { type AddressInfo, connect, createServer, type Socket } from 'node:net'
import { Kysely, PostgresDialect } from 'kysely'
import pg from 'pg'
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { t, UsageError } from '../../src/index.js'
import { sqlStore } from '../../src/server/store/sql-store.js'
import { fill, idsOf, is, pause, rowsOf, signal, tableOf } from '../server/store/tables.js'
import { startPgBouncer } from './peers/pgbouncer.js'
import { askPostgres, startPostgres } from './peers/postgres.js'
import type { Peer } from './peers/process.js'

let postgres: Peer
let pooler: Peer
beforeAll(async () => {
  postgres = await startPostgres()
  pooler = await startPgBouncer(postgres)
})
afterAll(() => Promise.all([pooler?.stop(), postgres?.stop()]))

const statusOf = (call: unknown) =>
  Promise.resolve(call).then(
    () => 200,
    (error) => error.status ?? error,
  )

function viaKysely(url: string, finished = onTestFinished) {
  const pool = new pg.Pool({ connectionString: url, max: 12 })
  pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}))
  finished(() => void pool.end())
  return sqlStore(new Kysely({ dialect: new PostgresDialect({ pool }) }))
}

async function withRows(url = postgres.url, options = {}) {
  const store = sqlStore(url, options)
  onTestFinished(() => store.close?.())
  const table = tableOf({ n: t.integer() })
  await fill(store, table, [{ n: 0 }, { n: 0 }])
  return { store, table }
}

/** Passes bytes on to PostgreSQL until it is silenced. */
async function startRelay() {
  const sockets: Socket[] = []
  let silent = false
  const server = createServer((near) => {
    const far = connect(Number(new URL(postgres.url).port), '127.0.0.1')
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      from.on('data', (bytes) => silent || to.write(bytes)).on('error', () => {})
      sockets.push(from)
    }
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return {
    url: `postgres://postgres@127.0.0.1:${(server.address() as AddressInfo).port}/postgres`,
    silence: () => (silent = true),
    stop() {
      server.close()
      for (const socket of sockets) socket.destroy()
    },
  }
}

// Each of these takes the whole bound. Were a wait without one, its test would not end.
describe.concurrent('a wait ends with a 503', () => {
  it.for(['a URL', 'PgBouncer', 'Kysely'])(
    'for a locked row, on %s, and the write is not done later',
    async (target, { expect, onTestFinished }) => {
      const store =
        target === 'Kysely'
          ? viaKysely(postgres.url, onTestFinished)
          : sqlStore(target === 'a URL' ? postgres.url : pooler.url, { poolSize: target === 'a URL' ? 10 : 4 })
      const table = tableOf({})
      await store.insert(table, {})
      const holder = new pg.Client(postgres.url)
      await holder.connect()
      await holder.query(`begin; select from ${table.name} for update`)
      let answered = 0
      const deletes = Array.from({ length: 10 }, () =>
        statusOf(store.delete(table, is('id', 1))).finally(() => answered++),
      )
      await pause(500)
      expect([await idsOf(store, table), answered]).toEqual([[1], 0])
      expect(await Promise.all(deletes)).toEqual(Array(10).fill(503))
      await holder.end()
      await pause(200)
      expect(await idsOf(store, table)).toEqual([1])
      await store.close?.()
    },
  )

  it.for(['a URL', 'Kysely'])(
    'for a database that has gone silent, on %s, and close ends',
    async (target, { expect, onTestFinished }) => {
      const relay = await startRelay()
      onTestFinished(relay.stop)
      const store = target === 'Kysely' ? viaKysely(relay.url, onTestFinished) : sqlStore(relay.url)
      const table = tableOf({})
      await Promise.all([1, 2].map(() => store.insert(table, {})))
      relay.silence()
      const calls = [1, 2, 3, 4, 5].flatMap(() => [
        idsOf(store, table),
        store.insert(table, {}),
        store.transaction(async (inner) => inner.insert(table, {})),
      ])
      const statuses = Promise.all(calls.map(statusOf))
      await pause()
      await store.close?.()
      expect(await statuses).toEqual(Array(15).fill(503))
    },
  )
})

it('keeps to a statement_timeout that the URL sets', async () => {
  await askPostgres(postgres.url, 'create view slow as select 1 as id, pg_sleep(1)::text as s')
  const { store } = await withRows(`${postgres.url}?statement_timeout=500`)
  const slow = tableOf({ s: t.string() }, { name: 'slow' })
  expect([
    await statusOf(idsOf(store, slow)),
    await statusOf(store.transaction((inner) => idsOf(inner, slow))),
  ]).toEqual([503, 503])
})

it('opens no more connections than poolSize', async () => {
  const { store, table } = await withRows(`${postgres.url}?application_name=counted`, { poolSize: 3 })
  await Promise.all(Array.from({ length: 30 }, () => idsOf(store, table)))
  expect(
    await askPostgres(postgres.url, "select count(*)::int from pg_stat_activity where application_name = 'counted'"),
  ).toEqual([3])
})

describe.each(['PostgreSQL', 'PgBouncer'])('a call on the store from inside a transaction, on %s', (peer) => {
  const urlOf = () => (peer === 'PgBouncer' ? pooler : postgres).url

  it("throws where it would wait for that transaction's lock, which goes on", async () => {
    const { store, table } = await withRows(urlOf())
    await store.transaction(async (inner) => {
      await inner.update(table, 1, { n: 1 })
      await expect(store.update(table, 1, { n: 2 })).rejects.toThrow(UsageError)
      await expect(store.transaction(async (other) => other.delete(table, []))).rejects.toThrow('called from')
    })
    expect((await rowsOf(store, table)).map(({ n }) => n)).toEqual([1, 0])
  })

  it("otherwise commits by itself, after waiting for anyone else's lock", async () => {
    const { store, table } = await withRows(urlOf())
    const locked = signal()
    const other = store.transaction(async (inner) => {
      await inner.update(table, 2, { n: 5 })
      locked.send()
      await pause(350)
    })
    const failing = store.transaction(async (inner) => {
      await Promise.all([locked, inner.update(table, 1, { n: 1 })])
      await store.update(table, 2, { n: 2 })
      throw new Error('undo')
    })
    await Promise.all([other, expect(failing).rejects.toThrow('undo')])
    expect((await rowsOf(store, table)).map(({ n }) => n)).toEqual([0, 2])
  })
})

it('finds a connection for such calls, though transactions fill the pool', async () => {
  const { store, table } = await withRows(postgres.url, { poolSize: 3 })
  await Promise.all(
    Array.from({ length: 12 }, () =>
      store.transaction(async () => store.insert(table, await rowsOf(store, table).then(() => ({})))),
    ),
  )
  expect(await store.count(table, [])).toBe(14)
})

it('lets a row that is referred to be updated, and makes its delete wait', async () => {
  const { store, table } = await withRows()
  const lock = (inner, lockFor) => inner.select(table, { where: is('id', 1), limit: 1, lock: true, lockFor })
  const [referred, done, events] = [signal(), signal(), []]
  const referring = store.transaction(async (inner) => {
    await lock(inner, 'reference')
    referred.send()
    await done
    events.push('referred')
  })
  await referred
  await store.transaction((inner) => lock(inner, undefined).then(() => inner.update(table, 1, { n: 1 })))
  const deleting = store.transaction((inner) => lock(inner, 'delete').then(() => events.push('deleted')))
  await pause(200)
  done.send()
  await Promise.all([referring, deleting])
  expect(events).toEqual(['referred', 'deleted'])
})
