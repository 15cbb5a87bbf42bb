import { setTimeout as sleep } from 'node:timers/promises'
import pMap from 'p-map'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { type Child, startChild } from '../faults/child.js'
import { report } from '../faults/scale.js'
import { type Call, caller } from '../server/running.js'
import { Driver, newFile, removeFiles } from '../server/store/files.js'
import { startPgBouncer } from './peers/pgbouncer.js'
import { askPostgres, newDatabase, startPostgres } from './peers/postgres.js'
import type { Peer } from './peers/process.js'

afterAll(removeFiles)

let postgres: Peer
let pooler: Peer
beforeAll(async () => {
  postgres = await startPostgres()
  pooler = await startPgBouncer(postgres)
})
afterAll(() => Promise.all([pooler?.stop(), postgres?.stop()]))

/** An empty database, and a way to ask it for numbers. */
async function emptyDatabase(kind: string) {
  if (kind === 'SQLite') {
    const target = newFile()
    const other = new Driver(target)
    other.exec('pragma busy_timeout = 10000')
    const ask = async (sql: string) =>
      sql.startsWith('select') ? other.prepare(sql).all().flatMap(Object.values) : void other.exec(sql)
    return { target, ask }
  }
  const url = await newDatabase(postgres)
  const name = url.split('/').at(-1)
  await askPostgres(url, `alter database ${name} set deadlock_timeout = '20ms'`)
  const target = kind === 'PgBouncer' ? pooler.url.replace(/postgres$/, name) : url
  return { target, ask: async (sql: string) => (await askPostgres(url, sql))?.map(Number) }
}

describe.each(['PostgreSQL', 'PgBouncer', 'SQLite'])('two processes on %s', (kind) => {
  let ask: (sql: string) => Promise<number[]>
  let children: Child[] = []
  let urls: string[]
  let calls: Call[]
  beforeAll(async () => {
    const database = await emptyDatabase(kind)
    ask = database.ask
    children = await Promise.all([1, 2].map(() => startChild('../interop/relations-process.ts')))
    urls = await Promise.all(children.map((child) => child.ask('start', database.target)))
    calls = urls.map(caller)
  })
  afterAll(() => Promise.all(children.map((child) => child.kill())))

  const ORDERS = kind === 'PostgreSQL' ? 2000 : 200

  it(`take ${ORDERS} contended orders, with stock and lines adding up exactly`, async () => {
    const SCARCE = 5
    const stocks = [100_000, 100_000, 100_000, 100_000, ORDERS / 20]
    for (const stock of stocks) await calls[0]('POST /products', { stock })
    // Every eleventh order ends with the scarce product, and half of those fail there, after their other lines.
    // Some name their products the other way round, which must not end in a deadlock.
    const linesOf = (number: number) => {
      const ids = [1 + (number % 2), 3 + (number % 3 ? 1 : 0)]
      if (number % 5 === 0) ids.reverse()
      const lines = ids.map((product_id) => ({ product_id, quantity: 1 + (number % 7) }))
      return number % 11 === 0 ? [...lines, { product_id: SCARCE, quantity: 1 }] : lines
    }
    const place = async (number: number) =>
      (await calls[(number >> 1) % 2]('POST /orders', { number, lines_attributes: linesOf(number) })).status
    const numbers = Array.from({ length: ORDERS * 1.05 }, (_, number) => number)
    const statuses = await pMap(numbers, place, { concurrency: 8 })
    const taken = numbers.filter((number) => statuses[number] === 201)
    report(`Orders on ${kind}`, { sent: numbers.length, taken: taken.length })
    expect(new Set(statuses)).toEqual(new Set([201, 422]))
    expect(taken.length).toBeGreaterThanOrEqual(ORDERS)

    const lines = taken.flatMap((number) => linesOf(number).map((line) => ({ number, ...line })))
    const sold = (id: number) => lines.reduce((sum, line) => sum + (line.product_id === id ? line.quantity : 0), 0)
    expect(await ask('select number from orders order by 1')).toEqual(taken)
    expect(
      await ask(`select number, product_id, quantity from lines left join orders on orders.id = order_id
        order by number, lines.id`),
    ).toEqual(lines.flatMap(Object.values))
    expect(await ask('select stock from products order by id')).toEqual(stocks.map((stock, at) => stock - sold(at + 1)))
    expect(sold(SCARCE)).toBe(stocks[SCARCE - 1])
  })

  it.each([
    ['restrict', 'pins', ['201 409', '422 204']],
    ['cascade', 'notes', ['201 204', '422 204']],
    ['nullify', 'links', ['201 204', '422 204']],
  ])("leave no orphan where a child's insert races its parent's delete: %s", async (_, plural, possible) => {
    const outcomes = new Set<string>()
    for (let round = 0; round < 30; round++) {
      const { id } = (await calls[0]('POST /folders', { name: 'Racing' })).data
      const lead = ((round % 5) - 2) * 4
      const answers = await Promise.all([
        sleep(Math.max(0, lead)).then(() => calls[0](`POST /${plural}`, { folder_id: id })),
        sleep(Math.max(0, -lead)).then(() => calls[1](`DELETE /folders/${id}`)),
      ])
      outcomes.add(answers.map(({ status }) => status).join(' '))
    }
    expect(await ask(`select id from ${plural} where folder_id not in (select id from folders)`)).toEqual([])
    expect([...outcomes].sort()).toEqual(possible)
  })

  it('cascade to 100,000 children and their own in flat memory', async () => {
    const { id } = (await calls[0]('POST /folders', { name: 'Large' })).data
    await ask(`with recursive counter (n) as (select 1 union all select n + 1 from counter where n < 100000)
      insert into notes (folder_id, body) select ${id}, n || '${'x'.repeat(300)}' from counter`)
    await ask('insert into remarks (note_id) select id from notes where id % 10 = 0')
    const counts = 'select (select count(*) from notes) as notes, (select count(*) from remarks) as remarks'
    expect(await ask(counts)).toEqual([100_000, 10_000])
    const { status, samples } = await children[0].ask('watch', 'DELETE', `${urls[0]}/folders/${id}`)
    report(`A cascade on ${kind}`, { samples: samples.length, 'most growth, MiB': Math.max(...samples) })
    expect([status, ...(await ask(counts))]).toEqual([204, 0, 0])
    // The children's text alone is 29 MiB, and a mark for each would take 7.
    expect(samples.length).toBeGreaterThan(0)
    expect(Math.max(...samples)).toBeLessThan(5)
  })
})
