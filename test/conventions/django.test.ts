import { BadRequest, django, UsageError } from 'resourcery'
import { describe, expect, test } from 'vitest'
import { serve } from '../support/server.js'
import { scripted } from './site.js'

const drf = (...answers) => scripted({ convention: django }, ...answers)
const linked =
  (body, status = 200) =>
  (request) => ({
    status,
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body).replaceAll('~', `http://${request.headers.host}`),
  })

test('a lookup that takes a list gets commas, and a value may not hold one', async () => {
  const { Book, plainCalls } = await drf({ body: [] })
  await Book.where({ id__in: [1, 2], tag: ['a', 'b'] })
  await expect(Book.where({ title__in: ['a,b'] })).rejects.toThrow(UsageError)
  expect(plainCalls()).toEqual(['GET /books/?id__in=1,2&tag=a&tag=b'])
})

test("errors land on base, on attributes and on children's paths", async () => {
  const body = {
    non_field_errors: ['No.'],
    isbn: ['Required.'],
    chapters: [{}, { title: ['Blank.'] }],
    tags: { 0: ['Bad.'] },
  }
  const { Book } = await drf({ status: 400, body }, { status: 400, body: { detail: 'JSON parse error' } })
  const errors = { base: ['No.'], isbn: ['Required.'], 'chapters.1.title': ['Blank.'], 'tags.0': ['Bad.'] }
  expect((await Book.create({})).errors.toJSON()).toEqual(errors)
  await expect(Book.create({})).rejects.toThrow(BadRequest)
})

test('a relation is named after its target, and written as its key', async () => {
  const book = { id: 5, author: 1 }
  const { Book, Author, calls, sent } = await drf({ body: book }, { body: { id: 1 } }, { body: [book] }, { body: book })
  const author = await (await Book.find(5)).belongsTo(Author)
  expect(await author.hasMany(Book)).toHaveLength(1)
  await Book.create({ author })
  expect(calls()).toEqual(['GET /books/5/', 'GET /authors/1/', 'GET /books/?author=1', 'POST /books/'])
  expect(sent()).toEqual({ author: 1 })
})

test("hasMany throws where the server ignores its filter and gives another parent's children", async () => {
  const { Book, Author } = await drf({
    body: [
      { id: 5, author: 1 },
      { id: 6, author: 2 },
    ],
  })
  await expect(Author.existing({ id: 1 }).hasMany(Book)).rejects.toThrow(/ignored the filter author.*foreignKey/)
})

describe('a hyperlinked record', () => {
  test('has the end of its url for an id, and lives there, also after a save', async () => {
    const { Book, calls } = await drf(linked([{ url: '~/v2/volumes/7/', title: 'a' }]), { status: 204 })
    const [book] = await Book.all()
    await book.update({ title: 'b' })
    await book.destroy()
    expect(book.id).toBe(7)
    expect(calls().slice(1)).toEqual(['PATCH /v2/volumes/7/', 'DELETE /v2/volumes/7/'])
  })

  test('follows a relation by its link, and writes one as a link', async () => {
    const answers = [linked({ url: '~/books/7/', author: '~/people/3/' }), linked({ url: '~/people/3/' })]
    const { Book, Author, calls, sent, url } = await drf(...answers)
    const author = await (await Book.find(7)).belongsTo(Author)
    await Book.create({ author })
    expect(calls()[1]).toBe('GET /people/3/')
    expect(sent()).toEqual({ author: `${url}/people/3/` })
  })

  test('is never written to on another host', async () => {
    const other = await serve()
    const { Book, calls } = await drf({ body: [{ url: `${other.url}/books/7/` }] }, { status: 204 })
    await (await Book.first()).destroy()
    expect([calls()[1], other.requests]).toEqual(['DELETE /books/7/', []])
  })

  test('takes no id from a link to some other page on another host', async () => {
    const { Book } = await drf({ body: [{ pk: 3, url: 'https://elsewhere.test/posts/7' }] })
    await expect((await Book.first()).destroy()).rejects.toThrow(/has no id/)
  })

  test('is not one where it has a key, and a url that a user typed', async () => {
    const { Book, Author, calls, sent } = await drf(linked({ id: 7, url: '~/users/7/' }), { status: 204 })
    const book = await Book.find(7)
    await Author.create({ book })
    expect(sent()).toEqual({ book: 7 })
    await book.destroy()
    expect(calls()[2]).toBe('DELETE /books/7/')
  })
})
