import { ResourceNotFound, type Site } from 'resourcery'
import { beforeEach, expect, onTestFinished, test } from 'vitest'
import { awkwardGenre, books } from '../peers/library.js'
import { type Api, removeBook, storedBook, usePeer } from './apis.js'

/** A valid book that no peer starts with. */
export const newBook = { title: 'Zoë\'s "new" book', genre: 'essay', pages: 12, published: '2030-01-31' }

const factsOf = ({ title, genre, pages, published }) => ({ title, genre, pages, published })

/**
 * Adds to the current `describe` the seven steps that a newcomer tries first, on the model of books that `modelFor`
 * gives for the server's origin. Each write is checked by a request of the test's own, and undone afterwards.
 */
export function sevenSteps(api: Api, modelFor: (origin: string) => unknown): void {
  const origin = usePeer(api)
  const stored = (id) => storedBook(api, origin(), id)
  let Book: ReturnType<Site['model']>

  beforeEach(async () => {
    Book ??= await modelFor(origin())
  })

  async function create() {
    const book = await Book.createOrThrow(newBook)
    onTestFinished(() => removeBook(api, origin(), book.id))
    return book
  }

  test('lists every book', async () => {
    expect((await Book.all()).map(factsOf)).toEqual(books.map(factsOf))
  })

  test('filters, on every page', async () => {
    const wanted = books.filter(({ genre }) => genre === awkwardGenre)
    expect((await Book.where({ genre: awkwardGenre })).map(factsOf)).toEqual(wanted.map(factsOf))
  })

  test('finds a book by the id that its list gave', async () => {
    const { id } = (await Book.all().limit(7)).at(-1)
    const book = await Book.find(id)
    expect(factsOf(book)).toEqual(factsOf(books[6]))
    expect(book.id).toBe(id)
    expect(await Book.exists(id)).toBe(true)
  })

  test('creates a book', async () => {
    const book = await create()
    expect(book.isPersisted).toBe(true)
    expect(await stored(book.id)).toMatchObject(newBook)
  })

  test("puts the server's refusal of a create at its attribute", async () => {
    const book = await Book.create({ ...newBook, title: '' })
    expect(book.isNew).toBe(true)
    expect(book.errors.on('title')).toEqual([expect.stringContaining(api.blankTitle)])
    expect(book.errors.size).toBe(1)
    expect(await Book.where({ genre: newBook.genre })).toEqual([])
  })

  test('updates a book, and leaves the rest of it', async () => {
    const created = await create()
    expect(await created.update({ pages: 13 })).toBe(true)
    expect(await stored(created.id)).toMatchObject({ ...newBook, pages: 13 })

    const [listed] = await Book.where({ genre: newBook.genre })
    listed.title = 'Renamed'
    expect(await listed.save()).toBe(true)
    expect(listed.changes).toEqual({})
    expect(await stored(created.id)).toMatchObject({ ...newBook, pages: 13, title: 'Renamed' })
  })

  test('destroys a book', async () => {
    const { id } = await create()
    expect(await stored(id)).not.toBeNull()
    expect(await (await Book.find(id)).destroy()).toBe(true)
    expect(await stored(id)).toBeNull()
    expect(await Book.exists(id)).toBe(false)
    await expect(Book.find(id)).rejects.toThrow(ResourceNotFound)
  })
}
