import { randomBytes } from 'node:crypto'
import { Kysely, PostgresDialect } from 'kysely'
import pg from 'pg'
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest'
import { t } from '../../src/index.js'
import { createLimiter } from '../../src/server/store/limiter.js'
import { sqlStore } from '../../src/server/store/sql-store.js'
import { countInTwoProcesses } from '../server/store/processes.js'
import { storeSuite } from '../server/store/suite.js'
import { is, pause, rowsOf, tableOf } from '../server/store/tables.js'
import { freePort } from './peers/ports.js'
import { askPostgres, type Postgres, startPostgres } from './peers/postgres.js'
import { runRuntime } from './peers/runtimes.js'

let postgres: Postgres
beforeAll(async () => {
  postgres = await startPostgres()
  await ask('create database single')
  await ask("create database other template template0 locale_provider icu icu_locale 'en'")
  await ask("alter database other set timezone = 'Asia/Tokyo'; alter database other set datestyle = 'German'")
  await ask('alter database other set extra_float_digits = 0')
})
afterAll(() => postgres?.stop())

const ask = (text: string) => askPostgres(postgres.url, text)

function open() {
  const store = sqlStore(postgres.url)
  onTestFinished(() => store.close?.())
  return store
}

describe('on a PostgreSQL URL', () => storeSuite(() => sqlStore(postgres.url)))

describe('on a pool of one', () =>
  storeSuite(() => sqlStore(postgres.url.replace(/postgres$/, 'single'), { poolSize: 1 })))

describe('on a Kysely instance, in a database with another collation, zone, date style and float style', () => {
  let pool: pg.Pool
  afterAll(() => pool.end())
  storeSuite(() => {
    pool = new pg.Pool({ connectionString: postgres.url.replace(/postgres$/, 'other') })
    return sqlStore(new Kysely({ dialect: new PostgresDialect({ pool }) }))
  })
})

it('passes the SQLite tests on node:sqlite', async () => {
  const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--project', 'unit', 'store/sql-store', 'store/other-tables']
  expect(await runRuntime('node24', vitest)).toMatch(/Tests +\d+ passed/)
})

it('is shared by two processes, which end without closing it', async () => {
  expect(await countInTwoProcesses(postgres.url)).toEqual([200])
})

it('lets many stores prepare one table at once, with long names kept apart', async () => {
  const [a, b] = ['a', 'b'].map((last) => 'c'.repeat(62) + last)
  const table = tableOf({ [a]: t.json(), [b]: t.string() }, { unique: [[a]], indexes: [[a], [b]] })
  await Promise.all([1, 2, 3, 4].map(() => open().prepare?.(table)))
  expect(await ask(`select indexname from pg_indexes where tablename = '${table.name}'`)).toHaveLength(4)
  await expect(open().prepare?.(tableOf({ [`${a}x`]: t.string() }))).rejects.toThrow('63 bytes')
})

it('reuses indexes that serve, and refuses a mismatch', async () => {
  await ask('create table a (id serial primary key, n int not null unique); create index on a (n, id)')
  await open().prepare?.(tableOf({ n: t.integer() }, { name: 'a', unique: [['n']], indexes: [['n']] }))
  expect(await ask("select indexname from pg_indexes where tablename = 'a'")).toHaveLength(3)
  const refusal = open().prepare?.(tableOf({ n: t.boolean() }, { name: 'a' }))
  await expect(refusal).rejects.toThrow('column n of the table a is integer, but t.boolean() needs boolean')
})

it('refuses text that is too long for its index, by its column', async () => {
  const table = tableOf({ s: t.string() }, { indexes: [['s']] })
  await expect(open().insert(table, { s: randomBytes(4000).toString('hex') })).rejects.toThrow('S is too long')
})

it('never reports a commit after a failure that ended the transaction', async () => {
  await ask('create table checked (id serial primary key, n int check (n > 0))')
  const table = tableOf({ n: t.integer() }, { name: 'checked' })
  const swallowing = open().transaction(async (inner) => {
    await inner.insert(table, { n: 1 })
    await Promise.resolve(inner.insert(table, { n: 0 })).catch(() => {})
  })
  await expect(swallowing).rejects.toMatchObject({ status: 422 })
})

it('ends one side of a deadlock with a 503', async () => {
  const store = open()
  const table = tableOf({ n: t.integer() })
  for (const n of [0, 0]) await store.insert(table, { n })
  let holding = 0
  const cross = (first: number, second: number) =>
    store.transaction(async (inner) => {
      await inner.update(table, first, { n: first })
      for (holding++; holding < 2; ) await pause()
      await inner.update(table, second, { n: first })
      return 200
    })
  const statuses = await Promise.all([cross(1, 2), cross(2, 1)].map((done) => done.catch((error) => error.status)))
  expect(statuses.sort()).toEqual([200, 503])
})

