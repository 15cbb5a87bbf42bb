// How long a search of a million rows takes, as a ratio to the same search of a thousand. The rows are made up.
//   npx tsx bench/search.ts               on SQLite
//   npx tsx bench/search.ts --postgres    on a scratch PostgreSQL, from Debian's package
import { sqlStore } from '../src/server/store/sql-store.js'
import type { Condition, Table } from '../src/server/store/store.js'
import { searching } from '../src/server/store/subqueries.js'
import { scratchDatabase } from './database.js'
import { interleave, median } from './harness.js'

const SIZES = [1000, 1_000_000]
/** How many rows of each table have the rare word. A page holds as many. */
const MATCHES = 10

const database = await scratchDatabase()
const store = sqlStore(database.target)

/** Every row has the word "plain", and three words that a growing number of others share. */
async function fill(size: number): Promise<Table> {
  const kinds = { id: 'integer', owner: 'string', title: 'string', body: 'text' } as const
  const columns = Object.entries(kinds).map(([name, kind]) => ({ name, column: name, spec: { kind } }))
  const bare = { name: `rows_${size}`, key: 'id', columns, open: false, unique: [], indexes: [] }
  await store.prepare?.(bare)
  await database.fill(bare.name, size, {
    owner: `'user' || (n % 4)`,
    title: `'Plain a' || (n * 7919 % 50021)`,
    body: `'b' || (n % 997) || ' c' || (n * 31 % 10007) || case when n % ${size / MATCHES} = 0 then ' Quokka' else '' end`,
  })
  const table = { ...bare, indexes: [['owner']], search: ['title', 'body'] }
  const start = performance.now()
  await store.prepare?.(table)
  console.log(
    `The indexes of ${size.toLocaleString('en')} rows took ${Math.round(performance.now() - start)} ms to build`,
  )
  await database.analyze(table.name)
  return table
}

async function time(table: Table, where: Condition[]): Promise<number> {
  const start = performance.now()
  const rows = await store.select(table, { where, sort: [{ name: 'id', descending: false }], limit: MATCHES })
  if (rows.length !== MATCHES) throw new Error(`A search found ${rows.length} rows`)
  return performance.now() - start
}

try {
  const tables: Record<string, Table> = {}
  for (const size of SIZES) tables[size] = await fill(size)
  const cases: [string, Condition[], number][] = [
    ['a rare word', searching('id', 'quokka'), 101],
    ['the start of a rare word', searching('id', 'quo'), 101],
    ['a rare word, in a scope', [{ name: 'owner', op: 'eq', value: 'user0' }, ...searching('id', 'quokka')], 101],
    ['a rare word and one that every row has', searching('id', 'plain quokka'), 5],
    ['a word that every row has', searching('id', 'plain'), 5],
  ]
  const results: Record<string, object> = {}
  for (const [name, where, rounds] of cases) {
    const times = await interleave(SIZES, rounds, (size: number) => time(tables[size] as Table, where))
    const [small = 0, large = 0] = SIZES.map((size) => median(times[size]))
    const figures = { 'ms, 1,000 rows': small, 'ms, 1,000,000 rows': large, ratio: large / small }
    results[name] = Object.fromEntries(Object.entries(figures).map(([key, value]) => [key, +value.toPrecision(3)]))
  }
  console.log(`${database.name}: the first ${MATCHES} rows of a search`)
  console.table(results)
} finally {
  await store.close?.()
  await database.remove()
}
