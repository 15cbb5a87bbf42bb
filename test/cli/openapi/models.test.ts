import { bearer } from 'resourcery'
import { describe, expect, test } from 'vitest'
import { connected, documentWith, generated, integer, list, object, operation, query, ref, text } from './client.js'
import { library } from './library.js'

const added = '2030-01-31T09:30:00.000Z'
const book = { id: 1, title: 'Emma', isbn: '1', author: { id: 2, name: 'Jane' }, added, errors: ['typo'] }
const item = object({ id: integer, name: text })

describe('a resource', () => {
  test('is a class with attributes from its read, create and update schemas', async () => {
    const { files, summary } = await generated(library)
    expect(files['models/book.ts']).toContain(`/** A printed work. */
export class Book extends api.model('book', {
  envelope: 'data',
  paginate: { by: 'cursor', param: 'cursor', next: 'next_cursor' },
  attributes: {
    id: t.integer().readonly(),
    title: t.string(),
    isbn: t.string().createOnly(),
    author: authorSchema.readonly(),
    author_id: t.integer().writeonly().from('author'),
    added: t.datetime().readonly(),
    errors_value: t.array(t.string()).readonly().from('errors'),
    secret: t.string().writeonly().createOnly(),
  },
  filters: {
    cursor: t.string(),
    since: t.datetime(),
    tags: t.array(t.string()),
  },
}) {`)
    expect(summary).toMatch(/^Wrote 5 models, 6 methods and 1 function to .*\n17 of 18 operations are on models/)
  })

  test('lists, pages, filters and writes as its document says', async () => {
    const pages = [{ data: [book], next_cursor: 'b' }, { data: [{ ...book, id: 2 }] }]
    const { client, calls, sent } = await connected(library, ...pages, book)
    const [first, second] = await client.Book.where({ tags: ['a', 'b'] })
    expect([first.added, first.errors_value, second.id]).toEqual([new Date(added), ['typo'], 2])
    await first.update({ author_id: 3 })
    expect(sent()).toEqual({ author: 3 })
    expect(calls()).toEqual(['GET /books?tags=a,b', 'GET /books?tags=a,b&cursor=b', 'PATCH /books/1'])
  })

  test('leads to its nested, singleton and listed children, as the same user', async () => {
    const replies = [book, [{ id: 90, number: 3 }], {}, { color: 'red' }, {}, book.author, [book], [], book]
    const { client, calls, requests } = await connected(library, ...replies)
    const auth = bearer('mine')
    const found = await client.Book.with({ auth }).find(1)
    const [review] = await found.reviews()
    expect([review.id, review.id_value]).toEqual([3, 90])
    await review.destroy()
    await (await found.cover()).update({ color: 'blue' })
    const [work] = await (await client.Author.with({ auth }).find(2)).works()
    await work.update({ title: 'Persuasion' })
    expect(calls()).toEqual([
      'GET /books/1',
      'GET /books/1/reviews',
      'DELETE /books/1/reviews/3',
      'GET /books/1/cover',
      'PUT /books/1/cover',
      'GET /authors/2',
      'GET /authors/2/works',
      'GET /authors/2/works?page=2',
      'PATCH /books/1',
    ])
    expect(new Set(requests.map(({ headers }) => headers.authorization))).toEqual(new Set(['Bearer mine']))
  })

  test('has its other operations as methods, and the rest are functions', async () => {
    const { client, calls, sent } = await connected(library, { due: added }, book, 12, { at: added })
    const stored = client.Book.existing({ id: 1 })
    expect(await stored.lend({ until: new Date(added) })).toEqual({ due: new Date(added) })
    expect(new Date(sent().until)).toEqual(new Date(added))
    expect(await stored.renew()).toBeInstanceOf(client.Book)
    expect(await client.Book.getStats(2030)).toBe(12)
    expect(await client.ping('a/b')).toEqual({ at: new Date(added) })
    expect(calls()).toEqual(['POST /books/1/lend', 'POST /books/1/renew', 'GET /books/stats/2030', 'POST /ping/a%2Fb'])
  })

  test('shares a schema that is written once, even if it holds itself', async () => {
    const top = { since: added, parts: [{ since: added, parts: [] }] }
    const { client, files } = await connected(library, { id: 1, top })
    expect((await client.Shelf.find(1)).top.parts[0].since).toEqual(new Date(added))
    const code = Object.values(files).join('')
    for (const field of ['street', 'name', 'parts']) expect(code.split(`${field}: t.`)).toHaveLength(2)
  })
})

