import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest'
import { t } from '../../src/index.js'
import { createLimiter } from '../../src/server/store/limiter.js'
import { sqlStore } from '../../src/server/store/sql-store.js'
import { among, searching } from '../../src/server/store/subqueries.js'
import { sqlSuite } from '../server/store/sql-suite.js'
import { by, fill, idsOf, is, rowsOf, tableOf, walk } from '../server/store/tables.js'
import { askPostgres, newDatabase, type Postgres, startPostgres } from './peers/postgres.js'

let postgres: Postgres
beforeAll(async () => {
  postgres = await startPostgres()
  await askPostgres(postgres.url, 'create role visitor login')
})
afterAll(() => postgres?.stop())

function open(url: string, options = {}) {
  const store = sqlStore(url, options)
  onTestFinished(() => store.close?.())
  return store
}

/** A store on a new database, in which another program has run this SQL. */
async function storeAfter(script = '', settings = '') {
  const url = await newDatabase(postgres, settings)
  const name = url.split('/').at(-1)
  const ask = (text: string) => askPostgres(url, text)
  await ask(script)
  const schema = () =>
    ask(`select table_name || '.' || column_name from information_schema.columns where table_schema = 'public'
      union all select indexdef from pg_indexes where schemaname = 'public' order by 1`)
  return { url, name, ask, schema, store: open(url) }
}

sqlSuite(async () => {
  const { url, ask, schema } = await storeAfter()
  return { open: (options) => open(url, options), execute: ask, schema, id: 'id serial primary key' }
})

it('keeps the children of a uuid key with it, however they spell it', async () => {
  const id = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'
  const { store } = await storeAfter(`create table teams (id uuid primary key); insert into teams values ('${id}');
    create table tasks (id bigserial primary key, team_id varchar collate "C");
    insert into tasks (team_id) values ('${id.toUpperCase()}'), ('${id.replaceAll('-', '')}'), ('${id}'), ('other')`)
  const warn = vi.fn()
  const teams = tableOf({ id: t.string() }, { name: 'teams' })
  const tasks = tableOf({ team_id: t.string() }, { name: 'tasks', indexes: [['team_id']], warn })
  Object.assign(tasks.columns[1], { refers: { table: 'teams', column: 'id' } })
  expect(await rowsOf(store, teams, is('id', id.toUpperCase()))).toEqual([{ id }])
  expect(await rowsOf(store, tasks, is('team_id', id))).toEqual([1, 2, 3].map((own) => ({ id: own, team_id: id })))
  expect(await idsOf(store, tasks, [among('team_id', teams, 'id', [])])).toEqual([1, 2, 3])
  expect(await rowsOf(store, tasks, is('id', 4))).toEqual([{ id: 4, team_id: 'other' }])
  expect(warn).not.toHaveBeenCalled()
})

it('keeps the children of a citext key with it, in any case', async () => {
  const { store } = await storeAfter(`create extension citext; create table teams (id citext primary key);
    insert into teams values ('Zoë'); create table tasks (id bigserial primary key, team_id varchar collate "C");
    insert into tasks (team_id) values ('ZOË'), ('zoë'), ('zoe')`)
  const tasks = tableOf({ team_id: t.string() }, { name: 'tasks', indexes: [['team_id']] })
  Object.assign(tasks.columns[1], { refers: { table: 'teams', column: 'id' } })
  expect(await idsOf(store, tasks, is('team_id', 'Zoë'))).toEqual([1, 2])
  expect(
    await idsOf(store, tasks, [among('team_id', tableOf({ id: t.string() }, { name: 'teams' }), 'id', [])]),
  ).toEqual([1, 2])
})

