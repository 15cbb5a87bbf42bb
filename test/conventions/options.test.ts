import {
  BadRequest,
  django,
  jsonApi,
  laravel,
  odata,
  ResourceInvalid,
  rails,
  rest,
  site,
  t,
  UsageError,
} from 'resourcery'
import { describe, expect, test } from 'vitest'
import { scripted } from './site.js'

test.each([
  [rails, '/books.json?a%5B%5D=1&a%5B%5D=2&q=x+y', '/books/1.json', 'PUT', { book: { id: 1, title: 'b', pages: 2 } }],
  [rest, '/books?a=1&a=2&q=x%20y', '/books/1', 'PATCH', { title: 'b' }],
  [django, '/books/?a=1&a=2&q=x%20y', '/books/1/', 'PATCH', { title: 'b' }],
  [laravel, '/books?a%5B%5D=1&a%5B%5D=2&q=x%20y', '/books/1', 'PATCH', { title: 'b' }],
])('convention %# spells its paths, queries and writes', async (convention, list, member, verb, body) => {
  const { Book, calls, sent } = await scripted(
    { convention },
    { body: [{ id: 1, title: 'a', pages: 2 }] },
    { status: 204 },
  )
  const [book] = await Book.where({ a: [1, 2], q: 'x y' })
  expect(await book.update({ title: 'b' })).toBe(true)
  expect(sent()).toEqual(body)
  await book.destroy()
  expect(calls()).toEqual([`GET ${list}`, `${verb} ${member}`, `DELETE ${member}`])
})

test("a model's option wins over the site's, and the site's over the convention's", async () => {
  const { api, calls, sent } = await scripted({ convention: django, suffix: false, update: 'put' }, { status: 204 })
  await api.model('book').existing({ id: 1 }).update({ title: 'a' })
  await api.model('book', { update: 'post', root: 'data' }).existing({ id: 1 }).update({ title: 'a' })
  await api.model('book', { convention: odata, collection: 'Books' }).delete(1)
  expect(calls()).toEqual(['PUT /books/1', 'POST /books/1', 'DELETE /Books(1)'])
  expect(sent(1)).toEqual({ data: { title: 'a' } })
})

test('an API in the manner of Stripe is a few lines', async () => {
  const convention = { ...rest, name: 'billing', update: 'post', format: 'form', arrays: 'indices' }
  const refusal = {
    status: 400,
    body: { error: { type: 'invalid_request_error', param: 'email', message: 'Invalid email' } },
  }
  const { api, calls, requests } = await scripted(
    { convention },
    { body: { id: 'cus_1', email: 'a@b.c', name: 'A' } },
    refusal,
  )
  const customer = await api.model('customer').find('cus_1')
  expect(await customer.update({ email: 'no good', locales: ['en', 'de'] })).toBe(false)
  expect(customer.errors.toJSON()).toEqual({ email: ['Invalid email'] })
  expect(calls()[1]).toBe('POST /customers/cus_1')
  expect(decodeURIComponent(requests[1].body)).toBe('email=no good&locales[0]=en&locales[1]=de')
})

test('an API in the manner of Asana is a few lines', async () => {
  const options = { convention: rest, root: 'data', envelope: 'data' }
  const { api, sent } = await scripted(options, { status: 201, body: { data: { gid: '7', name: 'a' } } })
  const task = await api.model('task', { primaryKey: 'gid' }).create({ name: 'a' })
  expect([task.id, sent()]).toEqual(['7', { data: { name: 'a' } }])
})

test.each([
  ['brackets', 'a[]=1&a[]=2'],
  ['repeat', 'a=1&a=2'],
  ['comma', 'a=1,2'],
  ['indices', 'a[0]=1&a[1]=2'],
])('arrays: %s', async (arrays, query) => {
  const { Book, plainCalls } = await scripted({ arrays }, { body: [] })
  await Book.where({ a: [1, 2] })
  expect(plainCalls()).toEqual([`GET /books.json?${query}`])
})

describe('routes', () => {
  test('give each action its verb and path, and the id stays one step', async () => {
    const routes = {
      show: 'GET /book/:id',
      create: 'PUT /books/add',
      update: 'POST /books/:id/edit',
      destroy: 'POST /drop?id=:id',
    }
    const { Book, calls, sent } = await scripted({ convention: rest, routes }, { body: { id: 'a/b', title: 'a' } })
    const book = await Book.find('a/b')
    await book.update({ title: 'b' })
    expect(sent()).toEqual({ title: 'b' })
    await book.destroy()
    await Book.create({})
    expect(calls()).toEqual(['GET /book/a%2Fb', 'POST /books/a%2Fb/edit', 'POST /drop?id=a%2Fb', 'PUT /books/add'])
  })

  test('a parameter with no value is refused before anything is sent', async () => {
    const { Book, calls } = await scripted({ routes: { show: 'GET /shelves/:shelf/books/:id' } }, { body: {} })
    await expect(Book.find(1)).rejects.toThrow(UsageError)
    await Book.find(1, { params: { shelf: 'top' } })
    expect(calls()).toEqual(['GET /shelves/top/books/1'])
  })
})

test.each([
  [{ convention: 'django' }, /convention must be rails, rest/],
  [{ convention: {} }, /convention must be/],
  [{ convention: { ...rest, updat: 'put' } }, /no option updat/],
  [{ convention: { ...rest, update: 'get' } }, /update must be/],
  [{ arrays: 'pipes' }, /arrays must be/],
  [{ invalid: [200] }, /invalid must be/],
  [{ routes: { list: 'GET /x' } }, /no option list/],
  [{ routes: { show: 'GET https://other.test/x' } }, /show must be/],
  [{ routes: { show: 'GET /../x' } }, /show must be/],
  [{ paginate: { by: 'token' } }, /by must be/],
  [{ paginate: { param: 'p' } }, /paginate must be/],
])('%j is a UsageError', (options, message) => {
  expect(() => site('http://127.0.0.1', options)).toThrow(UsageError)
  expect(() => site('http://127.0.0.1').model('book', options)).toThrow(message)
})

