import { AsyncLocalStorage } from 'node:async_hooks'
import { inspect } from 'node:util'
import { bearer, digest, httpCache, oauth2, site } from 'resourcery'
import { expect, test } from 'vitest'
import { serve } from '../support/server.js'
import { failure, inTurn, redirectTo } from './transports.js'

const fresh = { 'cache-control': 'max-age=60' }
const current = new AsyncLocalStorage<string>()
const asCurrentUser = (headers) => ({ ...headers, authorization: `Bearer ${current.getStore()}` })

test.each([
  ['middleware', { middleware: [(request, next) => next({ ...request, headers: asCurrentUser(request.headers) })] }],
  ['a fetch of their own', { fetch: (request) => fetch(request, { headers: asCurrentUser({}) }) }],
  ['a token function', { auth: bearer(() => current.getStore()) }],
])('loads do not merge between users who sign in by %s', async (_, options) => {
  const { url } = await serve(({ headers }) => ({ body: { id: 7, seen_by: headers.authorization } }))
  const api = site(url, options)
  const [Author, Post] = [api.model('author'), api.model('post')]
  const load = (user) => current.run(user, () => Post.existing({ id: 1, author_id: 7 }).belongsTo(Author).then())
  const authors = await Promise.all([load('ada'), load('bob')])
  expect(authors.map((author) => author.seen_by)).toEqual(['Bearer ada', 'Bearer bob'])
})

test.each([400, 404, 412, 422])('a record gives up its idempotency key after a %i', async (status) => {
  const { url, requests } = await serve(inTurn({ status: 500 }, { status }, { body: { id: 1 } }))
  const item = new (site(url, { idempotency: true }).model('item'))({ name: 'a' })
  for (let count = 0; count < 3; count++) await item.save().catch(() => {})
  const [unanswered, refused, next] = requests.map(({ headers }) => headers['idempotency-key'])
  expect(refused).toBe(unanswered)
  expect(next).toMatch(/^.{32,}$/)
  expect(next).not.toBe(refused)
})

test.each([{}, { refresh_token: null }, { refresh_token: '' }])(
  'the refresh token is kept when the server sends no new one: %j',
  async (more) => {
    const issuer = await serve(() => ({ body: { access_token: `a${issuer.requests.length}`, ...more } }))
    const { url } = await serve(inTurn({ status: 401 }, {}))
    const stored = []
    const onTokens = ({ refreshToken }) => stored.push(refreshToken)
    const auth = oauth2({ tokenUrl: issuer.url, clientId: 'app', clientSecret: 's', refreshToken: 'ada', onTokens })
    await site(url, { auth }).get('/')
    // Without it, the second grant would be by client credentials, and the user's calls would go out as the app's.
    expect(issuer.requests.map(({ body }) => new URLSearchParams(body).get('refresh_token'))).toEqual(['ada', 'ada'])
    expect(stored).toEqual(['ada', 'ada'])
  },
)

/** For each user in turn and then again, which request the answer came from. */
async function answersFor(users, handler = () => undefined) {
  let count = 0
  const { url } = await serve((request) => handler(request) ?? { headers: fresh, body: [++count] })
  const api = site(url, { cache: httpCache() })
  const answers = []
  for (const user of [...users, ...users]) answers.push((await api.with(user).get('/')).data[0])
  return answers
}

test('a cache entry belongs to the fetch that got it', async () => {
  expect(await answersFor([1, 2].map(() => ({ fetch: (request) => fetch(request) })))).toEqual([1, 2, 1, 2])
})

test("a cache entry belongs to the `credentials` that say whether a browser's cookies went", async () => {
  const shared = (request) => fetch(request)
  const users = ['include', 'omit'].map((credentials) => ({ credentials, fetch: shared }))
  expect(await answersFor(users)).toEqual([1, 2, 1, 2])
})

test("the login page that a browser was led to is not kept as the user's data", async () => {
  const { url } = await serve(inTurn(redirectTo('/login'), { headers: fresh, body: ['login'] }, { body: ['data'] }))
  const api = site(url, { cache: httpCache(), fetch: (request) => fetch(request, { redirect: 'follow' }) })
  expect([(await api.get('/me')).data, (await api.get('/me')).data]).toEqual([['login'], ['data']])
})

test('a cache entry belongs to the Digest user who got it', async () => {
  const challenge = { status: 401, headers: { 'www-authenticate': 'Digest realm="r", nonce="n", qop="auth"' } }
  const users = [{ auth: digest('ada', 'a') }, { auth: digest('bob', 'b') }]
  expect(await answersFor(users, ({ headers }) => (headers.authorization ? undefined : challenge))).toEqual([
    1, 2, 1, 2,
  ])
})