it('keeps apart the children of keys that differ only in case, though their own column is citext', async () => {
  const { store } = await storeAfter(`create extension citext; create table teams (id text primary key);
    insert into teams values ('ab'); create table tasks (id serial primary key, team_id citext);
    insert into tasks (team_id) values ('ab'), ('AB')`)
  const tasks = tableOf({ team_id: t.string() }, { name: 'tasks', indexes: [['team_id']] })
  Object.assign(tasks.columns[1], { refers: { table: 'teams', column: 'id' } })
  const teams = tableOf({ id: t.string() }, { name: 'teams' })
  expect(await idsOf(store, tasks, is('team_id', 'AB'))).toEqual([2])
  expect(await idsOf(store, tasks, [among('team_id', teams, 'id', [])])).toEqual([1])
})

it('reads a domain as the type that it restricts, or as text', async () => {
  const { store } = await storeAfter(`create domain positive as int check (value > 0);
    create table a (id serial primary key, size positive, code positive)`)
  const table = tableOf({ size: t.integer(), code: t.string() }, { name: 'a' })
  for (const size of [10, 9]) await store.insert(table, { size, code: String(size) })
  expect(await rowsOf(store, table, [{ name: 'size', op: 'lt', value: 10 }])).toEqual([{ id: 2, size: 9, code: '9' }])
  await expect(store.insert(table, { size: 0 })).rejects.toMatchObject({ status: 422 })
})

it('changes no row where an inheriting table has the same key', async () => {
  const { store, ask } = await storeAfter(`create table a (id serial primary key, note text);
    create table b () inherits (a); insert into a values (1, 'mine'); insert into b values (1, 'theirs')`)
  const table = tableOf({ note: t.string() }, { name: 'a' })
  await expect(store.update(table, 1, { note: 'new' })).rejects.toThrow('share the same id')
  expect(await ask("select note from a where note = 'new'")).toEqual([])
})

it('serves a partitioned table, and changes no row where two have one key', async () => {
  const { store, ask, schema } = await storeAfter(`
    create table events (id bigserial, day date, note text, primary key (id, day)) partition by range (day);
    create table early partition of events for values from (minvalue) to ('2030-01-01');
    create table late partition of events default`)
  const before = await schema()
  const table = tableOf({ day: t.date(), note: t.string() }, { name: 'events' })
  await fill(store, table, [{ day: '2031-01-01' }, { day: '2020-01-01' }])
  expect((await walk(store, table, by('day', 'id'), 1)).map(({ id }) => id)).toEqual([2, 1])
  expect(await store.update(table, 2, { note: 'a' })).toMatchObject({ note: 'a' })
  await ask("insert into events values (1, '2021-01-01')")
  await expect(store.update(table, 1, { note: 'b' })).rejects.toThrow('share the same id')
  expect(await store.count(table, is('note', 'b'))).toBe(0)
  expect(await schema()).toEqual(before)
})

describe('a schema', () => {
  const script =
    "create schema app; create table app.items (id serial primary key, s text); insert into app.items (s) values ('a')"
  const named = (name: string) => tableOf({ s: t.string() }, { name, indexes: [['s']], search: ['s'] })
  const tables = "select schemaname || '.' || tablename from pg_tables where schemaname in ('app', 'public') order by 1"

  it('is named by the table', async () => {
    const { store, ask } = await storeAfter(script)
    await store.insert(named('app.items'), { id: 5, s: 'b' })
    expect(await idsOf(store, named('app.items'), searching('id', 'b'))).toEqual([5])
    await store.prepare?.(named('app.others'))
    await expect(store.prepare?.(named('ap.items'))).rejects.toThrow('no schema ap')
    expect(await ask(tables)).toEqual(['app.items', 'app.others'])
  })

  it("is named by the URL, for the store's own tables too", async () => {
    const { url, ask } = await storeAfter(script)
    const store = open(`${url}?schema=app`)
    expect(await idsOf(store, named('items'))).toEqual([1])
    expect(await createLimiter(store, { limit: 1, windowMs: 1000, name: 'a' })('key')).toMatchObject({ allowed: true })
    expect(await ask(tables)).toEqual(['app.items', 'app.resourcery_rate_limits'])
  })

  it('hides no rows that were stored outside it', async () => {
    const { store, url } = await storeAfter(`${script}; create table "app.items" (id serial primary key, s text);
      create table notes (id serial primary key); insert into "app.items" values (7); insert into notes values (1)`)
    expect(await idsOf(store, named('app.items'))).toEqual([7])
    await expect(open(`${url}?schema=app`).prepare?.(named('notes'))).rejects.toThrow('notes is outside it, with rows')
  })
})

