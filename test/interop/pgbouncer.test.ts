import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { t } from '../../src/index.js'
import { createLimiter } from '../../src/server/store/limiter.js'
import { sqlStore } from '../../src/server/store/sql-store.js'
import { countInTwoProcesses } from '../server/store/processes.js'
import { storeSuite } from '../server/store/suite.js'
import { fill, idsOf, is, tableOf } from '../server/store/tables.js'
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

function open() {
  const store = sqlStore(pooler.url)
  onTestFinished(() => store.close?.())
  return store
}

describe('on a plain URL, behind PgBouncer in transaction mode', () => storeSuite(() => sqlStore(pooler.url)))

it('is shared by two processes', async () => {
  expect(await countInTwoProcesses(pooler.url)).toEqual([200])
})

it("never runs one store's delete for another's read", async () => {
  const table = tableOf({ n: t.integer() })
  await fill(open(), table, [{ n: 1 }, { n: 2 }])
  const [deleter, reader] = [open(), open()]
  for (let round = 0; round < 20; round++) {
    await Promise.all([1, 2, 3].map(() => deleter.delete(table, is('id', 99))))
    expect(await Promise.all([1, 2].map((id) => idsOf(reader, table, is('id', id))))).toEqual([[1], [2]])
  }
})

it('leaves no statement or setting in the sessions that other programs share', async () => {
  const store = open()
  await store.insert(tableOf({ n: t.integer() }), { n: 1 })
  const left = `select count(*)::int, current_setting('lock_timeout'), current_setting('statement_timeout')
    from pg_prepared_statements`
  for (let turn = 0; turn < 12; turn++) expect(await askPostgres(pooler.url, left)).toEqual([0, '0', '0'])
})

it('shares a rate limit', async () => {
  const [one, other] = [open(), open()].map((store) =>
    createLimiter(store, { limit: 2, windowMs: 100_000, name: 'api' }),
  )
  await one('key')
  expect(await other.peek('key')).toMatchObject({ allowed: true, remaining: 1 })
  await other('key')
  expect(await one.peek('key')).toMatchObject({ allowed: false })
  await one.refund('key')
  expect(await other('key')).toMatchObject({ allowed: true, remaining: 0 })
})
