import { expect, test } from 'vitest'
import { printModule } from '../../src/cli/generate/print/module.js'
import { sampleUrl } from '../../src/cli/generate/sample/sample-url.js'
import { fetchSource } from '../../src/cli/generate/source.js'
import { surveyApi } from '../../src/cli/survey.js'
import { serve } from '../support/server.js'
import { saveModules } from './command.js'

const ALL = Array.from({ length: 8 }, (_, index) => ({ id: 10 * (index + 1) }))
const pageFrom = (start) => ALL.slice(Number(start), Number(start) + 3)

/** Generates a model from a server that answers by `answer`. It checks that nothing but reads were sent. */
async function generated(answer, path = '/books', flags = {}) {
  const { url, requests } = await serve((request) => {
    const { pathname, searchParams } = new URL(request.path, url)
    return answer(Object.fromEntries(searchParams), pathname, request)
  })
  const code = printModule(await sampleUrl(await fetchSource(new URL(url + path), flags), flags))
  expect(new Set(requests.map(({ method }) => method))).toEqual(new Set(['GET']))
  const { Book } = await import(saveModules(code)[0])
  return { code, Book, requests }
}

const afterId = (id) => ALL.findIndex((record) => `${record.id}` === id) + 1
const cursorAfter = (start) => (start + 3 < ALL.length ? `c${start + 3}` : null)
const startOf = (cursor = 'c0') => Number(cursor.slice(1))

test.each([
  ["{ by: 'offset', param: 'offset' }", ({ offset = 0 }) => pageFrom(offset)],
  ["{ by: 'offset', param: 'skip' }", ({ skip = 0 }) => ({ data: pageFrom(skip), count: 8 })],
  ["{ by: 'offset', param: 'skip' }", ({ skip = 0 }) => ({ data: pageFrom(skip), offset: Number(skip), total: 8 })],
  ["{ by: 'page', param: 'page' }", ({ page = 1 }) => pageFrom((page - 1) * 3)],
  ["{ by: 'page', param: 'page', first: 0 }", ({ page = 0 }) => pageFrom(page * 3)],
  [
    "{ by: 'cursor', param: 'starting_after' }",
    ({ starting_after: id }) => ({ data: pageFrom(afterId(id)), has_more: afterId(id) < 5 }),
  ],
  [
    "{ by: 'cursor', param: 'pageToken', next: 'nextPageToken' }",
    ({ pageToken }) => ({ items: pageFrom(startOf(pageToken)), nextPageToken: cursorAfter(startOf(pageToken)) }),
  ],
  [
    "{ by: 'cursor', param: 'offset', next: 'next_page.offset' }",
    ({ offset }) => ({ data: pageFrom(startOf(offset)), next_page: { offset: cursorAfter(startOf(offset)) } }),
  ],
])('paging by %s is found by trial, and the model reads the whole list', async (paginate, bodyFor) => {
  const { code, Book } = await generated((query) => ({ body: bodyFor(query) }))
  expect(code).toContain(`paginate: ${paginate},`)
  expect(code).toContain('from 8 records')
  expect((await Book.all()).map(({ id }) => ({ id }))).toEqual(ALL)
})

test('a list that fits on one page today is still seen to be paged', async () => {
  const { code } = await generated(({ page = 1 }) => ({ body: Number(page) === 1 ? ALL : [] }))
  expect(code).toContain("paginate: { by: 'page', param: 'page' },")
})

let draws = 0
test.each([
  ['ignores every parameter', () => ({ body: ALL })],
  ['refuses every parameter', (query) => (Object.keys(query).length > 0 ? { status: 400 } : { body: ALL })],
  ['fails on every parameter', (query) => (Object.keys(query).length > 0 ? { status: 500 } : { body: ALL })],
  ['finds nothing for any parameter', (query) => ({ body: Object.keys(query).length > 0 ? [] : ALL })],
  ['is whole unless a page is asked for', ({ page }) => ({ body: page ? pageFrom((page - 1) * 3) : ALL })],
  ['gives other records each time', () => ({ body: { data: [{ id: ++draws }, { id: ++draws }], token: 'x' } })],
])('a list that %s gets a comment, and no paginate option', async (_, answer) => {
  const { code } = await generated(answer)
  expect(code).toContain('// Nothing says that the list is whole')
  expect(code).not.toContain('paginate:')
})

test.each([{ total: 8 }, { has_more: false }, { next: null }])(
  'a list with %j is whole, and is read once',
  async (meta) => {
    const { code, requests } = await generated(() => ({ body: { data: ALL, ...meta } }))
    expect(code).toContain('holds the whole list')
    expect(requests).toHaveLength(1)
  },
)

test("trials keep the sample's query and the credentials", async () => {
  const answer = ({ offset = 0 }) => ({ body: pageFrom(offset) })
  const { url, requests } = await serve(({ path }) => answer(Object.fromEntries(new URL(path, url).searchParams)))
  const flags = { bearer: 'x' }
  await sampleUrl(await fetchSource(new URL(`${url}/books?q=a+b&api_key=k`), flags), flags)
  expect(requests.length).toBeGreaterThan(2)
  for (const { path, headers } of requests) {
    expect(path.match(/q=a(%20|\+)b|api_key=k/g)).toHaveLength(2)
    expect(headers.authorization).toBe('Bearer x')
  }
})

