// How long a read of one record waits while the same process exports a million rows as CSV. The rows are made up.
//   npx tsx bench/fairness.ts               on SQLite
//   npx tsx bench/fairness.ts --postgres    on a scratch PostgreSQL, from Debian's package
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { resource, t } from '../src/index.js'
import { listen, service, sqlStore } from '../src/server/index.js'
import { scratchDatabase } from './database.js'
import { answer, median, start } from './harness.js'

const ROWS = 1_000_000
const PAUSE_MS = 10

async function serve(target: string): Promise<void> {
  const note = resource('note', { attributes: { title: t.string(), rank: t.integer(), done: t.boolean() } })
  const { url } = await listen(service({ store: sqlStore(target), log: () => {} }).resources(note), { port: 0 })
  answer(url, () => Math.round(process.resourceUsage().maxRSS / 1024))
}

async function timeRead(url: string): Promise<number> {
  const began = performance.now()
  const { id } = (await (await fetch(`${url}/notes/500`)).json()) as { id: number }
  if (id !== 500) throw new Error('A read gave no record')
  return performance.now() - began
}

/** Reads an export as fast as it comes, and counts its rows. */
async function timeExport(url: string): Promise<number> {
  const began = performance.now()
  let rows = -1
  for await (const chunk of (await fetch(url)).body as AsyncIterable<Uint8Array>)
    for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1)) rows++
  if (rows !== ROWS) throw new Error(`An export has ${rows} rows`)
  return performance.now() - began
}

/** Reads one record again and again for as long as an export runs. */
async function measure(url: string, query: string): Promise<object> {
  let running = true
  const reads: number[] = []
  const keepReading = async (): Promise<void> => {
    for (; running; await sleep(PAUSE_MS)) reads.push(await timeRead(url))
  }
  const [exportMs] = await Promise.all([
    timeExport(`${url}/notes.csv${query}`).finally(() => {
      running = false
    }),
    keepReading(),
  ])
  const longest = Math.max(...reads)
  return {
    'export, s': +(exportMs / 1000).toFixed(1),
    reads: reads.length,
    'median read, ms': +median(reads).toFixed(1),
    'longest read, ms': Math.round(longest),
    'longest, % of the export': +((100 * longest) / exportMs).toFixed(1),
  }
}

async function run(): Promise<void> {
  const database = await scratchDatabase()
  const server = await start(fileURLToPath(import.meta.url), ['--serve', database.target], ['--import', 'tsx'])
  try {
    await database.fill('notes', ROWS, { title: `'Note ' || n`, rank: `n * 7919 % ${ROWS}`, done: 'n % 2 = 0' })
    await database.analyze('notes')
    for (let round = 0; round < 200; round++) await timeRead(server.ready)
    const results = {
      'by id': await measure(server.ready, ''),
      'in an order with no index': await measure(server.ready, '?sort=rank'),
    }
    console.log(`${database.name}: reads of one record during an export of 1,000,000`)
    console.table(results)
    console.log(`The service's peak resident size was ${await server.ask('peak')} MiB`)
  } finally {
    server.stop()
    await database.remove()
  }
}

await (process.argv[2] === '--serve' ? serve(process.argv[3] as string) : run())
