import { readdirSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import { createLimiter } from '../../src/server/store/limiter.js'
import { sqlStore } from '../../src/server/store/sql-store.js'
import { WRITTEN_AT } from '../server/stored-format.js'
import { storedFormatSuite } from '../server/stored-format-suite.js'
import { dumpPostgres, loadPostgres, newDatabase, type Postgres, startPostgres } from './peers/postgres.js'

const fixtures = new URL('../server/fixtures/', import.meta.url)

let postgres: Postgres
beforeAll(async () => {
  postgres = await startPostgres()
})
afterAll(() => postgres?.stop())

describe.each(readdirSync(fixtures).filter((name) => name.endsWith('.sql')))('%s', (name) => {
  async function newCopy() {
    const target = await newDatabase(postgres)
    await loadPostgres(target, fileURLToPath(new URL(name, fixtures)))
    return { target, contents: () => dumpPostgres(target) }
  }

  storedFormatSuite(name, newCopy)

  test('goes on with the count of a rate limit', async () => {
    const store = sqlStore((await newCopy()).target)
    onTestFinished(() => store.close?.())
    vi.useFakeTimers({ toFake: ['Date'], now: WRITTEN_AT })
    onTestFinished(() => vi.useRealTimers())
    const limiter = createLimiter(store, { limit: 2, windowMs: 3_600_000, name: 'api' })
    expect(await limiter('ana')).toMatchObject({ allowed: true, remaining: 0 })
  })
})
