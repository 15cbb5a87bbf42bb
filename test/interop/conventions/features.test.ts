import { PreconditionFailed, ResourceNotFound, site, t } from 'resourcery'
import { describe, expect, onTestFinished, test } from 'vitest'
import { authors, awkwardGenre, books } from '../peers/library.js'
import { type Api, apis, conventions, removeBook, storedBook, usePeer } from './apis.js'
import { newBook } from './seven-steps.js'

/** Models of books and authors on this API, and the requests that they have sent, less FastAPI's redirects. */
function library(api: Api, origin: string, authorOptions = {}) {
  const requests: string[] = []
  const log = ({ url, status }) => void (status !== 307 && requests.push(url))
  const server = site(origin + api.root, { convention: conventions[api.convention], log })
  const collection = api.convention === 'odata' ? 'Authors' : undefined
  class Author extends server.model('author', { collection, ...authorOptions }) {
    books() {
      return this.hasMany(Book)
    }
  }
  class Book extends server.model('book', api.options) {
    // Django REST framework and JSON:API have an attribute named `author`.
    writer() {
      return this.belongsTo(Author)
    }
  }
  async function create(attributes = {}) {
    const book = await Book.createOrThrow({ ...newBook, ...attributes })
    onTestFinished(() => removeBook(api, origin, book.id))
    return book
  }
  /** What `work` gives, and how many requests it sends. */
  async function counted(work) {
    const before = requests.length
    return [await work(), requests.length - before]
  }
  return { server, Author, Book, create, counted }
}

const titlesOf = (list) => list.map(({ title }) => title)
const authorNamesOf = (list) => Promise.all(list.map(async (book) => (await book.writer()).name))
const firstAuthorNames = books.slice(0, 10).map(({ author_id }) => authors[author_id - 1].name)

const AWKWARD = ["it's", 'say "hi"', 'a b', 'a&b=c', 'a+b', '100%', '%20', "') or genre ne ('", 'a/b?c#d\\', 'Zoë 名']

describe.each(Object.values(apis))('$name', (api) => {
  const origin = usePeer(api)
  const models = (authorOptions?) => library(api, origin(), authorOptions)

  test('a book finds its author, and an author all of their books', async () => {
    const { Book } = models()
    const author = await (await Book.all().limit(2))[1].writer()
    expect(author.name).toBe('Author 2')
    expect(titlesOf(await author.books())).toEqual(titlesOf(books.filter(({ author_id }) => author_id === 2)))
  })

  test('a book is given an author, then another, then none', async () => {
    const { Author, Book, create } = models()
    const valueFor = async (id) => (api.authorKey === 'author' ? Author.find(id) : id)
    const book = await create({ [api.authorKey]: await valueFor(3) })
    const storedAuthor = async () => (await (await Book.find(book.id)).writer())?.name
    expect(await storedAuthor()).toBe('Author 3')
    expect(await book.update({ [api.authorKey]: await valueFor(4) })).toBe(true)
    expect(await storedAuthor()).toBe('Author 4')
    expect(await book.update({ [api.authorKey]: null })).toBe(true)
    expect(await storedAuthor()).toBeUndefined()
  })

  if (api.batch)
    test('with batch, the authors of several books take one request', async () => {
      const { Book, counted } = models({ batch: api.batch })
      // Only the last two authors are wanted, so that a server which ignored the filter could not give them by chance.
      const list = (await Book.all().limit(10)).filter((_, index) => index % 5 > 2)
      const names = firstAuthorNames.filter((_, index) => index % 5 > 2)
      expect(await counted(() => authorNamesOf(list))).toEqual([names, 1])
    })

  if (api.includes)
    test('included authors take no request', async () => {
      const { Book, counted } = models()
      const list = await Book.where({ genre: awkwardGenre }).include('author')
      const names = books.filter(({ genre }) => genre === awkwardGenre).map(({ author_id }) => `Author ${author_id}`)
      expect(await counted(() => authorNamesOf(list))).toEqual([names, 0])
    })

  test('count is right with a filter and without, by one request where the API states a total', async () => {
    const { Book, counted } = models()
    const requests = api.statesTotal ? 1 : expect.any(Number)
    expect(await counted(() => Book.all().count())).toEqual([250, requests])
    expect(await counted(() => Book.where({ genre: awkwardGenre }).count())).toEqual([125, requests])
    expect(await Book.where({ genre: 'none' }).count()).toBe(0)
  })

  test('cursors lead through a filtered list on a site that has seen none of it', async () => {
    const titles: string[] = []
    let cursor = null
    do {
      const page = await models().Book.where({ genre: awkwardGenre }).page({ cursor })
      titles.push(...titlesOf(page.records))
      cursor = page.cursor
    } while (cursor)
    expect(titles).toEqual(titlesOf(books.filter(({ genre }) => genre === awkwardGenre)))
  })

  test('exists and find tell a stored author from an absent one', async () => {
    const { Author } = models()
    expect([await Author.exists(5), await Author.exists(6), await Author.findOrNull(6)]).toEqual([true, false, null])
  })

  test('an awkward value in a filter finds its own book and no other', async () => {
    const { Book, create } = models()
    for (const [index, genre] of AWKWARD.entries()) await create({ title: `Awkward ${index}`, genre })
    for (const [index, genre] of AWKWARD.entries())
      expect(titlesOf(await Book.where({ genre })), genre).toEqual([`Awkward ${index}`])
  })

  test('a refused update puts its message at the attribute, and stores nothing', async () => {
    const book = await models().create()
    expect(await book.update({ title: '', pages: 13 })).toBe(false)
    expect(book.errors.on('title')).toEqual([expect.stringContaining(api.blankTitle)])
    expect(await storedBook(api, origin(), book.id)).toMatchObject(newBook)
  })

  if (api.convention !== 'jsonApi')
    test("a child's refusal is at the child's own path, and valid children are stored", async () => {
      const { Book } = models()
      const book = new Book(newBook)
      expect(await book.save({ nested: { chapters: [{ title: 'One' }, { title: '' }] } })).toBe(false)
      expect([...book.errors].map(([path]) => path)).toEqual(['chapters.1.title'])

      expect(await book.save({ nested: { chapters: [{ title: 'One' }, { title: 'Two' }] } })).toBe(true)
      onTestFinished(() => removeBook(api, origin(), book.id))
      const withChapters = {
        ...api,
        book: (id) => api.book(id) + (api.convention === 'odata' ? '?$expand=chapters' : ''),
      }
      expect(titlesOf((await storedBook(withChapters, origin(), book.id)).chapters).sort()).toEqual(['One', 'Two'])
    })

  test.each(Object.keys(conventions).filter((name) => name !== api.convention))(
    'under %s, each step is right or names the convention option',
    async (name) => {
      const told: string[] = []
      const convention = conventions[name]
      const onWarning = (text) => told.push(text)
      const { id } = await models().create()
      const steps = {
        filter: async (Book) => expect(titlesOf(await Book.where({ genre: newBook.genre }))).toEqual([newBook.title]),
        find: async (Book) => expect((await Book.find(id)).title).toBe(newBook.title),
        async update(Book) {
          await (await Book.find(id)).load({ pages: 13 }).saveOrThrow()
          expect(await storedBook(api, origin(), id)).toMatchObject({ ...newBook, pages: 13 })
        },
      }
      // Each on a new site, since the advice stops once a call has been answered.
      for (const [step, work] of Object.entries(steps))
        await work(site(origin() + api.root, { convention, onWarning }).model('book', api.options)).catch((error) =>
          expect([error.message, ...told].join('\n'), step).toMatch(/\bconvention\b/),
        )
    },
  )
})

