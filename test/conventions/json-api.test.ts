import { jsonApi, t, UsageError } from 'resourcery'
import { expect, test } from 'vitest'
import { ids } from '../model/script.js'
import { scripted } from './site.js'

const MEDIA_TYPE = 'application/vnd.api+json'
const document = (body, status = 200) => ({
  status,
  body: JSON.stringify(body),
  headers: { 'content-type': MEDIA_TYPE },
})
const server = (...bodies) =>
  scripted({ convention: jsonApi }, ...bodies.map((body) => (body ? document(body) : { status: 204 })))

const book = {
  type: 'volumes',
  id: '1',
  attributes: { title: 'a' },
  relationships: { author: { data: { type: 'people', id: '9' } } },
}
const author = {
  type: 'people',
  id: '9',
  attributes: { name: 'Ada' },
  relationships: { books: { data: [{ type: 'volumes', id: '1' }] } },
}

test('a record is flat, and an update sends its type, its id and what changed', async () => {
  const { Book, sent, requests } = await server({ data: book }, { meta: { took: 1 } })
  const found = await Book.find(1)
  expect(found.toJSON()).toEqual({ id: '1', type: 'volumes', title: 'a', author: { id: '9', type: 'people' } })
  expect(await found.update({ title: 'b', author: 8 })).toBe(true)
  const relationships = { author: { data: { type: 'people', id: '8' } } }
  expect(sent()).toEqual({ data: { type: 'volumes', id: '1', attributes: { title: 'b' }, relationships } })
  expect(requests[1].headers).toMatchObject({ accept: MEDIA_TYPE, 'content-type': MEDIA_TYPE })
})

test('a create knows a relationship by its value, by references or by a method of the class', async () => {
  const { api, Author, sent } = await server(null)
  class Book extends api.model('book', { attributes: { shelf_id: t.string().references('shelf') } }) {
    tags() {}
  }
  await Book.create({ author: Author.existing({ id: 9 }), shelf_id: '2', tag_ids: [3], isbn_id: 'x' })
  expect(sent().data).toEqual({
    type: 'books',
    attributes: { isbn_id: 'x' },
    relationships: {
      author: { data: { type: 'authors', id: '9' } },
      shelf: { data: { type: 'shelves', id: '2' } },
      tags: { data: [{ type: 'tags', id: '3' }] },
    },
  })
})

test('a relationship that is declared as an id is read as one, and null clears it', async () => {
  const { api, sent } = await server({ data: book }, null)
  const found = await api.model('book', { attributes: { author_id: t.integer().nullable() } }).find(1)
  expect(found.author_id).toBe(9)
  await found.update({ author_id: null })
  expect(sent().data.relationships).toEqual({ author: { data: null } })
})

test('where is a filter, but for the names that the specification reserves', async () => {
  const { Book, plainCalls } = await server({ data: [] })
  await Book.where({ author: [1, 2], sort: '-title', page: { size: 5 } }).include('author')
  expect(plainCalls()).toEqual(['GET /books?filter[author]=1,2&include=author&page[size]=5&sort=-title'])
})

test('included records feed associations, and a circle of them ends', async () => {
  const { Book, Author, calls } = await server({ data: [book], included: [author] })
  const [found] = await Book.all().include('author.books')
  const writer = await found.belongsTo(Author)
  expect([writer.name, (await writer.hasMany(Book))[0].title]).toEqual(['Ada', 'a'])
  expect(calls()).toHaveLength(1)
})

test('what was not included is asked for by id, or below the record', async () => {
  const linksOnly = { ...book, relationships: { author: { links: { related: '/x' } } } }
  const { Book, Author, calls } = await server({ data: book }, { data: author }, { data: [linksOnly] }, { data: null })
  const writer = await (await Book.find(1)).belongsTo(Author)
  const books = await writer.hasMany(Book)
  expect([ids(books), await books[0].belongsTo(Author)]).toEqual([['1'], null])
  expect(calls().slice(1)).toEqual(['GET /authors/9', 'GET /authors/9/books', 'GET /books/1/author'])
})

test('errors land where their pointers lead, and a nested save is refused', async () => {
  const errors = ['attributes/title', 'relationships/author'].map((path) => ({
    detail: 'is blank',
    source: { pointer: `/data/${path}` },
  }))
  const { Book } = await scripted({ convention: jsonApi }, document({ errors }, 400))
  expect((await Book.create({})).errors.toJSON()).toEqual({ title: ['is blank'], author: ['is blank'] })
  await expect(Book.create({}, { nested: { tags: [{}] } })).rejects.toThrow(UsageError)
})

test("a type that one user's reply showed is not used for another's record", async () => {
  const owned = (id, type) => ({
    data: { type, id, relationships: { owner: { data: { type: `${type}-owners`, id } } } },
  })
  const { Book, sent } = await server(owned('1', 'novels'), owned('2', 'essays'), null)
  const mine = await Book.with({ headers: { 'x-user': 'a' } }).find(1)
  await Book.with({ headers: { 'x-user': 'b' } }).find(2)
  await mine.update({ owner: 5 })
  expect(sent().data.relationships.owner.data.type).toBe('novels-owners')
  await Book.create({})
  expect(sent().data.type).toBe('books')
})

test('an included record reads and writes its relationships as ids too, by the names in code', async () => {
  const main = { ...book, relationships: { main_author: book.relationships.author } }
  const { api, sent, calls } = await server({ data: [main], included: [author] }, null)
  const Author = api.model('author', { attributes: { bookIds: t.array(t.integer()) } })
  const [found] = await api.model('book', { keys: 'snake_case' }).all().include('mainAuthor')
  const writer = await found.belongsTo(Author, { as: 'mainAuthor' })
  expect([calls(), writer.bookIds]).toEqual([['GET /books?include=main_author'], [1]])
  await writer.update({ bookIds: [2] })
  expect(sent().data.relationships).toEqual({ books: { data: [{ type: 'volumes', id: '2' }] } })
})

test("a whole record is written with the resource's id, and with the spelling of a relationship that changed", async () => {
  const { api, sent } = await server({ data: book }, null)
  const Book = api.model('book', { primaryKey: 'title', update: 'put', attributes: { author_id: t.integer() } })
  await (await Book.find('a')).update({ author: 8 })
  expect(sent().data).toMatchObject({ id: '1', relationships: { author: { data: { id: '8' } } } })
})

test('the job in a 202 gives a record neither its id nor its type', async () => {
  const job = document({ data: { type: 'jobs', id: '5' } }, 202)
  job.headers['content-location'] = '/books/jobs/5'
  const { Book, sent } = await scripted({ convention: jsonApi }, job)
  for (const title of ['a', 'b']) expect((await Book.create({ title })).id).toBeUndefined()
  expect(sent().data.type).toBe('books')
})
