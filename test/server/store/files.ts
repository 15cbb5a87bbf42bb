import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Kysely, SqliteDialect } from 'kysely'
import Libsql from 'libsql'
import { onTestFinished } from 'vitest'
import { sqlStore } from '../../../src/server/store/sql-store.js'

let folder: string | undefined
let files = 0

/** The name of a file that does not exist yet. A test file that calls it runs `removeFiles` after all its tests. */
export function newFile() {
  folder ??= mkdtempSync(join(tmpdir(), 'resourcery-store-'))
  return join(folder, `${++files}.db`)
}

export function removeFiles() {
  if (folder) rmSync(folder, { recursive: true })
  folder = undefined
}

// Two copies of SQLite in one process do not see each other's locks, so the tests use the one that the store does.
const builtIn = process.getBuiltinModule('node:sqlite')
export const Driver = builtIn?.StatementSync.prototype.setReturnArrays ? builtIn.DatabaseSync : Libsql

export const kyselyOn = (file: string, more = {}) =>
  new Kysely({ dialect: new SqliteDialect({ database: new Libsql(file) as never }), ...more })

/** A store on a file, and another connection to it that has run this SQL. */
export function storeAfter(script = '', options = {}) {
  const file = newFile()
  const other = new Driver(file)
  other.exec(`pragma journal_mode = wal; ${script}`)
  const store = sqlStore(file, options)
  onTestFinished(() => store.close?.())
  return { store, file, other, ask: (text: string) => other.prepare(text).all().flatMap(Object.values) }
}