describe('Django REST framework', () => {
  const origin = usePeer(apis.djangoPages)

  test('a refusal of the whole record is on base', async () => {
    const book = await library(apis.djangoPages, origin()).Book.create({ ...newBook, title: newBook.genre })
    expect([...book.errors]).toEqual([['base', 'A genre is no title.']])
  })

  test('a list for an __in lookup is joined by commas', async () => {
    const { Book } = library(apis.djangoPages, origin())
    expect(titlesOf(await Book.where({ id__in: [3, 200] }))).toEqual(['Book 3', 'Book 200'])
  })
})

describe('OData', () => {
  const origin = usePeer(apis.odata)

  test("a write of a stale author is refused by its ETag, whether it was found or listed, and the other's stays", async () => {
    const { Author } = library(apis.odata, origin())
    const mine = await Author.createOrThrow({ ID: 9, name: 'First' })
    const stale = [await Author.find(9), await Author.where({ ID: 9 }).first()]
    for (const name of ['Second', 'Third']) expect(await mine.update({ name })).toBe(true)
    for (const author of stale) {
      await expect(author.update({ name: 'Stale' })).rejects.toThrow(PreconditionFailed)
      await expect(author.destroy()).rejects.toThrow(PreconditionFailed)
    }
    expect((await stale[1].reload()).name).toBe('Third')
    expect(await stale[1].destroy()).toBe(true)
    await expect(Author.find(9)).rejects.toThrow(ResourceNotFound)
  })

  // CAP never answers a create whose key, and so its Location header, has a letter outside Latin-1.
  test.each([...AWKWARD.slice(0, -1), 'Zoë', '12', 'a)b('])('the text %j is a key', async (code) => {
    const attributes = { code: t.string(), label: t.string() }
    const Shelf = library(apis.odata, origin()).server.model('shelf', {
      collection: 'Shelves',
      primaryKey: 'code',
      attributes,
    })
    const shelf = await Shelf.createOrThrow({ code, label: 'Old' })
    expect(await shelf.update({ label: 'New' })).toBe(true)
    expect({ ...(await Shelf.find(code)) }).toEqual({ code, label: 'New' })
    expect(await shelf.destroy()).toBe(true)
    expect(await Shelf.all()).toEqual([])
  })

  test('lists, comparisons and dates go into $filter', async () => {
    const { server } = library(apis.odata, origin())
    const Book = server.model('book', { collection: 'Books', attributes: { published: t.date() } })
    const query = Book.where({
      pages: { gte: 101 },
      published: { lt: '2001-01-05' },
      title: ['Book 1', 'Book 2', 'Book 4', 'Book 5'],
    })
    expect(titlesOf(await query)).toEqual(['Book 2', 'Book 4'])
  })
})
