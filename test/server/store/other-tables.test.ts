import { existsSync } from 'node:fs'
import { afterAll, describe, expect, it, onTestFinished, vi } from 'vitest'
import { t } from '../../../src/index.js'
import { readPage } from '../../../src/server/store/batches.js'
import { sqlStore } from '../../../src/server/store/sql-store.js'
import { among, searching } from '../../../src/server/store/subqueries.js'
import { batchesOf } from './batch-suite.js'
import { Driver, newFile, removeFiles, storeAfter } from './files.js'
import { sqlSuite } from './sql-suite.js'
import { by, idsOf, is, rowsOf, signal, tableOf, walk } from './tables.js'

afterAll(removeFiles)

function open(file: string, options = {}) {
  const store = sqlStore(file, options)
  onTestFinished(() => store.close?.())
  return store
}

sqlSuite(async () => {
  const { file, other, ask } = storeAfter()
  return {
    open: (options) => open(file, options),
    execute: async (script) => other.exec(script),
    schema: async () => ask('select sql from sqlite_master'),
    id: 'id INTEGER PRIMARY KEY AUTOINCREMENT',
  }
})

describe('a table with no autoincrement', () => {
  const script = `create table lists (id integer primary key, "autoincrement" text); create table items (list_id text);
    insert into lists (id) values (1), (2);`

  it('never gives the id of a deleted row, after a restart either', async () => {
    const { store, file } = storeAfter(script)
    const lists = tableOf({}, { name: 'lists' })
    await store.delete(lists, is('id', 2))
    expect(await store.insert(lists, {})).toEqual({ id: 3 })
    await store.delete(lists, [])
    expect(await open(file).insert(lists, {})).toEqual({ id: 4 })
  })

  it('never gives an id whose children another program left behind, though it may make no table', async () => {
    const { store } = storeAfter(`${script} insert into items values (3), (4), (6)`, { migrate: false })
    const referrers = () => ['items', 'not_made_yet'].map((table) => ({ table, column: 'list_id' }))
    const lists = tableOf({}, { name: 'lists', referrers, warn: () => {} })
    expect([await store.insert(lists, {}), await store.insert(lists, {})]).toEqual([{ id: 5 }, { id: 7 }])
  })

  it('fails, and writes nothing, once the ids have run out', async () => {
    const { store, ask } = storeAfter(`${script} insert into lists (id) values (${Number.MAX_SAFE_INTEGER})`)
    await expect(store.insert(tableOf({}, { name: 'lists' }), {})).rejects.toThrow('lists has run out of keys')
    expect(ask('select count(*) from lists')).toEqual([3])
  })
})

it.each(['replace', 'ignore'])('refuses a clash that the table would settle by on conflict %s', async (way) => {
  const { store } =
    storeAfter(`create table a (id integer primary key autoincrement, name text unique on conflict ${way});
    insert into a (name) values ('first'), ('second')`)
  const table = tableOf({ name: t.string() }, { name: 'a' })
  await expect(store.insert(table, { name: 'first' })).rejects.toMatchObject({ status: 409 })
  await expect(store.update(table, 2, { name: 'first' })).rejects.toMatchObject({ status: 409 })
  expect(await idsOf(store, table, [])).toEqual([1, 2])
})

it('adds columns to a strict table in the types that it allows', async () => {
  const { store } = storeAfter('create table a (id INTEGER PRIMARY KEY AUTOINCREMENT) strict')
  const types = { name: t.string(), at: t.datetime(), done: t.boolean().default(true), size: t.float(), more: t.json() }
  const values = { name: '007', at: new Date(1e12), done: false, size: 0.5, more: [1] }
  expect(await store.insert(tableOf(types, { name: 'a' }), values)).toEqual({ id: 1, ...values })
  await expect(store.prepare(tableOf({ price: t.decimal() }, { name: 'a' }))).rejects.toThrow(/price of the table a/)
})

it('keeps apart the children of keys that differ only in case, though their own column folds it', async () => {
  const { store } = storeAfter(`create table teams (id text primary key); insert into teams values ('ab');
    create table tasks (id integer primary key autoincrement, team_id text collate nocase);
    insert into tasks (team_id) values ('ab'), ('AB')`)
  const tasks = tableOf({ team_id: t.string() }, { name: 'tasks', indexes: [['team_id']] })
  Object.assign(tasks.columns[1], { refers: { table: 'teams', column: 'id' } })
  const teams = tableOf({ id: t.string() }, { name: 'teams' })
  expect(await idsOf(store, tasks, is('team_id', 'AB'))).toEqual([2])
  expect(await idsOf(store, tasks, [among('team_id', teams, 'id', [])])).toEqual([1])
})

