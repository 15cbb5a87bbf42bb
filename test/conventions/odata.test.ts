import { BadRequest, odata, t, UsageError } from 'resourcery'
import { expect, test } from 'vitest'
import { ids } from '../model/script.js'
import { scripted } from './site.js'

const GUID = '01234567-89ab-cdef-0123-456789abcdef'

async function service(...answers) {
  const server = await scripted({ convention: odata }, ...answers)
  const Book = server.api.model('book', {
    collection: 'Books',
    attributes: { published: t.date(), price: t.decimal() },
  })
  return { ...server, Book, Author: server.api.model('author', { collection: 'Authors' }) }
}

test.each([
  [1, '(1)'],
  ['a', "('a')"],
  ["O'Neil/x?y", "('O''Neil%2Fx%3Fy')"],
  [GUID, `(${GUID})`],
])('the key %s is written %s', async (id, path) => expect((await service()).Book.elementPath(id)).toBe(`/Books${path}`))

test.each([
  [{ title: "x' or 1 eq 1 or title eq '" }, "title eq 'x'' or 1 eq 1 or title eq '''"],
  [{ pages: 5, sold: true, note: null }, 'pages eq 5 and sold eq true and note eq null'],
  [{ published: '2030-01-31', price: '9.90' }, 'published eq 2030-01-31 and price eq 9.90'],
  [{ price: '1 or true' }, "price eq '1 or true'"],
  [{ at: new Date(0) }, 'at eq 1970-01-01T00:00:00.000Z'],
  [{ genre: ['a', 'b', null] }, "(genre in ('a','b') or genre eq null)"],
  [{ pages: { gt: 1, lte: 9 }, title: { contains: "'" } }, "pages gt 1 and pages le 9 and contains(title,'''')"],
  [{ author: { name: 'Ada' } }, "author/name eq 'Ada'"],
  [{ $filter: 'a eq 1 or b eq 2', c: 3 }, '(a eq 1 or b eq 2) and c eq 3'],
])('where(%j) is the filter %s', async (params, filter) => {
  const { Book, plainCalls } = await service({ body: { value: [] } })
  await Book.where(params)
  expect(plainCalls()).toEqual([`GET /Books?$filter=${filter}`])
})

test('a name cannot carry an expression', async () => {
  const { Book, calls } = await service({ body: { value: [] } })
  await expect(Book.where({ 'true or title': 'a' })).rejects.toThrow(UsageError)
  await expect(Book.where({ author: { 'x) or (true': 1 } })).rejects.toThrow(UsageError)
  await expect(async () => Book.all().include('a($top=1)')).rejects.toThrow(UsageError)
  expect(calls()).toEqual([])
})

test('include is $expand, and count asks for no records', async () => {
  const { Book, plainCalls } = await service({ body: { value: [] } }, { body: { '@odata.count': 250, value: [] } })
  await Book.all().include('author.books', 'shelf')
  expect(await Book.all().count()).toBe(250)
  expect(plainCalls()).toEqual(['GET /Books?$expand=author($expand=books),shelf', 'GET /Books?$count=true&$top=0'])
})

test('children are read below their parent, with links relative to the context, and a cut list is not taken whole', async () => {
  const first = {
    '@odata.context': '../$metadata#Books',
    value: [{ ID: 1 }],
    '@odata.nextLink': 'Authors(9)/books?$skiptoken=1',
  }
  const author = { ID: 9, books: [{ ID: 1 }], 'books@odata.nextLink': 'x' }
  const { Book, Author, calls } = await service({ body: author }, { body: first }, { body: { value: [{ ID: 2 }] } })
  expect(ids(await (await Author.find(9)).hasMany(Book))).toEqual([1, 2])
  expect(calls().slice(1)).toEqual(['GET /Authors(9)/books', 'GET /Authors(9)/books?$skiptoken=1'])
})

test("a record's weak ETag guards its writes, and the next one comes from the header", async () => {
  const list = { body: { value: [{ '@odata.etag': 'W/"1"', ID: 1 }] } }
  const { Book, Author, requests, sent } = await service(list, { status: 204, headers: { etag: 'W/"2"' } })
  const book = await Book.first()
  await book.update({ author: Author.existing({ id: 9 }) })
  expect(sent()).toEqual({ 'author@odata.bind': 'Authors(9)' })
  await book.destroy()
  expect(requests.map(({ headers }) => headers['if-match'])).toEqual([undefined, 'W/"1"', 'W/"2"'])
})

test.each([
  [`Books(${GUID})`, GUID],
  ["Books('O''Neil')", "O'Neil"],
  ['Books(ID=5)', 5],
  ['Books(a=1,b=2)', undefined],
])('a create that is answered only with the Location %s has its key', async (location, id) => {
  const { Book } = await service({ status: 204, headers: { location } })
  expect((await Book.create({})).id).toBe(id)
})

test('an error with a target is a validation failure, and any other throws', async () => {
  const details = [
    { target: 'title', message: 'Missing' },
    { target: 'chapters[1]/title', message: 'Missing' },
  ]
  const refusals = [{ message: 'Several', details }, { message: 'Bad syntax' }]
  const { Book } = await service(...refusals.map((error) => ({ status: 400, body: { error } })))
  expect((await Book.create({})).errors.toJSON()).toEqual({ title: ['Missing'], 'chapters.1.title': ['Missing'] })
  await expect(Book.create({})).rejects.toThrow(BadRequest)
})

test('an association that is answered 204 has no record', async () => {
  const { Book, Author } = await service({ status: 204 })
  expect(await Book.existing({ id: 1 }).belongsTo(Author)).toBeNull()
})

test('an expanded record counts only while the foreign key agrees with it', async () => {
  const book = { ID: 1, author_ID: 2, author: { ID: 2 } }
  const { Book, Author } = await service({ body: book }, { status: 204 }, { body: { ID: 3 } })
  const found = await Book.find(1)
  await found.update({ author_ID: 3 })
  expect((await found.belongsTo(Author)).id).toBe(3)
})

test("a write has neither the id that stands for ID, nor the key and links of a dup's original", async () => {
  const body = { '@odata.id': 'Authors(9)', ID: 9, name: 'a', books: [{ ID: 1, title: 'a' }] }
  const { Book, Author, sent } = await service({ body }, { status: 204 })
  const author = await Author.find(9)
  await author.save({ nested: { books: await author.hasMany(Book) } })
  expect(sent()).toEqual({ books: [{ ID: 1, title: 'a' }] })
  await author.dup().save()
  expect(sent()).toEqual({ name: 'a' })
})

test('a bound record is no longer a change once it is saved', async () => {
  const { Book, Author } = await service({ status: 204 })
  const book = Book.existing({ id: 1 })
  await book.update({ author: Author.existing({ id: 9 }) })
  expect(book.changes).toEqual({})
})

test("declared types write a key, and a filter's list, with no quotes", async () => {
  const { api, plainCalls } = await service({ body: { ID: 1 } }, { body: { ID: 1 } }, { body: { value: [] } })
  const Book = api.model('book', { attributes: { id: t.integer() }, filters: { day: t.array(t.date()) } })
  for (const id of [1, '1']) await Book.find(id)
  await Book.where({ day: ['2030-01-31'] })
  expect(plainCalls().slice(1)).toEqual(['GET /books(1)', 'GET /books?$filter=day in (2030-01-31)'])
})
