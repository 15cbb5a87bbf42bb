import { bearer, site, UsageError } from 'resourcery'
import { describe, expect, test } from 'vitest'
import { serve } from '../support/server.js'
import { ids, queryOf, range, script } from './script.js'

const rows = (list) => list.map((id) => ({ id }))

/** Pages of three by number, as Laravel links them. */
const numbered = (list = range(8)) =>
  script((request) => {
    const page = Number(queryOf(request).get('page') ?? 1)
    const next = page * 3 < list.length ? `/items.json?page=${page + 1}` : null
    return { body: { data: rows(list.slice(page * 3 - 3, page * 3)), total: list.length, next } }
  })

/** A cursor as a browser could change it. */
function forged(cursor, change) {
  const parts = JSON.parse(Buffer.from(cursor, 'base64url').toString())
  return Buffer.from(JSON.stringify(Object.assign(parts, change))).toString('base64url')
}

/** Every page, each by the cursor of the one before and on a site of its own. */
async function byCursors(url, query, options = {}) {
  const pages = []
  let cursor = null
  do {
    const page = await query(site(url, options).model('item')).page({ cursor })
    pages.push(ids(page.records))
    cursor = page.cursor
    expect(page.hasNext).toBe(cursor !== null)
  } while (cursor)
  return pages
}

describe("a page's cursor", () => {
  test('resumes the query anywhere by one request, with its filters and its limit', async () => {
    const { url, calls } = await numbered(range(20))
    expect(await byCursors(url, (Item) => Item.where({ kind: 'a' }).limit(7))).toEqual([[1, 2, 3], [4, 5, 6], [7]])
    expect(calls().slice(1)).toEqual(['GET /items.json?kind=a&page=2', 'GET /items.json?kind=a&page=3'])
  })

  test("moves the caller's own page forward", async () => {
    const { url, requests } = await numbered()
    expect([await byCursors(url, (Item) => Item.where({ page: 2 })), requests.length]).toEqual([
      [range(3, 4), [7, 8]],
      2,
    ])
  })

  test('reads the list again where a link cannot be said in paging params', async () => {
    const { url } = await script(({ path }) => ({
      body: path === '/job/7' ? rows([3]) : rows([1, 2]),
      headers: path === '/job/7' ? {} : { link: '</job/7>; rel=next' },
    }))
    expect(await byCursors(url, (Item) => Item.all())).toEqual([[1, 2], [3]])
  })

  test('misses and repeats nothing when a record was deleted in between', async () => {
    const list = range(8)
    const { Item } = await numbered(list)
    const { cursor } = await Item.all().page()
    list.shift()
    expect(ids((await Item.all().page({ cursor })).records)).toEqual([4])
  })

  test('holds no site-wide value that a link repeats', async () => {
    const { Item } = await script({ body: { data: rows([1]), next: '/items.json?key=site-key&cursor=b' } })
    const { cursor } = await Item.with({ params: { key: 'site-key' } })
      .all()
      .page()
    expect(JSON.parse(Buffer.from(cursor, 'base64url').toString())[1]).toEqual({ cursor: 'b' })
    expect(Buffer.from(cursor, 'base64url').toString()).not.toContain('site-key')
  })

  test('throws, as next does, where the list goes on in an unknown way', async () => {
    const { Item } = await script({ body: { data: rows([1]), has_more: true } })
    const page = await Item.all().page()
    expect(page.hasNext).toBe(true)
    expect(() => page.cursor).toThrow(/paginate/)
  })
})

