// How many SQL queries a page with its related records takes, and how long. The rows are made up.
//   npx tsx bench/include.ts               on SQLite
//   npx tsx bench/include.ts --postgres    on a scratch PostgreSQL, from Debian's package
import { resource, t } from '../src/index.js'
import { service, sqlStore } from '../src/server/index.js'
import type { Root } from '../src/server/store/sql/root.js'
import { sqlRoots } from '../src/server/store/sql-store.js'
import { scratchDatabase } from './database.js'
import { interleave, median } from './harness.js'

const SIZES = [1, 25, 1000]
const ORDERS = 50_000
const INCLUDES = ['', 'customer', 'customer,lines.product']

const database = await scratchDatabase()
const store = sqlStore(database.target)
const named = { attributes: { name: t.string() } }
const order = resource('order', { attributes: { customer_id: t.integer().references('customer') } })
const line = resource('line', {
  attributes: { order_id: t.integer().references('order'), product_id: t.integer().references('product') },
})
const app = service({ store })
  .resources(resource('customer', named))
  .resources(resource('product', named))
  .resources(order)
  .resources(line)
await app.ready()
for (const table of ['customers', 'products']) await database.fill(table, 5000, { name: `'Name ' || n` })
await database.fill('orders', ORDERS, { customer_id: '1 + n * 7919 % 5000' })
await database.fill('lines', 3 * ORDERS, { order_id: `1 + n % ${ORDERS}`, product_id: '1 + n * 31 % 5000' })
for (const table of ['customers', 'products', 'orders', 'lines']) await database.analyze(table)

// Every read of the store goes through `ask`.
const root = (await sqlRoots.get(store)?.()) as Root
const ask = root.ask.bind(root)
let queries = 0
root.ask = (query) => {
  queries++
  return ask(query)
}

async function measure(path: string): Promise<{ queries: number; ms: number }> {
  const [before, started] = [queries, performance.now()]
  const response = await app.fetch(new Request(`http://bench.test${path}`))
  const text = await response.text()
  if (!response.ok) throw new Error(text)
  return { queries: queries - before, ms: performance.now() - started }
}

console.log(`A page of ${ORDERS.toLocaleString('en')} orders with three lines each, on ${database.name}`)
for (const include of INCLUDES) {
  const paths = SIZES.map((size) => `/orders?per_page=${size}&include=${include}`)
  const figures: Record<string, { queries: number; ms: number }[]> = await interleave(paths, 9, measure)
  for (const [path, rounds] of Object.entries(figures)) {
    const most = Math.max(...rounds.map((round) => round.queries))
    const ms = median(rounds.map((round) => round.ms)).toFixed(2)
    console.log(`  ${path.padEnd(56)}queries: ${most}${ms.padStart(9)} ms`)
  }
}
await app.close()
await database.remove()
