// How long a page of a million-row table takes, as a ratio to the same page of a thousand-row one. The rows are made up.
//   npx tsx bench/paging.ts               on SQLite
//   npx tsx bench/paging.ts --postgres    on a scratch PostgreSQL, from Debian's package
import { sqlStore } from '../src/server/store/sql-store.js'
import type { Condition, Order, Selection, Table } from '../src/server/store/store.js'
import { scratchDatabase } from './database.js'

const SIZES = [1000, 1_000_000]
const DEPTHS = [0, 0.05, 0.5, 0.85]
const PAGE = 25

const database = await scratchDatabase()
const store = sqlStore(database.target)

/** A tenth of the ranks are null, and there are only three states. */
async function fill(size: number): Promise<Table> {
  const kinds = { id: 'integer', owner: 'string', rank: 'integer', state: 'integer', price: 'decimal' } as const
  const columns = Object.entries(kinds).map(([name, kind]) => ({ name, column: name, spec: { kind } }))
  const bare = { name: `rows_${size}`, key: 'id', columns, open: false, unique: [], indexes: [] }
  await store.prepare?.(bare)
  await database.fill(bare.name, size, {
    owner: `'user' || (n % 4)`,
    rank: `case when n % 10 > 0 then n * 7919 % ${size} end`,
    state: 'n % 3',
    price: `n * 104729 % ${size} / 100.0`,
  })
  const table = { ...bare, indexes: [['owner'], ['rank'], ['state'], ['price'], ['owner', 'rank']] }
  await store.prepare?.(table)
  await database.analyze(table.name)
  return table
}

/** The page that starts this far into the rows. */
async function pageAt(table: Table, where: Condition[], sort: Order[], depth: number): Promise<Selection> {
  let after: unknown[] | undefined
  for (let left = Math.round(depth * (await store.count(table, where))); left > 0; left -= 50_000) {
    const last = (await store.select(table, { where, sort, after, limit: Math.min(left, 50_000) })).at(-1)
    after = sort.map(({ name }) => last?.[name])
  }
  return { where, sort, after, limit: PAGE }
}

/** The median time of each page, taken in turns. */
async function medians(pages: [Table, Selection][]): Promise<number[]> {
  const times = pages.map((): number[] => [])
  for (let round = 0; round < 101; round++)
    for (const [at, [table, selection]] of pages.entries()) {
      const start = performance.now()
      const rows = await store.select(table, selection)
      times[at]?.push(performance.now() - start)
      if (rows.length !== PAGE) throw new Error(`A page has ${rows.length} rows`)
    }
  return times.map((list) => list.sort((a, b) => a - b)[50] as number)
}

try {
  const tables: Table[] = []
  for (const size of SIZES) tables.push(await fill(size))
  const scope: Condition[] = [{ name: 'owner', op: 'eq', value: 'user2' }]
  const cases: [Condition[], string][] = [
    ...['id', '-id', 'rank,id', '-rank,-id', 'state,id', '-state,-id', 'price,id'].map(
      (sort): [Condition[], string] => [[], sort],
    ),
    [scope, 'id'],
    [scope, '-rank,-id'],
  ]
  const results: Record<string, Record<string, number>> = {}
  for (const [where, names] of cases) {
    const sort = names.split(',').map((name) => ({ name: name.replace('-', ''), descending: name[0] === '-' }))
    const ratios: Record<string, number> = {}
    for (const depth of DEPTHS) {
      const pages: [Table, Selection][] = []
      for (const table of tables) pages.push([table, await pageAt(table, where, sort, depth)])
      const [small = 0, large = 0] = await medians(pages)
      ratios[`${depth * 100}% in`] = Number((large / small).toFixed(2))
    }
    results[`${where.length > 0 ? 'in a scope, ' : ''}by ${names}`] = ratios
  }
  console.log(`${database.name}: time for ${PAGE} rows of 1,000,000, over that for ${PAGE} of 1,000`)
  console.table(results)
} finally {
  await store.close?.()
  await database.remove()
}