describe('times', () => {
  const nine = Date.parse('2030-01-01T09:00:00Z')
  const withTimes = (values: unknown[], type = 'datetime') =>
    storeAfter(`create table a (id integer primary key autoincrement, at ${type});
      insert into a (at) values ${values.map((value) => `(${JSON.stringify(value).replaceAll('"', "'")})`)}`)

  it.each(['datetime', 'datetime(3)'])(
    'are filtered, sorted and paged alike in every spelling, in a %s',
    async (type) => {
      const spelt = [
        ['2030-01-01 09:00:00+00:00', 0],
        ['2030-01-01T11:00:00.999999+02:00', 999],
        [nine + 1, 1],
        ['2030-01-01T09:00:00.12Z', 120],
        ['2030-01-01 03:30:00-05:30', 0],
        ['2030-01-01 09:00', 0],
        ['2030-01-01', -9 * 3_600_000],
      ]
      const { store } = withTimes([...spelt.map(([value]) => value), null], type)
      const table = tableOf({ at: t.datetime() }, { name: 'a', indexes: [['at']] })
      expect((await rowsOf(store, table, is('at', null, 'ne'))).map(({ at }) => +at - nine)).toEqual(
        spelt.map(([, ms]) => ms),
      )
      expect(await idsOf(store, table, is('at', new Date(nine)))).toEqual([1, 5, 6])
      expect(await idsOf(store, table, is('at', new Date(nine + 999), 'gte'))).toEqual([2])
      expect((await walk(store, table, by('at', 'id'), 1)).map(({ id }) => id)).toEqual([8, 7, 1, 5, 6, 3, 4, 2])
    },
  )

  it.each([
    ['2030-01-01 09:00:00', '1969-12-31 23:59:59.500000'],
    ['2030-01-01T09:00:00.000Z', '1969-12-31T23:59:59.500Z'],
    ['2030-01-01T09:00:00.000+00:00', '1969-12-31T23:59:59.500+00:00'],
    [nine, -500],
  ])('are written beside %j as %j', async (theirs, ours) => {
    const { store, ask } = withTimes([theirs])
    const table = tableOf({ at: t.datetime() }, { name: 'a' })
    await store.insert(table, { at: new Date(-500) })
    expect(ask('select at from a')).toEqual([theirs, ours])
    expect(await rowsOf(store, table, is('at', new Date(-500)))).toEqual([{ id: 2, at: new Date(-500) }])
  })

  it.each([
    ['2030-01-01 09:00:00 +0000 UTC', 'datetime', "spelt like '9999-99-99 99:99:99 +9999 UTC'"],
    [nine / 1000, 'datetime', 'numbers of an unclear unit'],
    [2462502.875, 'datetime', 'numbers of an unclear unit'],
    [nine, 'integer', "t.datetime({ unix: 's' })"],
  ])('such as %j in a %s are refused at start', async (value, type, cause) => {
    const refusal = withTimes([value], type).store.prepare?.(tableOf({ at: t.datetime() }, { name: 'a' }))
    await expect(refusal).rejects.toThrow('column at of the table a')
    await expect(refusal).rejects.toThrow(cause)
  })

  it('that cannot be compared are not read either, where they come after the start', async () => {
    const { store, other } = withTimes([null])
    const table = tableOf({ at: t.datetime() }, { name: 'a' })
    await store.prepare?.(table)
    other.exec("update a set at = '1 January 2030'")
    await expect(rowsOf(store, table)).rejects.toThrow('not of the type datetime')
  })
})

