import { sqlStore } from 'resourcery/server'
import { afterAll, beforeAll } from 'vitest'
import { relationSuite } from '../server/relations/suite.js'
import { askPostgres, startPostgres } from './peers/postgres.js'
import type { Peer } from './peers/process.js'

let postgres: Peer
beforeAll(async () => {
  postgres = await startPostgres()
})
afterAll(() => postgres?.stop())

let schemas = 0

// A new schema is as empty as a new database, and far quicker to make.
relationSuite(async () => {
  const schema = `schema_${++schemas}`
  await askPostgres(postgres.url, `create schema ${schema}`)
  return sqlStore(`${postgres.url}?schema=${schema}`)
})