it.each([
  ['has run out', 'id serial primary key', "select setval('a_id_seq', 2147483647)"],
  ['has outgrown its column', "id integer primary key default nextval('wide')", "select setval('wide', 2147483647)"],
])('does not blame the request where a sequence %s', async (_, id, exhaust) => {
  const { store } = await storeAfter(`create sequence wide; create table a (${id}); ${exhaust}`)
  const error = await Promise.resolve(store.insert(tableOf({}, { name: 'a' }), {})).catch((thrown) => thrown)
  expect([error.message, error.status]).toEqual([expect.stringMatching(/maximum value|out of range/), undefined])
})

describe('a database that it may not change', () => {
  const script = `create table a (id serial primary key, s text); insert into a (s) values ('x');
    grant all on a, a_id_seq to visitor`

  it.each([
    ['this user may not change its schema', (url) => url.replace('postgres@', 'visitor@')],
    ['it is read-only', (url) => `${url}?options=${encodeURIComponent('-c default_transaction_read_only=on')}`],
  ])('is served without the indexes that it lacks, where %s', async (reason, limited) => {
    const store = open(limited((await storeAfter(script)).url))
    const warn = vi.fn()
    const table = tableOf({ s: t.string() }, { name: 'a', indexes: [['s']], search: ['s'], warn })
    expect(await idsOf(store, table, searching('id', 'X'))).toEqual([1])
    expect(warn.mock.calls).toEqual([
      [expect.stringContaining(`index on s and id of a; ${reason}`)],
      [expect.stringContaining('text index')],
    ])
    await expect(store.prepare?.(tableOf({ n: t.integer() }, { name: 'a' }))).rejects.toThrow(
      `column n of a; ${reason}`,
    )
  })

  it('counts rate limits in the process where it is read-only', async () => {
    const { url, ask, name } = await storeAfter()
    await ask(`alter database ${name} set default_transaction_read_only = on`)
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
    onTestFinished(() => warn.mockRestore())
    const limiter = createLimiter(open(url), { limit: 1, windowMs: 100_000, name: 'a' })
    expect([(await limiter('key')).allowed, (await limiter('key')).allowed]).toEqual([true, false])
    expect(warn).toHaveBeenCalledOnce()
  })
})

it('adds a column with a default without rewriting a row', async () => {
  const { store, ask } = await storeAfter('create table a (id serial primary key); insert into a default values')
  const before = await ask('select xmin::text, ctid::text from a')
  expect(await rowsOf(store, tableOf({ done: t.boolean().default(false) }, { name: 'a' }))).toEqual([
    { id: 1, done: false },
  ])
  expect(await ask('select xmin::text, ctid::text from a')).toEqual(before)
})

it('searches in any case where the locale is C, and takes a text past the limits of an index', async () => {
  const { store } = await storeAfter('', "template template0 locale 'C'")
  const table = tableOf({ s: t.text() }, { search: ['s'] })
  const many = Array.from({ length: 200_000 }, (_, at) => `w${at}`).join(' ')
  await fill(store, table, [{ s: 'ПРИВЕТ' }, { s: many }, { s: '' }])
  expect(await idsOf(store, table, searching('id', 'привет'))).toEqual([1])
  expect(await idsOf(store, table, searching('id', 'w12345'))).toEqual([2])
  expect(await idsOf(store, table, searching('id', '²'))).toEqual([])
})