it('serves a table as Prisma lays it out', async () => {
  const { store, ask } = storeAfter(`CREATE TABLE "Post" ("id" TEXT NOT NULL PRIMARY KEY, "title" TEXT NOT NULL,
      "published" BOOLEAN NOT NULL DEFAULT false, "price" DECIMAL, "views" BIGINT, "data" JSONB,
      "createdAt" DATETIME NOT NULL DEFAULT CURRENT_TIMESTAMP, "updatedAt" DATETIME NOT NULL);
    CREATE UNIQUE INDEX "Post_title_key" ON "Post"("title");
    INSERT INTO "Post" VALUES ('c1', 'First', 1, 19.9, 5, '{"a":1}', 1893488400000, 1893488400001)`)
  const attributes = {
    id: t.string(),
    title: t.string(),
    published: t.boolean(),
    price: t.decimal(),
    views: t.bigint(),
    data: t.json(),
  }
  const table = tableOf(
    { ...attributes, createdAt: t.datetime(), updatedAt: t.datetime() },
    { name: 'Post', unique: [['title']] },
  )
  const [createdAt, updatedAt] = [new Date(1893488400000), new Date(1893488400001)]
  expect(await rowsOf(store, table)).toEqual([
    { id: 'c1', title: 'First', published: true, price: '19.9', views: 5n, data: { a: 1 }, createdAt, updatedAt },
  ])
  expect(await store.insert(table, { id: 'c2', title: 'Second', updatedAt })).toMatchObject({ published: false })
  expect(await idsOf(store, table, [], by('createdAt', 'id'))).toEqual(['c2', 'c1'])
  expect(ask(`select distinct "updatedAt" from "Post"`)).toEqual([1893488400001])
  await expect(store.update(table, 'c2', { title: 'First' })).rejects.toThrow('same title')
  expect(ask('select name from sqlite_master where sql is not null')).toEqual(['Post', 'Post_title_key'])
})

it('serves a table as Drizzle lays it out', async () => {
  const { store, ask } =
    storeAfter(`CREATE TABLE \`users\` (\`id\` integer PRIMARY KEY NOT NULL, \`active\` integer DEFAULT true NOT NULL,
      \`seen\` integer, \`edited\` integer, \`born\` text, \`tags\` text, \`made\` text DEFAULT (CURRENT_TIMESTAMP) NOT NULL);
    INSERT INTO users VALUES (1, 0, 1893488400, 1893488400123, '1990-02-03', '["a"]', '2030-01-01 09:00:00')`)
  const times = { seen: t.datetime({ unix: 's' }), edited: t.datetime({ unix: 'ms' }), made: t.datetime() }
  const table = tableOf({ active: t.boolean(), born: t.date(), tags: t.array(t.string()), ...times }, { name: 'users' })
  const nine = new Date('2030-01-01T09:00:00Z')
  const values = {
    active: false,
    seen: nine,
    edited: new Date(+nine + 123),
    born: '1990-02-03',
    tags: ['a'],
    made: nine,
  }
  expect(await store.insert(table, values)).toEqual({ id: 2, ...values })
  expect(ask('select distinct active, seen, edited, born, tags, made from users')).toHaveLength(6)
  for (const [name, value] of Object.entries(values)) expect(await idsOf(store, table, is(name, value))).toEqual([1, 2])
})

it('keeps children with a parent whose key has no case, however they spell it', async () => {
  const { store } = storeAfter(`create table teams (id text collate nocase primary key, name text collate nocase);
    create table tasks (id integer primary key autoincrement, team_id varchar);
    insert into teams values ('red', 'b'), ('x', 'A'), ('y', 'C'); insert into tasks (team_id) values ('RED'), ('red'), ('blue')`)
  const teams = tableOf({ id: t.string(), name: t.string() }, { name: 'teams' })
  const tasks = tableOf({ team_id: t.string() }, { name: 'tasks', indexes: [['team_id']] })
  Object.assign(tasks.columns[1], { refers: { table: 'teams', column: 'id' } })
  expect(await idsOf(store, tasks, is('team_id', 'red'))).toEqual([1, 2])
  expect(await idsOf(store, tasks, [among('team_id', teams, 'id', [])])).toEqual([1, 2])
  const batches = await batchesOf(store, teams, { where: [], sort: by('name', 'id'), limit: 1 })
  expect(batches.flat().map(({ name }) => name)).toEqual(['A', 'b', 'C'])
})

