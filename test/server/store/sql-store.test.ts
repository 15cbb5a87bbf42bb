import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { CamelCasePlugin, Kysely, MysqlDialect, sql } from 'kysely'
import { afterAll, afterEach, describe, expect, it, vi } from 'vitest'
import { UsageError } from '../../../src/errors/index.js'
import { t } from '../../../src/index.js'
import { loadDriver } from '../../../src/server/store/sql/load-driver.js'
import { sqlStore } from '../../../src/server/store/sql-store.js'
import { Driver, kyselyOn, newFile, removeFiles, storeAfter } from './files.js'
import { storeSuite } from './suite.js'
import { by, idsOf, is, rowsOf, signal, tableOf, walk } from './tables.js'

afterAll(removeFiles)

afterEach(() => void vi.useRealTimers())

describe('on a SQLite file', () => storeSuite(() => sqlStore(newFile())))
describe('on :memory:', () => storeSuite(() => sqlStore(':memory:')))
describe('on a Kysely instance', () =>
  storeSuite(() => sqlStore(kyselyOn(newFile(), { plugins: [new CamelCasePlugin()] }))))

describe('opening', () => {
  it('uses node:sqlite where it gives rows as lists, else libsql', async () => {
    const file = newFile()
    const spy = vi.spyOn(Driver.prototype, 'prepare')
    await sqlStore(file).prepare?.(tableOf({}))
    expect(spy).toHaveBeenCalled()
    spy.mockRestore()
  })

  it('says what is wrong with a target, and shows no password', async () => {
    for (const target of ['', undefined, {}]) expect(() => sqlStore(target as never)).toThrow('takes a file name')
    expect(() => sqlStore('mysql://me:secret@127.0.0.1/db')).toThrow(/^(?!.*secret).*mysql:\/\//)
    const mysql = new Kysely({ dialect: new MysqlDialect({ pool: {} as never }) })
    await expect(sqlStore(mysql).count(tableOf({}), [])).rejects.toThrow('SQLite or PostgreSQL only')
    const text = newFile()
    writeFileSync(text, 'This is not a database, but it is long enough to have a header.')
    for (const file of [text, join(newFile(), 'a.db')])
      await expect(sqlStore(file).count(tableOf({}), [])).rejects.toThrow(`cannot open ${file}`)
  })

  it('gives the line that installs a missing driver', async () => {
    await expect(loadDriver('absent-driver', 'SQLite')).rejects.toThrow('npm install absent-driver')
  })

  it('answers 503 once closed, and leaves a Kysely instance open', async () => {
    const kysely = kyselyOn(':memory:')
    const store = sqlStore(kysely)
    await store.prepare?.(tableOf({}))
    await store.close?.()
    await expect(store.count(tableOf({}), [])).rejects.toMatchObject({ status: 503 })
    expect((await sql`select 1 as one`.execute(kysely)).rows).toEqual([{ one: 1 }])
  })
})

describe('the schema', () => {
  it('keeps its stored format', async () => {
    const { store, ask } = storeAfter()
    const types = { s: t.string(), d: t.decimal(), b: t.boolean(), at: t.datetime(), j: t.json() }
    const table = tableOf(types, { name: 'kept', unique: [['d']], indexes: [['b']] })
    await store.insert(table, { s: 'a', d: '1.50', b: true, at: new Date(1), j: { a: 1 } })
    expect(ask('select * from kept')).toEqual([1, 'a', '1.50', 1, '1970-01-01 00:00:00.001000', '{"a":1}'])
    expect(ask("select sql from sqlite_master where tbl_name = 'kept'")).toMatchInlineSnapshot(`
      [
        "CREATE TABLE "kept" ("id" integer primary key autoincrement not null, "s" varchar, "d" decimal_text, "b" boolean, "at" datetime(3), "j" json_text)",
        "CREATE UNIQUE INDEX "index_kept_on_d_7cfaa1ac505f" on "kept" ((case substr("d", 1, 1) when '-' then '-' || char(20000 - instr("d" || '.', '.')) || replace(replace(replace(replace(replace(replace(replace(replace(replace(replace(rtrim(replace(replace("d", '-', ''), '.', ''), '0'), '0', 'j'), '1', 'i'), '2', 'h'), '3', 'g'), '4', 'f'), '5', 'e'), '6', 'd'), '7', 'c'), '8', 'b'), '9', 'a') || '~' else '0' || char(64 + instr("d" || '.', '.')) || rtrim(replace(replace("d", '-', ''), '.', ''), '0') end))",
        "CREATE INDEX "index_kept_on_b_3c0d03009f6d" on "kept" ((case "b" when 't' then 1 when 'f' then 0 else "b" end))",
      ]
    `)
  })

  it('refuses a resource with no attributes', async () => {
    await expect(storeAfter().store.prepare?.(tableOf({}, { open: true }))).rejects.toThrow('declare attributes')
  })

  it('refuses a mismatch by naming it, and changes nothing', async () => {
    const { store, ask } = storeAfter('create table people (id integer primary key, age varchar)')
    const refusal = store.prepare?.(tableOf({ name: t.string(), age: t.integer() }, { name: 'people' }))
    await expect(refusal).rejects.toThrow('column age of the table people is varchar, but t.integer() needs bigint')
    expect(ask("select name from pragma_table_info('people')")).toEqual(['id', 'age'])
  })

  it('refuses to make a column unique that is not', async () => {
    const { store } = storeAfter(
      "create table a (id integer primary key, s text); insert into a (s) values ('x'), ('x')",
    )
    await expect(store.prepare?.(tableOf({ s: t.string() }, { name: 'a', unique: [['s']] }))).rejects.toThrow(
      UsageError,
    )
  })

  it('reads a table with a required column that it lacks, and names that column on an insert', async () => {
    const { store } = storeAfter('create table a (id integer primary key, owner integer not null)')
    const table = tableOf({}, { name: 'a' })
    expect(await rowsOf(store, table)).toEqual([])
    await expect(store.insert(table, {})).rejects.toThrow('needs a value for owner')
    expect(await store.insert(tableOf({ owner: undefined }, { name: 'a' }), { owner: '7' })).toEqual({
      id: 1,
      owner: 7,
    })
  })

  it('reuses an index that serves, and keeps apart those whose names would be the same', async () => {
    const { store, ask } = storeAfter('create table a (id integer primary key, x text); create index own on a (x)')
    const indexes = [['x'], ['x', 'y'], ['x_and_y']]
    for (const _ of [1, 2])
      await store.prepare?.(tableOf({ x: undefined, y: undefined, x_and_y: undefined }, { name: 'a', indexes }))
    expect(ask("select name from pragma_index_list('a')")).toHaveLength(3)
  })

  it('reads booleans as letters and times with microseconds, and pages by them', async () => {
    const { store, ask } = storeAfter(`create table a (id integer primary key, b boolean default 'f', at datetime);
      insert into a (b, at) values ('t', '2020-01-01 00:00:00.000900'), (1, '2020-01-01 00:00:00.000100'),
        ('f', '2020-01-01 00:00:00'), (0, '2019-01-01 00:00:00.999999')`)
    const table = tableOf({ b: t.boolean(), at: t.datetime() }, { name: 'a', indexes: [['at']] })
    expect(await idsOf(store, table, is('b', true))).toEqual([1, 2])
    expect((await walk(store, table, by('at', 'id'), 1)).map(({ id }) => id)).toEqual([4, 1, 2, 3])
    await store.update(table, 4, { b: true })
    expect(ask('select b, at from a where id = 4')).toEqual(['t', '2019-01-01 00:00:00.999999'])
  })

  it.each([
    ['datetime', "'2026-02-30 09:30:00'"],
    ['datetime', "'2026-13-01 09:30:00.000'"],
    ['datetime', "'2026-01-31 25:00:00'"],
    ['date', "'2026-02-30'"],
    ['date', "'31/01/2026'"],
    ['text', "x'ff68'"],
  ])('refuses to read as a %s the stored %s', async (kind, value) => {
    const { store } = storeAfter(
      `create table a (id integer primary key, v ${kind}); insert into a values (1, ${value})`,
    )
    await expect(idsOf(store, tableOf({ v: t[kind]() }, { name: 'a' }))).rejects.toThrow(
      `The column v holds a value that is not of the type ${kind}`,
    )
  })

  it('reads a blob in a column of text as text, and no text in a float column as a number', async () => {
    const { store } = storeAfter(`create table a (id integer primary key, s varchar, j json, f float);
      insert into a (s, j, f) values (cast('é' as blob), cast('[1]' as blob), ''), (null, null, 'abc')`)
    const table = tableOf({ s: t.string(), j: t.json(), f: t.float() }, { name: 'a' })
    expect(await rowsOf(store, table, is('id', 1))).toEqual([{ id: 1, s: 'é', j: [1], f: null }])
    await expect(rowsOf(store, table, is('id', 2))).rejects.toThrow('not of the type float')
  })

  it('keeps no write of a transaction that a constraint has rolled back', async () => {
    const { store, ask } = storeAfter('create table a (id integer primary key, n integer unique on conflict rollback)')
    const table = tableOf({ n: t.integer() }, { name: 'a' })
    const swallowing = store.transaction(async (inner) => {
      for (const n of [1, 1, 2]) await Promise.resolve(inner.insert(table, { n })).catch(() => {})
    })
    await expect(swallowing).rejects.toMatchObject({ status: 409 })
    await store.insert(table, { n: 3 })
    expect(ask('select n from a')).toEqual([3])
  })
})

describe('a file', () => {
  it('answers a read at once while a transaction writes', async () => {
    const { store } = storeAfter()
    const table = tableOf({})
    await store.insert(table, {})
    await store.transaction(async (inner) => {
      await inner.insert(table, {})
      expect(store.select(table, { where: [], limit: 5 })).toEqual([{ id: 1 }])
      expect(store.select(table, { where: [], limit: 1 })).toEqual([{ id: 1 }])
    })
    expect(store.count(table, [])).toBe(2)
  })

  it('answers 503 when another connection or transaction keeps the lock, and works afterwards', async () => {
    const { store, other } = storeAfter()
    const table = tableOf({})
    await store.prepare?.(table)
    vi.useFakeTimers()
    const refused = async () => {
      const check = expect(store.insert(table, {})).rejects.toMatchObject({ code: 'SERVER_ERROR', status: 503 })
      await vi.advanceTimersByTimeAsync(10_100)
      await check
    }
    other.exec('begin immediate')
    await refused()
    other.exec('rollback')
    const over = signal()
    const holding = store.transaction(() => over)
    await refused()
    over.send()
    await holding
    expect(await store.insert(table, {})).toEqual({ id: 1 })
  })
})