describe('a cursor that was changed is refused before anything is sent', () => {
  test.each([
    ["the caller's filter", { owner: 1 }, { owner: 2 }],
    ['a param that is not for paging', {}, { include: 'secrets' }],
    ['a method', {}, { _method: 'DELETE' }],
    ["a page's size", {}, { per_page: 100000 }],
    ["the caller's filter with a cursor's name", { since: '2030' }, { since: '2031' }],
    ['that name in other letters', { since: '2030' }, { Since: '1990' }],
    ["the group of the caller's param", { page: { size: 3 } }, { page: 2 }],
    ["a page before the caller's", { page: 2 }, { page: 1 }],
    ["the site's param", {}, { after: 'x' }],
    ['a parameter of the path', {}, { start: 9 }],
    ['a value with params inside', {}, { cursor: { owner: 2 } }],
  ])('to set %s', async (_, params, change) => {
    const { api, requests } = await script({ body: rows([1]), headers: { link: '<?cursor=b>; rel=next' } })
    const Item = api.model('item', { prefix: '/years/:start', params: { after: 'site' } })
    const query = Item.where({ start: 1, ...params })
    const { cursor } = await query.page()
    await expect(query.page({ cursor: forged(cursor, { 1: change }) })).rejects.toThrow(UsageError)
    expect(requests).toHaveLength(1)
  })

  test('to that of another query or model, or to any other text', async () => {
    const { api, Item, requests } = await numbered()
    const { cursor } = await Item.where({ owner: 1 }).page()
    for (const query of [Item.where({ owner: 2 }), api.model('box').where({ owner: 1 })])
      await expect(query.page({ cursor })).rejects.toThrow(/not one that this query gave/)
    for (const text of ['/admin', cursor.slice(0, -4), forged(cursor, { 2: -5 }), 'A'.repeat(20_000), 7])
      await expect(Item.where({ owner: 1 }).page({ cursor: text })).rejects.toThrow(UsageError)
    expect(requests).toHaveLength(1)
  })
})

test("a cursor stays on the query's own path, whatever its link or its value names", async () => {
  const other = await serve()
  const { Item, calls } = await script({ body: { data: rows([1]), next: `${other.url}/x?cursor=b` } }, { body: [] })
  const { cursor } = await Item.all().page()
  await Item.all().page({ cursor })
  await Item.all().page({ cursor: forged(cursor, { 1: { cursor: '/../admin?a=1&b' } }) })
  expect(calls().slice(1)).toEqual(['GET /items.json?cursor=b', 'GET /items.json?cursor=%2F..%2Fadmin%3Fa%3D1%26b'])
  expect(other.requests).toEqual([])
})

test("a cursor with a false total cannot step back past the caller's own page", async () => {
  const { Item, requests } = await numbered(range(20))
  const { cursor } = await Item.where({ page: 3 }).page()
  await Item.where({ page: 3 }).page({ cursor: forged(cursor, { 3: 99, 6: 99 }) })
  expect(Math.min(...requests.map((request) => Number(queryOf(request).get('page'))))).toBe(3)
})

describe("a query's key", () => {
  const api = site('http://127.0.0.1/v1', { auth: bearer('secret-token'), params: { key: 'site-key' } })
  const Item = api.model('item')

  test('is plain data that is equal for equal queries', () => {
    const { key } = Item.where({ a: new Date(0), b: { c: 1n } }).include('x', 'y')
    const again = Item.where({ b: { c: 1n }, d: undefined })
      .include('y')
      .where({ a: new Date(0) })
      .include('x').key
    expect(JSON.parse(JSON.stringify(key))).toStrictEqual(key)
    expect(JSON.stringify(again)).toBe(JSON.stringify(key))
  })

  test('differs for queries that differ', () => {
    const all = Item.all()
    const others = [api.model('box').all(), site('http://127.0.0.1/v2').model('item').all(), Item.all({ from: 'old' })]
    const narrowed = [all.where({ a: 1 }), all.where({ a: [] }), all.where({ key: undefined }), all.limit(1)]
    const keys = [all, ...others, ...narrowed, all.include('a')].map(({ key }) => JSON.stringify(key))
    expect(new Set(keys).size).toBe(keys.length)
  })

  test('holds no credential or site-wide value', () => {
    const from = 'http://127.0.0.1/v1/items?key=site-key'
    const query = Item.all({ from, params: { key: 'site-key' }, headers: { 'x-key': 'secret-header' } })
    expect(JSON.stringify(query.key)).not.toMatch(/secret|site-key/)
  })
})
