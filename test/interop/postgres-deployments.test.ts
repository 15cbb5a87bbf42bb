// The whole service, on PostgreSQL tables and accounts that others have set up.
import { resource, t } from 'resourcery'
import { sqlStore } from 'resourcery/server'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { checkParentKeys } from '../server/parent-keys.js'
import { newService, run, warnings } from '../server/running.js'
import { askPostgres, dumpPostgres, newDatabase, startPostgres } from './peers/postgres.js'
import type { Peer } from './peers/process.js'

let postgres: Peer
beforeAll(async () => {
  postgres = await startPostgres()
})
afterAll(() => postgres?.stop())

async function databaseAfter(script = '') {
  const url = await newDatabase(postgres)
  await askPostgres(url, script)
  return url
}

const UUID = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'

it.each([
  ['uuid', UUID, UUID.toUpperCase()],
  ['citext', 'atlas', 'aTLas'],
])("keeps children with their owner, however they spell their parent's %s key", async (type, stored, other) => {
  const url = await databaseAfter(`create extension citext; create table projects (id ${type} primary key)`)
  await checkParentKeys(sqlStore(url), stored, other)
})

it('serves a view and a partitioned table, and refuses half of a key, all with no change', async () => {
  const url = await databaseAfter(`
    create table events (id bigserial, day date, primary key (id, day)) partition by range (day);
    create table all_events partition of events default; insert into events (day) values ('2030-01-01');
    create view dates as select * from events;
    create table members (user_id integer, group_id integer, primary key (user_id, group_id))`)
  const before = await dumpPostgres(url)
  const only = ['index', 'show'] as const
  const app = newService({ store: sqlStore(url) })
  for (const name of ['event', 'date']) app.resources(resource(name, { attributes: { day: t.date() } }), { only })
  const { call } = await run(app)
  for (const path of ['/events/1', '/dates/1']) expect((await call(path)).data).toEqual({ id: 1, day: '2030-01-01' })
  const member = resource('member', { primaryKey: 'user_id', attributes: { user_id: t.integer() } })
  const refused = newService({ store: sqlStore(url) }).resources(member, { only })
  await expect(refused.ready()).rejects.toThrow('members has a key of several columns')
  expect(await dumpPostgres(url)).toBe(before)
})

it('logs a 500 where the ids have run out', async () => {
  const url = await databaseAfter(
    "create table notes (id serial primary key); select setval('notes_id_seq', 2147483647)",
  )
  const logged = []
  const app = newService({ store: sqlStore(url), log: ({ error }) => logged.push(String(error)) })
  const { call } = await run(app.resources(resource('note', { attributes: { body: t.text() } })))
  expect((await call('POST /notes', { body: 'a' })).status).toBe(500)
  expect(logged).toEqual([expect.stringContaining('reached maximum value')])
})

it.each([
  ['a user who may not change the schema', 'visitor', true],
  ['migrate: false', 'postgres', false],
])("takes scoped, keyed and rate-limited requests after the owner's ready(), with %s", async (_, user, migrate) => {
  const note = resource('note', { attributes: { body: t.text(), owner: t.string().readonly() } })
  const serve = (store) =>
    newService({ store, authenticate: () => 'ana', rateLimit: { limit: 2, windowMs: 3_600_000 } }).resources(note, {
      scope: ({ user }) => ({ owner: user }),
      search: ['body'],
    })
  const url = await databaseAfter(user === 'visitor' ? 'create role visitor login' : '')
  await serve(sqlStore(url)).ready()
  await askPostgres(
    url,
    `grant select, insert, update, delete on all tables in schema public to ${user};
    grant usage on all sequences in schema public to ${user}`,
  )
  const schema = () =>
    askPostgres(url, "select relname from pg_class where relnamespace = 'public'::regnamespace order by 1")
  const before = await schema()
  const told = warnings()
  const { call } = await run(serve(sqlStore(url.replace('postgres@', `${user}@`), { migrate })))
  expect((await call('POST /notes', { body: 'Hello' }, { 'idempotency-key': 'k' })).status).toBe(201)
  expect((await call('/notes?q=hel')).data).toEqual([{ id: 1, body: 'Hello', owner: 'ana' }])
  expect((await call('/notes')).status).toBe(429)
  expect(told).toEqual([expect.stringMatching(/lacks an index on owner and id of notes.*Run: create index/)])
  expect(await schema()).toEqual(before)
})
