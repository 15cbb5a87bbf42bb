import { inspect } from 'node:util'
import { httpCache, site } from 'resourcery'
import { CookieJar } from 'tough-cookie'
import { describe, expect, test, vi } from 'vitest'
import { serve } from '../../support/server.js'
import { failure, inTurn, redirectTo, transports } from '../transports.js'

const setting = (cookie, answer = {}) => ({ ...answer, headers: { ...answer.headers, 'set-cookie': cookie } })
const cookiesOf = (requests) => requests.map(({ headers }) => headers.cookie)

describe.each(transports)('on $name', ({ connect }) => {
  test('the jar is used on every attempt and redirect', async () => {
    const answers = [
      setting('a=1', { status: 503 }),
      setting(['b=2', 'c=3; Path=/other'], redirectTo('/b')),
      setting('a=; Max-Age=0'),
      {},
    ]
    const { url, requests } = await serve(inTurn(...answers))
    const api = connect(url, { cookies: new CookieJar(), retry: { delay: 1 } })
    await api.get('/')
    await api.get('/', { headers: { cookie: 'own=1' } })
    await api.get('/', { headers: { cookie: 'b=mine' } })
    expect(cookiesOf(requests)).toEqual([undefined, 'a=1', 'a=1; b=2', 'own=1; b=2', 'b=mine'])
  })

  test('getSetCookie gives each line apart, on a reply and on an error', async () => {
    const lines = ['a=1; Expires=Wed, 06 Nov 2024 08:49:37 GMT', 'b=2']
    const api = connect((await serve(inTurn(setting(lines), setting(lines[1], { status: 400 }), {}))).url)
    expect((await api.get('/')).headers.getSetCookie()).toEqual(lines)
    expect((await failure(api.get('/'))).headers.getSetCookie()).toEqual(['b=2'])
    expect((await api.get('/')).headers.getSetCookie()).toEqual([])
  })
})

test("another host gets its own cookies, and can neither read nor set the site's", async () => {
  const sent = []
  function inMemory({ url, headers }) {
    sent.push(headers.get('cookie'))
    if (url === 'http://api.test/')
      return new Response(null, { status: 302, headers: { location: 'http://other.test/', 'set-cookie': 'session=1' } })
    const lines = ['theirs=1', 'session=forged; Domain=api.test']
    return new Response(null, { headers: lines.map((line) => ['set-cookie', line]) })
  }
  const api = site('http://api.test', { cookies: new CookieJar(), fetch: inMemory })
  await api.get('/')
  await api.get('/')
  expect(sent).toEqual([null, null, 'session=1', 'theirs=1'])
})

test('a cache entry belongs to the cookies that fetched it', async () => {
  const { url, requests } = await serve(({ headers }) => ({
    headers: { 'cache-control': 'max-age=60' },
    body: [headers.cookie],
  }))
  const cookies = new CookieJar()
  const api = site(url, { cookies, cache: httpCache() })
  for (const session of ['s=ada', 's=bob', 's=ada']) {
    await cookies.setCookie(session, url)
    expect((await api.get('/')).data).toEqual([session])
  }
  expect(requests).toHaveLength(2)
})

test("a reply is not kept under one user's cookies when another's went out", async () => {
  const { url } = await serve(({ headers }) => ({ headers: { 'cache-control': 'max-age=60' }, body: [headers.cookie] }))
  const getCookieString = vi
    .fn(() => 's=ada')
    .mockReturnValueOnce('s=ada')
    .mockReturnValueOnce('s=bob')
  const api = site(url, { cookies: { getCookieString, setCookie() {} }, cache: httpCache() })
  expect([(await api.get('/')).data, (await api.get('/')).data]).toEqual([['s=bob'], ['s=ada']])
})

test('a call that waited for the throttle sends the newest cookie', async () => {
  const { url, requests } = await serve(() => setting(`n=${requests.length}`))
  const api = site(url, { cookies: new CookieJar(), throttle: { concurrency: 1 } })
  await Promise.all([api.get('/'), api.get('/'), api.get('/')])
  expect(cookiesOf(requests)).toEqual([undefined, 'n=1', 'n=2'])
})

test('a cookie that the server quotes is not printed', async () => {
  const { url } = await serve(
    inTurn(setting('s=SECRET-cookie'), { status: 400, body: { error: 'SECRET-cookie is old' } }),
  )
  const api = site(url, { cookies: new CookieJar() })
  await api.get('/')
  expect(inspect(await failure(api.get('/')))).toContain('[hidden] is old')
})

test('a jar that fails to keep a cookie gives a warning, and the write still counts', async () => {
  const onWarning = vi.fn()
  const cookies = { getCookieString: () => '', setCookie: () => Promise.reject(new Error('disk full')) }
  const { url } = await serve(() => setting('s=1', { status: 201 }))
  expect((await site(url, { cookies, onWarning }).post('/')).status).toBe(201)
  expect(onWarning.mock.calls).toEqual([[expect.stringContaining('cookies')]])
})