describe('verbs, bodies and paths', () => {
  const form = 'application/x-www-form-urlencoded'

  test('an update by POST, as a form, at paths that end in .json', async () => {
    const write = operation(item, object({ name: text, tags: list(text) }, []), {}, form)
    const paths = { '/Items.json': { post: write }, '/Items/{Id}.json': { get: operation(item), post: write } }
    const { client, calls, requests } = await connected(documentWith(paths), { id: 1, name: 'a' })
    await (await client.Item.create({ name: 'a' })).update({ tags: ['x', 'y'] })
    expect(calls()).toEqual(['POST /Items.json', 'POST /Items/1.json'])
    expect(requests[1]).toMatchObject({ body: 'tags=x&tags=y', headers: { accept: 'application/json' } })
  })

  test('a form that nests numbers the objects of its lists', async () => {
    const write = operation(item, object({ lines: list(object({ sku: text, count: integer }, [])) }), {}, form)
    write.requestBody.content[form].encoding = { lines: { style: 'deepObject' } }
    const paths = { '/items': { post: write }, '/items/{id}': { get: operation(item) } }
    const { client, requests } = await connected(documentWith(paths), { id: 1 })
    await client.Item.create({ lines: [{ sku: 'a' }, { count: 2 }] })
    expect(decodeURIComponent(requests[0].body)).toBe('lines[0][sku]=a&lines[1][count]=2')
  })

  test('an update that is a merge patch, beside a create in plain JSON', async () => {
    const patch = operation(item, item, {}, 'application/merge-patch+json')
    const paths = { '/items': { post: operation(item, item) }, '/items/{id}': { get: operation(item), patch } }
    const { client, requests } = await connected(documentWith(paths), { id: 1, name: 'a' })
    await (await client.Item.create({ name: 'a' })).update({ name: 'b' })
    expect(requests.map(({ method, headers, body }) => [method, headers['content-type'], body])).toEqual([
      ['POST', 'application/json', '{"name":"a"}'],
      ['PATCH', 'application/merge-patch+json', '{"name":"b"}'],
    ])
  })

  test('a list inside the wrapper of every reply', async () => {
    const paths = {
      '/items': { get: operation(object({ payload: object({ rows: list(item), n: integer }) })) },
      '/items/{id}': { get: operation(object({ payload: item })) },
    }
    const { client } = await connected(documentWith(paths), { payload: { rows: [{ id: 1 }], n: 1 } }, { payload: book })
    expect((await (await client.Item.first()).reload()).title).toBe('Emma')
  })

  test.each([
    [undefined, 'Bank'],
    [{ card: '#/components/schemas/Card', iban: 'Bank', ach: '#/components/schemas/Bank' }, 'ach'],
  ])('a union whose discriminator has the mapping %j', async (mapping, kind) => {
    const schemas = {
      Card: object({ kind: text, until: { type: 'string', format: 'date-time' } }),
      Bank: { allOf: [ref('Means'), object({ until: text })] },
      Means: object({ kind: text }),
    }
    const means = { oneOf: [ref('Card'), ref('Bank')], discriminator: { propertyName: 'kind', mapping } }
    const paths = { '/orders/{id}': { get: operation(object({ id: integer, means })) } }
    const { client } = await connected(documentWith(paths, schemas), { id: 1, means: { kind, until: added } })
    expect((await client.Order.find(1)).means).toEqual({ kind, until: added })
  })

  test('records that are wrapped one way in a list, and another alone', async () => {
    const one = object({ thing: item })
    const paths = {
      '/v2/items': { get: operation(object({ things: list(item), links: object({ next: text }) })) },
      '/v2/items/{id}': { get: operation(one), put: operation(one, object({ thing: object({ name: text }) })) },
    }
    const first = { things: [{ id: 1 }], links: { next: '/v2/items?p=2' } }
    const replies = [first, { things: [{ id: 2 }] }, { thing: { id: 2, name: 'B' } }]
    const { client, sent } = await connected(documentWith(paths), ...replies)
    const [, second] = await client.Item.all()
    await second.update({ name: 'b' })
    expect([sent(), second.name]).toEqual([{ thing: { name: 'b' } }, 'B'])
  })

  test("a record whose attribute has the name of the list's envelope", async () => {
    const event = object({ id: text, data: list(item) })
    const paths = {
      '/events': { get: operation(object({ data: list(event) })) },
      '/events/{id}': { get: operation(event) },
    }
    const stored = { id: 'e', data: [{ id: 1 }] }
    const { client } = await connected(documentWith(paths), { data: [stored] }, stored)
    expect({ ...(await (await client.Event.first()).reload()) }).toEqual(stored)
  })

  test('a key inside an object, and a shallow route', async () => {
    const pod = object({ metadata: object({ name: text }) })
    const paths = {
      '/pods/{name}': { get: operation(pod), delete: operation() },
      '/pods/{name}/notes': { get: operation(list(item)), post: operation(item, item) },
      '/notes/{id}': { get: operation(item), delete: operation() },
    }
    const { client, calls } = await connected(documentWith(paths), { metadata: { name: 'web' } }, [{ id: 4 }], {})
    await (await (await client.Pod.find('web')).notes())[0].destroy()
    expect(calls()).toEqual(['GET /pods/web', 'GET /pods/web/notes', 'DELETE /notes/4'])
  })

  test('a write that answers with a job is a method, so the record never takes its id', async () => {
    const job = object({ id: integer, progress: integer, state: text })
    const paths = {
      '/items': { post: operation(job, item, { operationId: 'startItem' }) },
      '/items/{id}': { get: operation(item) },
    }
    expect((await generated(documentWith(paths))).files['operations.txt']).toContain('POST /items  →  Item.start()')
  })

  test('JSON:API is read by its convention', async () => {
    const data = object({ id: text, type: text, attributes: object({ day: { type: 'string', format: 'date-time' } }) })
    const content = { 'application/vnd.api+json': { schema: object({ data }) } }
    const paths = { '/items/{id}': { get: { responses: { 200: { content } } } } }
    const { client } = await connected(documentWith(paths), {
      data: { id: '1', type: 'items', attributes: { day: added } },
    })
    expect((await client.Item.find(1)).day).toEqual(new Date(added))
  })

  test('a date whose own example is a time stays text', async () => {
    const due = { type: 'string', format: 'date', example: added }
    const paths = { '/tasks/{id}': { get: operation(object({ id: integer, due })) } }
    const { client } = await connected(documentWith(paths), { id: 1, due: added })
    expect((await client.Task.find(1)).due).toBe(added)
  })

  test("the key is id, and not JSON-LD's @id or a database's _id beside it", async () => {
    const paths = {
      '/items/{id}': { get: operation(object({ '@id': text, _id: text, id: integer })), delete: operation() },
    }
    const { client, calls } = await connected(documentWith(paths), { '@id': '/items/1', _id: 'a', id: 1 })
    await (await client.Item.find(1)).destroy()
    expect(calls()).toEqual(['GET /items/1', 'DELETE /items/1'])
  })

  test('records inside a wrapper that has a code and a message', async () => {
    const wrapped = (data) => operation(object({ code: integer, msg: text, timestamp: integer, data }))
    const paths = { '/items': { get: wrapped(object({ list: list(item) })) }, '/items/{id}': { get: wrapped(item) } }
    const replies = [{ list: [{ id: 1 }] }, { id: 1, name: 'a' }].map((data) => ({ code: 0, msg: 'ok', data }))
    const { client } = await connected(documentWith(paths), ...replies)
    expect({ ...(await (await client.Item.first()).reload()) }).toEqual({ id: 1, name: 'a' })
  })

  test('a key that is a guess is reported', async () => {
    const paths = { '/orgs/{org}': { get: operation(object({ id: integer, name: text, login: text })) } }
    const { summary, files } = await generated(documentWith(paths))
    expect(files['models/org.ts']).toContain("primaryKey: 'login'")
    expect(summary).toContain('Guesses to check:\n  Org: {org} is taken to be login')
  })

  test.each([
    [[query('skip', integer)], {}, "{ by: 'offset', param: 'skip' }"],
    [[query('pageNo', { ...integer, minimum: 0 })], {}, "{ by: 'page', param: 'pageNo', first: 0 }"],
    [[query('pagination[page]', integer)], {}, "{ by: 'page', param: 'pagination[page]' }"],
    [[query('starting_after')], {}, "{ by: 'cursor', param: 'starting_after' }"],
    [[query('pageToken')], { nextPageToken: text }, "{ by: 'cursor', param: 'pageToken', next: 'nextPageToken' }"],
    [[query('Page', integer)], { next_page_uri: text }, '({ data }) => data.next_page_uri'],
  ])('paging by %j', async (parameters, beside, paginate) => {
    const paths = { '/items': { get: operation(object({ items: list(item), ...beside }), undefined, { parameters }) } }
    expect((await generated(documentWith(paths))).files['models/item.ts']).toContain(`paginate: ${paginate},`)
  })

  test('a method sends its media types, its fixed values and its file', async () => {
    const header = { name: 'X-Mode', in: 'header', required: true, schema: { enum: ['fast'] } }
    const upload = object({ file: { type: 'string', format: 'binary' } })
    const paths = {
      '/scan?kind=ocr': {
        post: operation(undefined, upload, { operationId: 'scan', parameters: [header] }, 'multipart/form-data'),
      },
      '/rules:edit': {
        patch: operation(undefined, list(ref('Step')), { operationId: 'edit' }, 'application/json-patch+json'),
      },
    }
    const { client, calls, requests } = await connected(documentWith(paths, { Step: item }), {})
    await client.scan({ file: new Blob(['ink']) })
    await client.edit([{ id: 1 }])
    expect(calls()).toEqual(['POST /scan?kind=ocr', 'PATCH /rules:edit'])
    expect(requests[0]).toMatchObject({ body: expect.stringContaining('\r\nink\r\n'), headers: { 'x-mode': 'fast' } })
    expect(requests[1]).toMatchObject({
      body: '[{"id":1}]',
      headers: { 'content-type': 'application/json-patch+json' },
    })
  })
})

test('the headers that a list at a second path needs are reported', async () => {
  const parameters = [{ name: 'X-Region', in: 'header', required: true, schema: text }]
  const paths = {
    '/items': { get: operation(list(ref('Item'))) },
    '/items/{id}': { get: operation(ref('Item')) },
    '/bestsellers': { get: operation(list(ref('Item')), undefined, { parameters }) },
  }
  const { summary } = await generated(documentWith(paths, { Item: item }))
  expect(summary).toContain('GET /bestsellers needs x-region in headers')
})

test('a large form is named after its operation', async () => {
  const form = object(Object.fromEntries(Array.from({ length: 14 }, (_, at) => [`field${at}`, text])))
  const post = (operationId) => operation(undefined, form, { operationId }, 'application/x-www-form-urlencoded')
  const { files } = await generated(
    documentWith({ '/send': { post: post('sendMail') }, '/fax': { post: post('sendFax') } }),
  )
  const code = Object.values(files).join('')
  expect(code).toContain('body: SendMailBody')
  expect(code).toContain('body: SendFaxBody')
})
