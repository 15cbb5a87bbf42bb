import { odata, rest, t, UsageError } from 'resourcery'
import { describe, expect, test } from 'vitest'
import { ids, queryOf, range, script } from './script.js'

const rows = (list) => list.map((id) => ({ id }))
const pages = (...bodies) => script(...bodies.map((body) => ({ body })))
const queries = (requests) => requests.map((request) => decodeURIComponent(String(queryOf(request))))

describe('paginate as data', () => {
  test.each([
    [{ by: 'page' }, {}, ['', 'page=2', 'page=3']],
    [{ by: 'page', param: 'p', first: 0 }, {}, ['', 'p=1', 'p=2']],
    [{ by: 'page' }, { page: 4 }, ['page=4', 'page=5', 'page=6']],
    [{ by: 'offset', param: 'skip' }, { skip: 10 }, ['skip=10', 'skip=12', 'skip=13']],
    [{ by: 'cursor', param: 'starting_after' }, {}, ['', 'starting_after=2', 'starting_after=3']],
  ])('%j, asked with %j, goes on to an empty page', async (paginate, params, asked) => {
    const { Item, requests } = await pages(rows([1, 2]), rows([3]), [])
    expect([ids(await Item.with({ paginate }).where(params)), queries(requests)]).toEqual([range(3), asked])
  })

  test.each([
    [{ by: 'page' }, { total: 3 }, { total: 3 }],
    [{ by: 'offset' }, { count: 3 }, { count: 3 }],
    [{ by: 'cursor' }, { has_more: true }, { has_more: false }],
    [{ by: 'cursor', next: 'meta.at' }, { meta: { at: 'x' } }, { meta: { at: null } }],
  ])('%j stops where the API says: %j', async (paginate, first, last) => {
    const { Item, requests } = await pages({ data: rows([1, 2]), ...first }, { data: rows([3]), ...last })
    expect([ids(await Item.with({ paginate }).all()), requests.length]).toEqual([range(3), 2])
  })

  test.each([
    [{ by: 'page', param: 'wrong' }, [rows([1])], /same page again/],
    [{ by: 'cursor', next: 'wrong' }, [{ data: rows([1]), next_cursor: 'x' }], /no cursor at wrong/],
    [{ by: 'cursor' }, [[{ name: 'a' }]], /no id/],
    [
      { by: 'offset' },
      [
        { data: rows([1]), total: 3 },
        { data: [], total: 3 },
      ],
      /ended after 1 of its 3/,
    ],
    [
      { by: 'page' },
      [
        { data: rows([1]), total: 3 },
        { data: [], total: 3 },
      ],
      /ended after 1 of its 3/,
    ],
  ])('%j throws on %j', async (paginate, bodies, message) => {
    const { Item } = await pages(...bodies)
    await expect(Item.with({ paginate }).all()).rejects.toThrow(message)
  })
})

test('an index by POST has its params and its paging in the body, and is retried as a read', async () => {
  const { api, calls, sent, requests } = await script({ status: 503 }, { body: rows([1, 2]) }, { body: [] })
  const Item = api.model('item', {
    prefix: '/boxes/:box_id',
    routes: { index: 'POST /:collection/search' },
    paginate: { by: 'offset', param: 'page[offset]' },
    params: { key: 'k' },
    retry: { delay: 1 },
    idempotency: true,
  })
  const query = Item.where({ box_id: 7, tags: ['a'], page: { size: 2 } })
  const page = await query.page()
  await page.next()
  await query.page({ cursor: page.cursor })
  expect(calls()).toEqual(Array(4).fill('POST /boxes/7/items/search?key=k'))
  const later = { tags: ['a'], page: { size: 2, offset: 2 } }
  expect([sent(1), sent(2), sent(3)]).toEqual([{ tags: ['a'], page: { size: 2 } }, later, later])
  expect(requests[0].headers['idempotency-key']).toBeUndefined()
})

describe('count', () => {
  test('is the stated total, by one request, up to the limit', async () => {
    const { Item, requests } = await pages({ data: rows([1]), total_count: 9 })
    expect([await Item.all().count(), await Item.all().limit(4).count(), requests.length]).toEqual([9, 4, 2])
  })

  test('reads each page once where no total is stated', async () => {
    const { Item, requests } = await pages({ data: rows([1, 2]), total: 2, next: '?page=2' }, rows([3]))
    expect([await Item.all().count(), requests.length]).toEqual([3, 2])
  })

  test('reads the list where a request for the total alone gave none', async () => {
    const { Item, requests } = await pages({ value: [] }, { value: rows([1, 2]) })
    expect([await Item.with({ convention: odata }).all().count(), queries(requests)]).toEqual([
      2,
      ['$count=true&$top=0', ''],
    ])
  })
})

test("include joins the caller's own param, and takes names only", async () => {
  const { Item, requests } = await pages([])
  await Item.with({ convention: rest }).where({ include: 'tags', count: 1 }).include('author').include('author', 'a.b')
  expect(queries(requests)).toEqual(['count=1&include=tags,author,a.b'])
  expect(() => Item.all().include(['author'])).toThrow(UsageError)
})

describe('an empty list', () => {
  test.each([
    { include: [] },
    { fields: { books: [] } },
    { id: { not_in: [] } },
    { filter: { id: { $nin: new Set() } } },
    { exclude_ids: [], status__not_in: [], not: { id: [] } },
  ])('is left out of %j', async (params) => {
    const { Item, calls } = await pages(rows([1]))
    expect([ids(await Item.where(params)), calls()]).toEqual([[1], ['GET /items.json']])
  })

  test.each([{ id: { in: [] } }, { notes: [] }, { filter: { order: [] } }, { sort: [] }])(
    'matches nothing in %j',
    async (params) => {
      const { api, requests } = await pages(rows([1]))
      const query = api.model('item', { attributes: { sort: t.string() } }).where(params)
      expect([await query, await query.count(), requests]).toEqual([[], 0, []])
    },
  )
})
