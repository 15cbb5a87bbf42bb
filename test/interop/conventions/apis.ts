import { django, jsonApi, laravel, odata, rails, rest } from 'resourcery'
import { afterAll, beforeAll } from 'vitest'
import { startDjango, startFastApi, startJsonApi, startLaravel, startNest, startOData } from '../peers/frameworks.js'
import type { Peer } from '../peers/process.js'

export const conventions = { rails, rest, django, laravel, jsonApi, odata }

/** One API of books and authors, and what a test must know to check it without the client. */
export interface Api {
  name: string
  start(): Promise<Peer>
  /** The name of the convention that it follows. */
  convention: string
  /** The path of its site. */
  root: string
  /** The path of its list of books, under `root`. */
  list: string
  /** What its model of books must be told. None of it is a function. */
  options?: object
  /** The path of one book, under `root`. */
  book(id): string
  /** The attributes in a book's reply. */
  attributesIn(body): object
  /** The server's own words for a blank title. */
  blankTitle: string
  mediaType: string
  /** The attribute that holds a book's author. */
  authorKey: string
  /** The `batch` option of its model of authors. */
  batch?: string | ((ids) => object)
  /** It embeds a book's author where `include` asks for that. */
  includes?: boolean
  statesTotal?: boolean
  /** It gives every book in one bare list. */
  isUnpaged?: boolean
  /** The path of its OpenAPI document. */
  openApi?: string
}

const plain = {
  root: '',
  list: '/books',
  book: (id) => `/books/${id}`,
  attributesIn: (body) => body,
  mediaType: 'application/json',
  authorKey: 'author_id',
  batch: (ids) => ({ id: ids }),
}

const djangoApi = (name: string, root: string): Api => ({
  ...plain,
  name: `Django REST framework, ${name}`,
  start: startDjango,
  convention: 'django',
  root,
  list: '/books/',
  book: (id) => `/books/${id}/`,
  blankTitle: 'may not be blank',
  authorKey: 'author',
  batch: 'id__in',
  statesTotal: root !== '/cursors',
  isUnpaged: root === '/unpaged',
  openApi: `${root}/schema/`,
})

const laravelApi = (name: string, root: string): Api => ({
  ...plain,
  name: `Laravel, ${name}`,
  start: startLaravel,
  convention: 'laravel',
  root,
  attributesIn: (body) => (root.endsWith('resources') ? body.data : body),
  blankTitle: 'field is required',
  includes: true,
  statesTotal: root === '/resources' || root === '/bare',
})

export const apis = {
  djangoPages: djangoApi('by pages', '/pages'),
  djangoOffsets: djangoApi('by offsets', '/offsets'),
  djangoCursors: djangoApi('by cursors', '/cursors'),
  djangoSimpleRouter: djangoApi('without its default router', '/simple'),
  djangoUnpaged: djangoApi('with no pager', '/unpaged'),
  djangoLinked: djangoApi('hyperlinked', '/linked'),
  laravelResources: laravelApi('with API resources', '/resources'),
  laravelBare: laravelApi('with bare models', '/bare'),
  laravelSimple: laravelApi('with the simple paginator', '/simple'),
  laravelSimpleResources: laravelApi('with API resources and the simple paginator', '/simple-resources'),
  laravelCursors: laravelApi('with the cursor paginator', '/cursors'),
  fastApi: {
    ...plain,
    name: 'FastAPI',
    start: startFastApi,
    convention: 'rest',
    list: '/books/',
    options: { paginate: { by: 'offset' } },
    blankTitle: 'at least 1 characters',
    openApi: '/openapi.json',
  },
  nest: {
    ...plain,
    name: 'NestJS',
    start: startNest,
    convention: 'rest',
    blankTitle: 'should not be empty',
    isUnpaged: true,
  },
  jsonApi: {
    ...plain,
    name: 'JSON:API on Fortune',
    start: startJsonApi,
    convention: 'jsonApi',
    attributesIn: (body) => body.data.attributes,
    blankTitle: 'must not be blank',
    mediaType: 'application/vnd.api+json',
    authorKey: 'author',
    // Fortune cannot filter by id.
    batch: undefined,
    includes: true,
    statesTotal: true,
  },
  odata: {
    ...plain,
    name: 'OData on CAP',
    start: startOData,
    convention: 'odata',
    root: '/odata/v4/library',
    list: '/Books',
    options: { collection: 'Books' },
    book: (id) => `/Books(${id})`,
    blankTitle: 'Provide the missing value',
    authorKey: 'author_ID',
    batch: 'ID',
    includes: true,
    statesTotal: true,
  },
} satisfies Record<string, Api>

const running = new Map<Api['start'], Promise<Peer>>()

// The APIs of one framework share a server, which lasts as long as the test file.
afterAll(() => Promise.allSettled([...running.values()].map(async (peer) => (await peer).stop())))

/** Starts this API's server before the tests of the current `describe`. Returns a function that gives its origin. */
export function usePeer({ start }: Api): () => string {
  let origin = ''
  beforeAll(async () => {
    if (!running.has(start)) running.set(start, start())
    origin = (await running.get(start)).url
  })
  return () => origin
}

/** A book's attributes as the server has them, read by a request of the test's own; `null` after a 404. */
export async function storedBook(api: Api, origin: string, id: unknown) {
  const response = await fetch(origin + api.root + api.book(id), { headers: { accept: api.mediaType } })
  const text = await response.text()
  if (response.status === 404) return null
  if (!response.ok) throw new Error(`${response.url} answered ${response.status}: ${text}`)
  return api.attributesIn(JSON.parse(text))
}

/** Deletes a book by a request of the test's own. It may be gone already. */
export async function removeBook(api: Api, origin: string, id: unknown): Promise<void> {
  const response = await fetch(origin + api.root + api.book(id), {
    method: 'DELETE',
    headers: { accept: api.mediaType },
  })
  await response.arrayBuffer()
}
