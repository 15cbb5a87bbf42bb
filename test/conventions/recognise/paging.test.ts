import { django, site } from 'resourcery'
import { describe, expect, test } from 'vitest'
import { ids, queryOf, script } from '../../model/script.js'

const rows = (list) => list.map((id) => ({ id }))

/** What comes of a first page of two records with this beside it: the next request, or 'throws', 'warns' or 'ends'. */
async function outcome({ headers, ...beside }, params = {}, options = {}) {
  const { url, requests } = await script({ body: { data: rows([1, 2]), ...beside }, headers }, { body: rows([3]) })
  const warnings = []
  const Item = site(url, { onWarning: (message) => warnings.push(message), ...options }).model('item')
  const found = await Item.where(params).then(ids, (error) => error)
  if (found instanceof Error) return /goes on.*paginate option/.test(found.message) ? 'throws' : found.message
  expect(found).toEqual(requests.length > 1 ? [1, 2, 3] : [1, 2])
  return warnings.length > 0 ? 'warns' : decodeURIComponent(requests[1]?.path ?? 'ends')
}

const link = '/more?c=x'

describe('beside a list', () => {
  test.each(
    Object.entries({
      DigitalOcean: { links: { pages: { last: '/last', next: link } }, meta: { total: 3 } },
      Hydra: { 'hydra:view': { '@id': '/items', 'hydra:next': link } },
      HubSpot: { paging: { next: { after: 'x', link } } },
      Asana: { next_page: { offset: 'x', path: '/wrong', uri: link } },
      Azure: { nextLink: link },
      'OData 3': { 'odata.nextLink': link },
      'OData 2': { d: { __next: link } },
      Twilio: { meta: { previous_page_url: '/wrong', next_page_url: link } },
      SoundCloud: { next_href: link },
      Xero: { Links: { Next: link } },
      PayPal: {
        links: [
          { rel: 'self', href: '/wrong' },
          { rel: 'next', href: link },
        ],
      },
      FHIR: { link: [{ relation: 'next', url: link }] },
      Twitter: { search_metadata: { next_results: link } },
      Facebook: { paging: { cursors: { after: 'x' }, next: link } },
      'a group with an id': { meta: { id: 'request-1', next: link } },
    }),
  )('a next link is followed: %s', async (_, beside) => expect(await outcome(beside)).toBe(link))

  test.each(
    Object.entries({
      Cloudflare: [{ result_info: { page: 1, total_pages: 3 } }, 2],
      'Spring HATEOAS': [{ page: { number: 0, totalPages: 3 } }, 1],
      Spring: [{ pageable: { pageNumber: 0, offset: 0 }, number: 0, totalElements: 5, totalPages: 3, last: false }, 1],
      Yii: [{ _meta: { currentPage: 1, pageCount: 3 } }, 2],
      'Yii in headers': [{ headers: { 'x-pagination-current-page': 1, 'x-pagination-page-count': 3 } }, 2],
      'ASP.NET': [{ headers: { 'x-pagination': '{"CurrentPage":1,"TotalPages":3}' } }, 2],
      Strapi: [{ meta: { pagination: { page: 1, pageSize: 2, pageCount: 3 } } }, 2],
      Linode: [{ page: 1, pages: 3, results: 5 }, 2],
      Discogs: [{ pagination: { page: 1, pages: 3, items: 5 } }, 2],
      Mongoose: [{ page: 1, totalDocs: 5, nextPage: 2 }, 2],
      PocketBase: [{ page: 1, perPage: 2, totalItems: 5 }, 2],
      SonarQube: [{ paging: { pageNumber: 1, pageSize: 2, total: 5 } }, 2],
    }),
  )('a count of pages is followed: %s', async (_, [beside, page]) => {
    expect(await outcome(beside)).toBe(`/items.json?page=${page}`)
  })

  test.each([
    // Cursors: Kubernetes, Box, AWS, DynamoDB, Azure, Oracle, MediaWiki, Intercom, Instagram and Matrix.
    { metadata: { continue: 'x' } },
    { next_marker: 'x' },
    { next_offset: 2 },
    { NextContinuationToken: 'x' },
    { LastEvaluatedKey: { id: { S: 'x' } } },
    { continuationToken: 'x' },
    { headers: { 'x-ms-continuation': 'x' } },
    { headers: { 'opc-next-page': 'x' } },
    { continue: { cmcontinue: 'x' } },
    { pages: { next: { starting_after: 'x' } } },
    { pagination: { next_max_id: 'x' } },
    { next_batch: 'x' },
    { headers: { 'next-range': 'id ]2..' } },
    { nextPagePointer: 'x' },
    { next: '/9Zq+x==' },
    { next: '/9ZqxAb3' },
    { links: { next: '/9Zq+x==' } },
    // Flags: Jira, Bitbucket, AWS, Pipedrive, Zoho, Spring and Zendesk.
    { 'has-more': true },
    { isLast: false },
    { isLastPage: false },
    { IsTruncated: 'true' },
    { additional_data: { pagination: { more_items_in_collection: true } } },
    { info: { more_records: true } },
    { page_context: { has_more_page: true } },
    { last: false },
    { end_of_stream: false },
    { metadata: { remainingItemCount: 3 } },
    { meta: { more_data_available: true } },
    { headers: { 'x-hasmore': 'true' } },
    // Totals: WordPress, Salesforce, Solr, Algolia, OData, Hydra, CouchDB, Jellyfin, DataTables and DocuSign.
    { headers: { 'x-wp-total': 5 } },
    { headers: { 'x-wp-totalpages': 3 } },
    { headers: { 'x-paging-totalresults': 5 } },
    { totalSize: 5 },
    { response: { numFound: 5 } },
    { nbHits: 5 },
    { '@odata.count': 5 },
    { 'hydra:totalItems': 5 },
    { total_rows: 5 },
    { TotalRecordCount: 5 },
    { recordsTotal: 5 },
    { totalSetSize: '5' },
  ])('a sure sign of more throws: %j', async (beside) => expect(await outcome(beside)).toBe('throws'))

  test("a total under the list's own name throws", async () => {
    const { api } = await script({ body: { devices: rows([1]), total_devices: 5, total_users: 1 } })
    await expect(api.model('device').all()).rejects.toThrow(/goes on/)
  })

  test.each([
    { total: 5 },
    { meta: { count: 5 } },
    { cursor: 'x' },
    { result_count: 5 },
    { Marker: 'x' },
    { after: 't3_x' },
    { bookmark: 'x' },
    { _scroll_id: 'x' },
    { hits: 5 },
    { done: false },
    { incomplete_results: true },
    { pageInfo: { endCursor: 'x' } },
  ])('a weak sign warns: %j', async (beside) => expect(await outcome(beside)).toBe('warns'))

  test.each([
    { total: 2, count: 2, request_id: 'a1' },
    { total: 19.9, total_amount: 500, subtotal: 400 },
    { total: 5, has_more: false },
    { count: 5, next: null },
    { done: true, incomplete_results: false, remainingItemCount: 0, job: { done: false } },
    { cursor: 'x', next_cursor: 'x', has_more: false },
    { cursor: 'x', total_count: 2 },
    { cursor: 'x', limit: 10 },
    { page: 3, total_pages: 3, total: 6 },
    { number: 2, totalPages: 1 },
    { nextSyncToken: 'x', '@odata.deltaLink': '/delta', next_invoice_number: 7, next_run_at: '2030-01-01' },
    { links: { prev: '/a', first: '/a', last: '/b', self: '/b' }, previous: { cursor: 'x' }, prev_cursor: 'x' },
    { rate_limit: { total: 100, limit: 1, next: 1700000000 }, quota: { total_count: 9 } },
    { owner: { id: 1, total_count: 9, next: '/people/2' }, users: [{ total_count: 9 }], by_id: { 7: { more: true } } },
    { stats: { count: 40, total: 90 } },
    { headers: { 'x-ratelimit-total': 99, 'x-total-time': 12, 'x-middleware-next': 1, 'x-page-speed': '1.13' } },
  ])('nothing is said of %j', async (beside) => expect(await outcome(beside)).toBe('ends'))

  test('an option or a convention ends the guessing', async () => {
    expect(await outcome({ total: 5 }, {}, { paginate: false })).toBe('ends')
    const { Item } = await script({ body: { results: rows([1]), next: null, has_more: true } })
    expect(ids(await Item.with({ convention: django }).all())).toEqual([1])
  })

  test('a warning comes once for each model, and not for one page', async () => {
    const { url } = await script({ body: { data: rows([1]), total: 5 } })
    const warnings = []
    const api = site(url, { onWarning: (message) => warnings.push(message) })
    const [Item, Box] = [api.model('item'), api.model('box')]
    for (const query of [Item.all(), Item.with({ timeout: 900 }).all(), Box.all(), api.model('cat').first()])
      await query
    expect(warnings).toEqual([expect.stringMatching(/items.*paginate/), expect.stringMatching(/boxes.*paginate/)])
  })
})

