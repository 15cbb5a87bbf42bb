import { expect, it } from 'vitest'
import { t } from '../../../src/index.js'
import { deleteSome, readBatches, readPage } from '../../../src/server/store/batches.js'
import { clashOf } from '../../../src/server/store/failures.js'
import type { Store } from '../../../src/server/store/store.js'
import { among } from '../../../src/server/store/subqueries.js'
import { by, fill, idsOf, is, rowsOf, tableOf } from './tables.js'

export async function batchesOf(...args: Parameters<typeof readBatches>) {
  const batches = []
  for await (const rows of readBatches(...args)) batches.push(rows)
  return batches
}

/** Bounded reads and deletes, subqueries, and the names in errors. */
export function batchSuite(current: () => Store) {
  it('ends a page at its bytes, with whole values and at least one row', async () => {
    const store = current()
    const table = tableOf({ text: t.text(), data: t.json(), raw: t.binary() })
    const large = 'x'.repeat(600)
    const rows = [{ text: 'a' }, { text: large }, { data: [large] }, { raw: new Uint8Array(2000) }, { text: 'b' }]
    await fill(store, table, rows)
    const stored = await rowsOf(store, table)
    const page = (after: number, limit = 10) =>
      readPage(store, table, { where: [], sort: by('id'), after: [after], limit }, 1000)
    expect(await page(0)).toEqual({ rows: stored.slice(0, 3), more: true })
    expect(await page(3)).toEqual({ rows: [stored[3]], more: true })
    expect(await page(4, 1)).toEqual({ rows: [stored[4]], more: false })
    expect(await page(0, 1)).toEqual({ rows: [stored[0]], more: true })
  })

  it('reads batches in any order as one query would, inside a transaction too', async () => {
    const store = current()
    const table = tableOf({ n: t.integer(), s: t.string(), d: t.decimal() })
    const pick = (list: unknown[], at: number) => list[at % list.length]
    const row = (_, at: number) => ({
      n: pick([2, null, -1], at),
      s: pick(['b', 'B', null, '', 'a'], at),
      d: pick(['10', '9.5'], at),
    })
    await fill(store, table, Array.from({ length: 23 }, row))
    for (const sort of [by('id'), by('-id'), by('n', 'id'), by('-s', 'n', '-id'), by('d', '-n', 'id')]) {
      const selection = { where: is('id', 5, 'ne'), sort, limit: 4 }
      const batches = await batchesOf(store, table, selection)
      expect(batches.map(({ length }) => length)).toEqual([4, 4, 4, 4, 4, 2])
      expect(batches.flat()).toEqual(await rowsOf(store, table, selection.where, sort))
      expect(await store.transaction((inner) => batchesOf(inner, table, selection))).toEqual(batches)
    }
  })

  it('deletes no more rows than it is told to, and only those that pass', async () => {
    const store = current()
    const table = tableOf({ n: t.integer() })
    await fill(
      store,
      table,
      [0, 1, 1, 1].map((n) => ({ n })),
    )
    for (const gone of [2, 1, 0]) expect(await deleteSome(store, table, is('n', 1), 2)).toBe(gone)
    expect(await idsOf(store, table)).toEqual([1])
  })

  it('filters by the rows of other tables, through two of them and by a key kept as text', async () => {
    const store = current()
    const people = tableOf({ name: t.string() })
    const posts = tableOf({ author: undefined, name: t.string() })
    const remarks = tableOf({ post: t.integer() })
    await fill(store, people, [{ name: 'Ada' }, { name: 'Bo' }])
    await fill(store, posts, [{ author: '2', name: 'Ada' }, { author: '1', name: 'Bo' }, {}])
    await fill(
      store,
      remarks,
      [1, 2, null, 2].map((post) => ({ post })),
    )
    const onPostsOf = (name: string) => [among('post', posts, 'id', [among('author', people, 'id', is('name', name))])]
    expect(await idsOf(store, remarks, onPostsOf('Ada'))).toEqual([2, 4])
    expect(await store.count(remarks, onPostsOf('Cy'))).toBe(0)
    expect(await idsOf(store, posts, [among('id', remarks, 'post', [])])).toEqual([1, 2])
    expect(await store.delete(remarks, onPostsOf('Bo'))).toBe(1)
  })

  it('names the attribute in an error, where its column has another name', async () => {
    const store = current()
    const plain = tableOf({ mailAddress: t.string() }, { unique: [['mailAddress']] })
    const table = {
      ...plain,
      columns: [plain.columns[0], { ...plain.columns[1], column: 'old', wire: 'mail_address' }],
    }
    const failure = async (mailAddress: string) =>
      (async () => store.insert(table, { mailAddress }))().catch((error) => error)
    await store.insert(table, { mailAddress: 'a' })
    const clash = await failure('a')
    expect([clash.message, clashOf(clash)]).toEqual(['Another record has the same mail_address', ['mailAddress']])
    expect((await failure('\0')).errors.on('mail_address')).toHaveLength(1)
  })

  it('gives older rows a default of any type whole, whatever characters it has', async () => {
    const store = current()
    const first = tableOf({})
    await store.insert(first, {})
    const defaults = {
      string: 'it\'s a \\ "; -- ? $1',
      integer: -5,
      bigint: 2n ** 62n + 1n,
      float: 0.1,
      decimal: '1.50',
      boolean: false,
      date: '2026-01-31',
      datetime: new Date(120),
      binary: new Uint8Array([0, 39, 92, 255]),
      json: { a: ["'\\"] },
    }
    const types = Object.fromEntries(Object.entries(defaults).map(([kind, value]) => [kind, t[kind]().default(value)]))
    const second = tableOf(types, { name: first.name })
    expect(await rowsOf(store, second)).toEqual([{ id: 1, ...defaults }])
    expect(await store.insert(second, { string: null })).toEqual({ id: 2, ...defaults, string: null })
  })
}
