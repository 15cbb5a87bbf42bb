import { laravel } from 'resourcery'
import { expect, test } from 'vitest'
import { ids } from '../model/script.js'
import { scripted } from './site.js'

test.each([
  (next) => ({ links: { next }, meta: { total: 2 } }),
  (next) => ({ next_page_url: next, links: [{ url: null, label: 'Previous' }] }),
])('a page link, which drops the query, keeps the filter (%#)', async (beside) => {
  const page = (id, next) => ({ body: { data: [{ id }], ...beside(next) } })
  const { Book, calls } = await scripted({ convention: laravel }, page(1, '/books?cursor=eyJ'), page(2, null))
  expect(ids(await Book.where({ genre: 'a' }))).toEqual([1, 2])
  expect(calls()[1]).toBe('GET /books?genre=a&cursor=eyJ')
})

test('a message is a whole sentence, and is not prefixed again', async () => {
  const body = { message: 'Invalid.', errors: { 'chapters.0.title': ['The title field is required.'] } }
  const { Book } = await scripted({ convention: laravel }, { status: 422, body })
  const { errors } = await Book.create({})
  expect([errors.toJSON(), errors.fullMessages]).toEqual([body.errors, ['The title field is required.']])
})