test.each([
  [{ start: '2030-01-01' }, 'throws'],
  [{ start: 1893456000 }, 'throws'],
  [{ page: { size: 2 } }, 'throws'],
  [{ limit: 1000 }, 'throws'],
  [{ limit: 2 }, 'ends'],
  [{ page: { number: 2 } }, 'ends'],
  [{ _start: 0, _end: 2 }, 'ends'],
  [{ cursor: 'x' }, 'ends'],
])('a larger total, asked with %j, %s', async (params, result) => {
  expect(await outcome({ total_count: 5 }, params)).toBe(result)
})

describe("the caller's params", () => {
  test.each([
    [{ next: '/items?page=2' }, '/items?author=a&page=2'],
    [{ next: '/items?limit=2&offset=2' }, '/items?author=a&limit=2&offset=2'],
    [{ next: '/items?cursor=x' }, '/items?cursor=x'],
    [{ next_page_url: '/items?cursor=x', path: '/items' }, '/items?author=a&cursor=x'],
    // A server behind a proxy that misnames itself. Nothing is sent to that name.
    [{ next: 'https://127.0.0.1/items.json?page=2' }, '/items.json?author=a&page=2'],
  ])('after %j are in %s', async (beside, path) => expect(await outcome(beside, { author: 'a' })).toBe(path))

  test.each([3, 250])('that a cursor has lost show as more records than the total, then %d', async (total) => {
    const { Item } = await script(
      { body: { data: rows([1, 2]), total: 3, next: '/items?cursor=x' } },
      { body: { data: rows([3, 4]), total } },
    )
    await expect(Item.where({ author: 'a' })).rejects.toThrow(/more records than its total of 3/)
  })
})

test('a page that comes again throws before a record is given twice', async () => {
  const { Item } = await script((request) => ({
    body: { data: rows([1, 2]), next: `?page=${Number(queryOf(request).get('page') ?? 1) + 1}` },
  }))
  const seen = []
  const walk = async () => {
    for await (const { id } of Item.all()) seen.push(id)
  }
  await expect(walk()).rejects.toThrow(/same page again/)
  expect(seen).toEqual([1, 2])
})

test('a count of each page is not taken for a total that has dropped', async () => {
  const { Item, requests } = await script(
    { body: { data: rows([1, 2]), count: 2, next: '?page=2' } },
    { body: { data: rows([3]), count: 1, next: null } },
  )
  expect([ids(await Item.all()), requests.length]).toEqual([[1, 2, 3], 2])
})