it("searches what another program writes, also after that program's migration has copied the table", async () => {
  const { store, file, other } = storeAfter(
    "create table a (id text primary key, s text) without rowid; insert into a values ('k', 'old')",
  )
  const table = tableOf({ id: t.string(), s: t.string() }, { name: 'a', search: ['s'] })
  await store.prepare?.(table)
  other.exec("insert or replace into a values ('k', 'new'); vacuum")
  expect([
    await idsOf(store, table, searching('id', 'old')),
    await idsOf(store, table, searching('id', 'new')),
  ]).toEqual([[], ['k']])
  other.exec(`create table b (id text primary key, s text); insert into b select * from a; drop table a;
    alter table b rename to a; insert into a values ('l', 'newer')`)
  expect(await idsOf(open(file), table, searching('id', 'new'))).toEqual(['k', 'l'])
})

describe('a file that it may not change', () => {
  function oldFile() {
    const file = newFile()
    const other = new Driver(file)
    other.exec("create table a (id integer primary key autoincrement, s text); insert into a (s) values ('x')")
    return { file, other }
  }

  it('is read without the indexes that it lacks, where it is read-only', async () => {
    const store = open(`file:${oldFile().file}?mode=ro`)
    const warn = vi.fn()
    const table = tableOf({ s: t.string() }, { name: 'a', indexes: [['s']], warn })
    expect(await idsOf(store, table, is('s', 'x'))).toEqual([1])
    expect(warn).toHaveBeenCalledWith(expect.stringContaining('lacks an index on s of a; it is read-only'))
    await expect(store.insert(table, {})).rejects.toMatchObject({ status: 503, message: 'The database is read-only' })
    await expect(store.prepare?.(tableOf({}, { name: 'b' }))).rejects.toThrow('lacks the table b; it is read-only')
  })

  it("waits for another program's commit without stopping the process, outside WAL mode", async () => {
    const { file, other } = oldFile()
    const [store, table] = [open(file, { migrate: false }), tableOf({}, { name: 'a' })]
    await store.prepare?.(table)
    other.exec('begin exclusive; insert into a default values')
    setTimeout(() => other.exec('commit'), 20)
    expect(await idsOf(store, table)).toEqual([1, 2])
  })

  it("keeps a sort through another program's commit, and holds no lock after it", async () => {
    const { file, other } = oldFile()
    other.exec("insert into a (s) values ('z'), ('y')")
    const [store, table] = [open(file, { migrate: false }), tableOf({ s: t.string() }, { name: 'a' })]
    const sorted = () => store.sortedKeys(table, { where: [], sort: [{ name: 's' }, { name: 'id' }], limit: 2 })
    const [begun, waiting] = [sorted(), sorted()]
    expect((await begun.next()).value).toEqual([1, 3])
    other.exec('begin exclusive')
    setTimeout(() => other.exec('commit'), 20)
    expect((await waiting.next()).value).toEqual([1, 3])
    expect((await begun.next()).value).toEqual([2])
    expect(() => other.exec('begin exclusive; commit')).not.toThrow()
  })

  it('keeps its journal mode with migrate: false, and is not made', async () => {
    const { file, other } = oldFile()
    await open(file, { migrate: false }).insert(tableOf({}, { name: 'a' }), {})
    expect(other.prepare('pragma journal_mode').all().flatMap(Object.values)).toEqual(['delete'])
    const missing = newFile()
    await expect(open(missing, { migrate: false }).count(tableOf({}), [])).rejects.toThrow('There is no file')
    expect(existsSync(missing)).toBe(false)
  })
})

it('refuses options that it does not know', () => {
  expect(() => sqlStore(':memory:', { poolSize: 0 })).toThrow('poolSize must be a whole number from 1 up')
  expect(() => sqlStore(':memory:', { migrat: false } as never)).toThrow('no option migrat')
})

it('reads a page through the select of a store that is spread from it, and not around that', async () => {
  const { store } = storeAfter()
  const table = tableOf({})
  await store.insert(table, {})
  expect(await readPage({ ...store, select: () => [] }, table, { where: [], limit: 5 })).toEqual({
    rows: [],
    more: false,
  })
})

it('closes within the bound, and rolls back a transaction that never ends', async () => {
  const { store, ask } = storeAfter()
  const table = tableOf({})
  const written = signal()
  await store.prepare?.(table)
  store.transaction(async (inner) => {
    await inner.insert(table, {})
    written.send()
    await signal()
  })
  await written
  vi.useFakeTimers()
  onTestFinished(() => void vi.useRealTimers())
  await Promise.all([store.close?.(), vi.advanceTimersByTimeAsync(10_100)])
  expect(ask(`insert into ${table.name} default values returning id`)).toEqual([1])
})
