import { copyFileSync, readdirSync } from 'node:fs'
import { afterAll, describe, expect, test } from 'vitest'
import { Driver, newFile, removeFiles } from './store/files.js'
import { storedFormatSuite } from './stored-format-suite.js'

afterAll(removeFiles)

const fixtures = new URL('fixtures/', import.meta.url)
const names = readdirSync(fixtures)

test('the databases of each stored format are kept', () => {
  expect(names).toEqual(expect.arrayContaining(['format-1.db', 'format-1.sql', 'format-2.db', 'format-2.sql']))
})

describe.each(names.filter((name) => name.endsWith('.db')))('%s', (name) =>
  storedFormatSuite(name, async () => {
    const target = newFile()
    copyFileSync(new URL(name, fixtures), target)
    const other = new Driver(target)
    const rowsOf = (table) => other.prepare(`select * from ${table}`).all()
    const contents = async () =>
      rowsOf('sqlite_master').map((part) => [part.sql, part.type === 'table' && rowsOf(part.name)])
    return { target, contents }
  }),
)