test.each([
  ['/books', {}, {}, 'rest, since the reply shows no sign of another', ['PATCH', '/books/1', '{"a":1}']],
  ['/books.json', {}, {}, 'rails, from the extension', ['PUT', '/books/1.json', '{"book":{"a":1}}']],
  ['/books', { 'x-runtime': 1 }, {}, 'rails, from its X-Runtime', ['PUT', '/books/1', '{"book":{"a":1}}']],
  ['/books', {}, { convention: 'rails' }, 'rails, as --convention', ['PUT', '/books/1', '{"book":{"a":1}}']],
  ['/books/', { 'x-runtime': 1 }, { convention: 'django' }, 'django, as', ['PATCH', '/books/1/', '{"a":1}']],
  ['/books', {}, { convention: 'django' }, 'django, as', ['PATCH', '/books/1', '{"a":1}']],
  ['/books/', {}, {}, 'rest', ['PATCH', '/books/1/', '{"a":1}']],
])('%s with the headers %j and the flags %j is %s', async (path, headers, flags, finding, update) => {
  const answer = (_, __, { method }) => (method === 'GET' ? { headers, body: [{ id: 1, a: 0 }] } : { status: 204 })
  const { code, Book, requests } = await generated(answer, path, flags)
  expect(code).toContain(`// Convention: ${finding}`)
  await (await Book.first()).update({ a: 1 })
  const { method, path: target, body } = requests.at(-1)
  expect([method, target, body]).toEqual(update)
})

test('the slash that a redirect adds is kept, and only on the list where records have none', async () => {
  const { Book, requests } = await generated((_, path, { method }) => {
    if (path === '/books') return { status: 301, headers: { location: '/books/' } }
    if (path === '/books/') return { body: method === 'GET' ? [{ id: 1 }] : { id: 1 } }
    return path === '/books/1' ? { body: { id: 1 } } : { status: 404 }
  })
  requests.length = 0
  await (await Book.create({})).reload()
  await Book.all()
  expect(requests.map(({ method, path }) => `${method} ${path}`)).toEqual([
    'POST /books/',
    'GET /books/1',
    'GET /books/',
  ])
})

test("an OData record's URL gives its collection's model, with no annotation for an attribute", async () => {
  const body = { '@odata.context': '$metadata#Books/$entity', '@odata.etag': 'W/"1"', ID: 1, title: 'A' }
  const { code, Book } = await generated(() => ({ body }), '/Books(1)')
  expect(code).not.toContain('etag')
  expect(Book.elementPath(2)).toBe('/Books(2)')
})

test('a JSON:API create names the resource type of the sample, though nothing has been read', async () => {
  const resource = { type: 'book', id: '1', attributes: { title: 'A' } }
  const { Book, requests } = await generated((_, __, { method }) => ({
    body: { data: method === 'GET' ? [resource] : resource },
  }))
  await Book.create({ title: 'B' })
  expect(JSON.parse(requests.at(-1).body)).toEqual({ data: { type: 'book', attributes: { title: 'B' } } })
})

test.each([
  ['/v1/line_items.json', { body: [] }, 'rails', { collection: 'line_items', suffix: '.json' }],
  ['/v1/line_items', { body: [] }, 'rest', { collection: 'line_items', suffix: false }],
  ['/v1/line-items', { body: [{ sku: 'a' }] }, 'rest', { collection: 'line-items', primaryKey: 'sku' }],
  ['/v1/line_items/', { body: { next: null, previous: null, results: [] } }, 'django', { suffix: '/' }],
  ['/v1/LineItems', { body: { '@odata.context': '', value: [] } }, 'odata', { collection: 'LineItems' }],
  ['/v1', { body: { '@odata.context': '', value: [] } }, 'odata', undefined],
  ['/v1/line_items', { body: '<!DOCTYPE html>' }, undefined, undefined],
  ['/v1/line_items.json', { status: 401 }, undefined, undefined],
])("the console's survey of an API that answers %s with %j finds %s", async (path, answer, convention, options) => {
  const { url } = await serve((request) => (request.path === path ? answer : { status: 404 }))
  const survey = await surveyApi(new URL(`${url}/v1`), ['line_item'], {}, undefined)
  expect(survey.convention).toBe(convention)
  expect(survey.models.get('line_item')).toEqual(options && expect.objectContaining(options))
  expect(survey.findings.join('\n')).toContain(`Convention: ${convention ?? 'rails, since no read showed one'}`)
})

const NUMBERS = '"price":19.90,"pi":3.14159265358979323846'

test.each([
  `{"data":[{"type":"books","id":"1","attributes":{${NUMBERS}}}]}`,
  `{"@odata.context":"","value":[{"ID":1,${NUMBERS}}]}`,
  `{"next":null,"previous":null,"results":[{"url":"/books/1/",${NUMBERS}}]}`,
])('numbers get their types in a record that the convention has put together: %s', async (body) => {
  const { code, Book } = await generated(() => ({ body }))
  expect(code).toMatch(/price: t.float\(\),\s+pi: t.decimal\(\),/)
  expect(await Book.first()).toMatchObject({ price: 19.9, pi: '3.14159265358979323846' })
})