it('answers 503 while the database is away, and works once it is back', async () => {
  const store = open()
  const table = tableOf({ n: t.integer() })
  await Promise.all([1, 1, 1].map((n) => store.insert(table, { n })))
  const interrupted = store.transaction(async (inner) => {
    await inner.insert(table, { n: 2 })
    await postgres.restart()
  })
  await expect(interrupted).rejects.toMatchObject({ code: 'SERVER_ERROR', status: 503 })
  await vi.waitFor(async () => expect(await store.count(table, [])).toBe(3), 10_000)
  await store.transaction(async (inner) => inner.insert(table, { n: 3 }))
  expect(await rowsOf(store, table, is('n', 1, 'gt'))).toMatchObject([{ n: 3 }])
  const nowhere = sqlStore(`postgres://postgres@127.0.0.1:${await freePort()}/postgres`)
  await expect(nowhere.count(table, [])).rejects.toMatchObject({ status: 503 })
})

it.each(['a URL', 'a Kysely instance'])('loses no write that follows a query_timeout, on %s', async (target) => {
  const url = `${postgres.url}?query_timeout=500`
  const pool = new pg.Pool({ connectionString: url })
  const store = sqlStore(target === 'a URL' ? url : new Kysely({ dialect: new PostgresDialect({ pool }) }))
  const table = tableOf({ n: t.integer() })
  await store.insert(table, { n: 1 })
  await open().transaction(async (holder) => {
    await holder.update(table, 1, { n: 1 })
    const waiting = store.transaction(async (inner) => inner.update(table, 1, { n: 0 }))
    await expect(waiting).rejects.toMatchObject({ status: 503 })
  })
  await pause(100)
  await store.insert(table, { n: 2 })
  await Promise.all([store.close?.(), pool.end()])
  expect(await ask(`select n::int from ${table.name} order by id`)).toEqual([1, 2])
})

it('finishes the writes that wait for a connection before it closes', async () => {
  const store = open()
  const table = tableOf({})
  await store.prepare?.(table)
  const writes = Promise.all(Array.from({ length: 30 }, () => store.insert(table, {})))
  await new Promise(setImmediate)
  await store.close?.()
  expect(await open().count(table, [])).toBe(30)
  expect(await writes).toHaveLength(30)
})

it('reads a real with the digits that it was given', async () => {
  await ask('create table reals (id serial primary key, r real)')
  const store = sqlStore(`${postgres.url}?options=${encodeURIComponent('-c extra_float_digits=0')}`)
  onTestFinished(() => store.close?.())
  const table = tableOf({ r: t.float() }, { name: 'reals' })
  for (const r of [0, 0.1, -1.2345678, 16_777_215, null]) expect(await store.insert(table, { r })).toMatchObject({ r })
})

it.each(['infinity', '-infinity', '0044-03-15 BC'])('refuses to read %s as null or as another time', async (text) => {
  const { name } = tableOf({})
  await ask(`create table ${name} (id serial primary key, d date, at timestamp, zoned timestamptz);
    insert into ${name} values (1, '${text}', '${text}', '${text}')`)
  for (const column of [{ d: t.date() }, { at: t.datetime() }, { zoned: t.datetime() }])
    await expect(rowsOf(open(), tableOf(column, { name }))).rejects.toThrow('holds a value that is not of the type')
})

it('does not move a restarted sequence back to an id that a caller chose', async () => {
  const store = open()
  const table = tableOf({})
  await store.prepare?.(table)
  await ask(`alter sequence ${table.name}_id_seq restart with 1000`)
  await store.insert(table, { id: 5 })
  expect((await store.insert(table, {})).id).toBeGreaterThanOrEqual(1000)
})

it('shares a rate limit between stores, by name and for any key', async () => {
  const limiter = (name: string) => createLimiter(open(), { limit: 5, windowMs: 100_001, name })
  const pair = [limiter('api'), limiter('api')]
  const key = `\0${'k'.repeat(5000)}`
  const verdicts = await Promise.all(Array.from({ length: 20 }, (_, at) => pair[at % 2](key)))
  expect(verdicts.filter(({ allowed }) => allowed)).toHaveLength(5)
  expect(verdicts.every(({ resetMs }) => resetMs > 0 && resetMs <= 100_001)).toBe(true)
  expect(await limiter('other')(key)).toMatchObject({ allowed: true, remaining: 4 })
})