it('searches by the text index, though the rows are few or the word is in all of them', async () => {
  const { store, ask } = await storeAfter(`create table a (id serial primary key, s text);
    insert into a (s) select repeat('plain ', 5000) from generate_series(1, 60); analyze a`)
  expect(
    await idsOf(store, tableOf({ s: t.text() }, { name: 'a', search: ['s'] }), searching('id', 'plain')),
  ).toHaveLength(60)
  // A session reports its counts when it ends.
  await store.close?.()
  const scans = "select idx_scan::int from pg_stat_user_indexes where indexrelname like 'search_a%'"
  await vi.waitFor(async () => expect(await ask(scans)).toEqual([1]), 10_000)
})

it.each([
  [
    'Django',
    `CREATE TABLE "posts" ("id" bigint NOT NULL PRIMARY KEY GENERATED BY DEFAULT AS IDENTITY, "title" varchar(20) NOT NULL UNIQUE,
      "live" boolean NOT NULL, "price" numeric(8, 2) NULL, "data" jsonb NULL, "at" timestamp with time zone NOT NULL,
      "state" varchar(10) NOT NULL, "parent_id" bigint NULL REFERENCES "posts" ("id") DEFERRABLE INITIALLY DEFERRED);
    CREATE INDEX "posts_title_like" ON "posts" ("title" varchar_pattern_ops)`,
  ],
  [
    'Prisma',
    `CREATE TYPE "State" AS ENUM ('DRAFT', 'SENT');
    CREATE TABLE "posts" ("id" SERIAL NOT NULL, "title" TEXT NOT NULL, "live" BOOLEAN NOT NULL DEFAULT false,
      "price" DECIMAL(65,30), "data" JSONB, "at" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
      "state" "State" NOT NULL DEFAULT 'DRAFT', "parent_id" INTEGER, CONSTRAINT "posts_pkey" PRIMARY KEY ("id"));
    CREATE UNIQUE INDEX "posts_title_key" ON "posts"("title");
    ALTER TABLE "posts" ADD FOREIGN KEY ("parent_id") REFERENCES "posts"("id") ON DELETE SET NULL ON UPDATE CASCADE`,
  ],
  [
    'Drizzle',
    `CREATE TYPE "public"."state" AS ENUM('DRAFT', 'SENT');
    CREATE TABLE "posts" ("id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (INCREMENT BY 1 START WITH 1 CACHE 1),
      "title" varchar NOT NULL, "live" boolean DEFAULT false, "price" numeric, "data" json, "at" timestamp DEFAULT now() NOT NULL,
      "state" "state", "parent_id" integer REFERENCES "posts", CONSTRAINT "posts_title_unique" UNIQUE("title"))`,
  ],
])('serves a table as %s lays it out, and changes nothing in it', async (_, script) => {
  const { store, schema } = await storeAfter(script)
  const before = await schema()
  const attributes = { title: t.string(), live: t.boolean(), price: t.decimal(), data: t.json(), at: t.datetime() }
  const table = tableOf(
    { ...attributes, state: t.enum(['DRAFT', 'SENT']), parent_id: t.integer() },
    { name: 'posts', unique: [['title']] },
  )
  const values = { title: 'a', live: true, price: '19.90', data: { a: [1] }, at: new Date(123), state: 'SENT' }
  expect(await store.insert(table, values)).toEqual({
    ...values,
    id: 1,
    parent_id: null,
    price: expect.stringMatching(/^19\.90+$/),
  })
  await store.insert(table, { ...values, id: 7, title: 'b', parent_id: 1 })
  expect(await store.insert(table, { ...values, title: 'c' })).toMatchObject({ id: 8 })
  for (const name of ['live', 'price', 'at', 'state'])
    expect(await idsOf(store, table, is(name, values[name]))).toEqual([1, 7, 8])
  await expect(store.update(table, 7, { title: 'a' })).rejects.toThrow('same title')
  await expect(store.transaction(async (inner) => inner.update(table, 7, { parent_id: 99 }))).rejects.toMatchObject({
    status: 409,
  })
  expect(await schema()).toEqual(before)
})