test('a cache entry belongs to the Digest header that a caller wrote', async () => {
  const users = ['ada', 'bob'].map((name) => ({ headers: { authorization: `Digest username="${name}"` } }))
  expect(await answersFor(users)).toEqual([1, 2, 1, 2])
})

test("a derived site's auth replaces the Authorization header of the site that it came from", async () => {
  const { url, requests } = await serve()
  const admin = site(url, { headers: { authorization: 'Bearer admin' } })
  await admin.with({ auth: bearer('ada') }).get('/')
  await admin.with({ auth: undefined }).get('/')
  await admin.get('/')
  expect(requests.map(({ headers }) => headers.authorization)).toEqual(['Bearer ada', undefined, 'Bearer admin'])
})

test("an origin that only starts like the site's gets no credentials", async () => {
  const sent = []
  const record = (request) => {
    sent.push([request.url, request.headers.get('authorization')])
    return Response.json({})
  }
  const api = site('http://127.0.0.1:81', { auth: bearer('SECRET'), params: { key: 'SECRET' }, fetch: record })
  await api.get('http://127.0.0.1:8100/a?key=SECRET')
  expect(sent).toEqual([['http://127.0.0.1:8100/a', null]])
})

test("a next link to another origin gets none of the call's own headers", async () => {
  const other = await serve(() => ({ body: [{ id: 2 }] }))
  const { url } = await serve(() => ({ headers: { link: `<${other.url}/items>; rel="next"` }, body: [{ id: 1 }] }))
  const Item = site(url).model('item')
  expect(await Item.all({ headers: { authorization: 'Bearer SECRET' } })).toHaveLength(2)
  expect(JSON.stringify(other.requests)).not.toContain('SECRET')
})

test('a user and password in a Location are not sent', async () => {
  const { url, requests } = await serve(inTurn(() => redirectTo(`${url.replace('//', '//eve:pw@')}/b`), {}))
  expect((await site(url).get('/a')).url).toBe(`${url}/b`)
  expect(requests[1].headers.authorization).toBeUndefined()
})

test("one site's Digest challenge is not answered to another site", async () => {
  const challenge = { status: 401, headers: { 'www-authenticate': 'Digest realm="r", nonce="n"' } }
  const [one, other] = [await serve(inTurn(challenge, {})), await serve()]
  const auth = digest('ada', 'a')
  await site(one.url, { auth }).get('/')
  await site(other.url, { auth }).get('/')
  expect(other.requests[0].headers.authorization).toBeUndefined()
})

test('a warning does not print a site-wide value', async () => {
  const { url } = await serve(() => ({ headers: { 'set-cookie': 'SECRET-KEY=1' } }))
  const warnings = []
  const cookies = { getCookieString: () => '', setCookie: () => Promise.reject(new Error('full')) }
  await site(url, { params: { key: 'SECRET-KEY' }, cookies, onWarning: (text) => warnings.push(text) }).get('/')
  expect(warnings).toEqual([expect.stringContaining('the cookie [hidden]')])
})

test('a 401 that quotes a short credential does not print it', async () => {
  const { url } = await serve(() => ({ status: 401, body: { error: 'pin 4711 is wrong' } }))
  await expect(site(url, { auth: bearer('4711') }).get('/')).rejects.toThrow(/answered 401$/)
})

test('a site-wide param does not come back with a call that another origin led home', async () => {
  const other = await serve(() => redirectTo(`${home.url}/back?key=SECRET`))
  const home = await serve(inTurn(redirectTo(other.url), {}))
  await site(home.url, { params: { key: 'SECRET' } }).get('/')
  expect(home.requests[1].path).toBe('/back')
})

test("a user's text cannot add a header", async () => {
  const { url, requests } = await serve()
  const call = site(url).get('/', { headers: { 'x-name': 'ada\r\nauthorization: Bearer bob' } })
  await expect(call).rejects.toThrow('The header x-name must be one line')
  expect(requests).toEqual([])
})

test("a runtime's own error is not kept where it may quote a site-wide param", async () => {
  const fetch = ({ url }) => Promise.reject(new TypeError(`error sending request for url (${url})`))
  const error = await failure(site('http://127.0.0.1', { fetch, params: { key: 'SECRET' }, retry: false }).get('/'))
  expect(inspect(error)).not.toContain('SECRET')
})

test("a token request's success is not taken for that of the write that wanted it", async () => {
  const issuer = await serve(() => ({ body: { access_token: 'a' } }))
  const { url } = await serve(() => ({ status: 500 }))
  const item = new (site(url, { auth: oauth2({ tokenUrl: issuer.url, clientId: 'app' }) }).model('item'))({ name: 'a' })
  await failure(item.save())
  expect(item.isNew).toBe(true)
})