describe('a 400', () => {
  const attributes = { title: t.string() }

  test.each([
    { title: ['is blank'] },
    { errors: [{ field: 'isbn', message: 'is blank' }] },
    { statusCode: 400, error: 'Bad Request', message: ['isbn should not be empty'] },
  ])('about the record makes save false: %j', async (body) => {
    const { api } = await scripted({ convention: rest }, { status: 400, body })
    expect((await api.model('book', { attributes }).create({ title: '' })).errors.size).toBe(1)
  })

  test.each([
    { message: 'Malformed JSON' },
    { title: 'Bad Request', status: 400, detail: 'No tenant' },
    { type: 'about:blank', title: 'Bad Request' },
    { errors: [{ detail: 'is unknown', source: { parameter: 'sort' } }] },
    { errors: [{ msg: 'is missing', path: 'token', location: 'query' }] },
    '<html>Bad Request</html>',
  ])('about something else throws: %j', async (body) => {
    const { api } = await scripted({ convention: rest }, { status: 400, body })
    await expect(api.model('book', { attributes }).create({ title: 'a' })).rejects.toThrow(BadRequest)
  })

  test('is no validation failure for a read, or under rails', async () => {
    const { Book } = await scripted({}, { status: 400, body: { title: ['is blank'] } })
    await expect(Book.create({ title: '' })).rejects.toThrow(BadRequest)
    await expect(Book.with({ convention: django }).where({ title: '' })).rejects.toThrow(BadRequest)
    await expect(Book.with({ invalid: [400] }).createOrThrow({ title: '' })).rejects.toThrow(ResourceInvalid)
  })

  test("keeps a message at its attribute where the server changes the name's letter case", async () => {
    const { Book } = await scripted({ convention: rest }, { status: 400, body: { errors: { Title: ['Required'] } } })
    expect((await Book.create({ title: '' })).errors.fullMessages).toEqual(['Title: Required'])
  })
})

describe('a wrong convention', () => {
  test.each([404, 405])('is named by a %i until a call has succeeded', async (status) => {
    const { Book } = await scripted({}, { status }, { body: { id: 1 } }, { status })
    await expect(Book.find(1)).rejects.toThrow(/convention/)
    await Book.find(1)
    expect((await Book.find(2).catch((error) => error)).message).not.toMatch(/convention/)
  })

  test('is named by a refused save, though reads work', async () => {
    const { Book } = await scripted({}, { body: { id: 1 } }, { status: 400, body: { title: ['is required'] } })
    await expect((await Book.find(1)).update({ title: 'a' })).rejects.toThrow(/convention/)
  })

  test('is named where jsonApi meets another API', async () => {
    const { Book } = await scripted({ convention: jsonApi }, { body: { id: 1 } })
    await expect(Book.find(1)).rejects.toThrow(/convention/)
    await expect(Book.all()).rejects.toThrow(/convention/)
  })
})

describe('exists', () => {
  test.each([405, 501, 404])('asks by GET where HEAD gets a %i, and from then on', async (status) => {
    const answer = ({ method, path }) => ({ status: method === 'HEAD' ? status : path === '/books/1' ? 200 : 404 })
    const { Book, calls } = await scripted({ convention: rest }, answer)
    expect([await Book.exists(1), await Book.exists(2)]).toEqual([true, false])
    expect(calls()).toEqual(['HEAD /books/1', 'GET /books/1', 'GET /books/2'])
  })

  test('trusts HEAD once it has worked', async () => {
    const { Book, calls } = await scripted({ convention: rest }, { status: 200 }, { status: 404 })
    expect([await Book.exists(1), await Book.exists(2)]).toEqual([true, false])
    expect(calls()).toEqual(['HEAD /books/1', 'HEAD /books/2'])
  })
})

test('a first save that is refused as invalid casts no doubt on the convention', async () => {
  const { Book } = await scripted({ convention: rest }, { status: 400, body: { title: ['is blank'] } })
  await expect(Book.createOrThrow({ title: '' })).rejects.toThrow(/answered 400: Title is blank$/)
})

test('a route by PUT sends the whole record, whatever update says', async () => {
  const routes = { update: 'PUT /books/:id' }
  const { Book, sent } = await scripted({ convention: rest, update: 'patch', routes }, { status: 204 })
  await Book.existing({ id: 1, title: 'a' }).update({ pages: 2 })
  expect(sent()).toEqual({ id: 1, title: 'a', pages: 2 })
})

test('a record that is answered in the key of root is read there', async () => {
  const { Book } = await scripted({ convention: rest, root: 'payload' }, { body: { payload: { id: 1 } } })
  expect((await Book.create({})).toJSON()).toEqual({ id: 1 })
})

test('rest reads lists of messages about attributes that were not sent, by dotted paths', async () => {
  const errors = { Title: ['Required'], '$.lines[0].sku': ['Bad'] }
  const { Book } = await scripted({ convention: rest }, { status: 400, body: { title: 'Invalid', errors } })
  expect((await Book.create({})).errors.toJSON()).toEqual({ Title: ['Required'], 'lines.0.sku': ['Bad'] })
})

test("hasMany sees another parent's children where the API's keys are in camel case", async () => {
  const { Book, Author } = await scripted({ convention: rest }, { body: [{ id: 5, authorId: 2 }] })
  await expect(Author.existing({ id: 1 }).hasMany(Book)).rejects.toThrow(/ignored the filter/)
})
