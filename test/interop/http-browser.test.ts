import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'
import type { Browser } from 'playwright-core'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { redirectTo } from '../http/transports.js'
import { type Handler, serve } from '../support/server.js'
import { launchChromium } from './peers/chromium.js'

// The client in Chromium, on a page of one origin, with the API on another.

const source = (path: string): string => fileURLToPath(new URL(`../../src/${path}`, import.meta.url))

let browser: Browser
let files: Map<string, string>

beforeAll(async () => {
  const { outputFiles } = await build({
    entryPoints: [source('index.ts')],
    alias: { '#platform': source('http/platform/web.ts') },
    bundle: true,
    splitting: true,
    format: 'esm',
    outdir: '/',
    write: false,
    tsconfigRaw: {},
  })
  files = new Map(outputFiles.map(({ path, text }) => [path, text]))
  browser = await launchChromium()
})
afterAll(() => browser?.close())

const HTML = '<script type="module">import * as all from "/index.js"; Object.assign(window, all)</script>'

/** Opens a page that has the package's exports as globals, and an API that lets it in. `gone` files are a 404. */
async function open(handler: Handler, gone = /^$/) {
  const home = await serve(({ path }) => {
    if (path === '/') return { headers: { 'content-type': 'text/html' }, body: HTML }
    const body = gone.test(path) ? undefined : files.get(path)
    return body ? { headers: { 'content-type': 'text/javascript' }, body } : { status: 404 }
  })
  const serveApi = (answer: Handler) =>
    serve((request, res) => {
      res.setHeader('access-control-allow-origin', home.url).setHeader('access-control-allow-credentials', 'true')
      return answer(request, res)
    })
  const api = await serveApi(handler)
  const page = await browser.newPage()
  onTestFinished(() => page.close())
  await page.goto(home.url)
  return { ...api, serveApi, inPage: (work, ...more) => page.evaluate(work, [api.url, ...more]) }
}

const session = ({ path, headers }) =>
  path === '/sign-in' ? { headers: { 'set-cookie': 'user=ada' } } : { body: [headers.cookie ?? 'nobody'] }

test("credentials: 'include' keeps and sends the API's cookies, and nothing else does", async () => {
  const { inPage } = await open(session)
  const seen = await inPage(async ([url]) => {
    const who = async (credentials) => (await site(url, { credentials }).get('/me')).data[0]
    await site(url).get('/sign-in')
    const before = await who('include')
    await site(url, { credentials: 'include' }).get('/sign-in')
    return [before, await who('include'), await who(undefined), await who('same-origin'), await who('omit')]
  })
  expect(seen).toEqual(['nobody', 'user=ada', 'nobody', 'nobody', 'nobody'])
})

test("credentials: 'include' does not go with a whole URL of a third origin", async () => {
  const { inPage, serveApi } = await open(session)
  const third = await serveApi(session)
  const seen = await inPage(async ([url, other]) => {
    const api = site(url, { credentials: 'include' })
    await site(other, { credentials: 'include' }).get('/sign-in')
    return [(await api.get('/me')).data[0], (await api.get(`${other}/me`)).data[0]]
  }, third.url)
  // A cookie holds for every port of its host.
  expect(seen).toEqual(['user=ada', 'nobody'])
})

test('the option cookies is refused, with what to use', async () => {
  const { inPage } = await open(session)
  const message = await inPage(([url]) =>
    site(url, { cookies: { getCookieString: () => '', setCookie() {} } })
      .get('/me')
      .catch((error) => error.message),
  )
  expect(message).toContain("credentials: 'include'")
})

test('httpCache() works with an API that allows only simple requests, and through a redirect', async () => {
  const { inPage, requests } = await open(({ method, path, headers }) => {
    if (method === 'OPTIONS') return { status: 405 }
    if (path === '/moved') return redirectTo('/tagged')
    if (path === '/fresh') return { headers: { 'cache-control': 'max-age=60' }, body: ['fresh'] }
    const tag = { etag: '"1"', 'access-control-expose-headers': 'etag' }
    return headers['if-none-match'] === '"1"' ? { status: 304, headers: tag } : { headers: tag, body: ['tagged'] }
  })
  const answers = await inPage(async ([url]) => {
    const api = site(url, { cache: httpCache() })
    const got = []
    for (const path of ['/fresh', '/fresh', '/tagged', '/tagged', '/moved', '/moved'])
      got.push((await api.get(path)).data[0])
    return got
  })
  expect(answers).toEqual(['fresh', 'fresh', 'tagged', 'tagged', 'tagged', 'tagged'])
  expect(requests.slice(0, 3).map(({ path, headers }) => [path, headers['if-none-match']])).toEqual([
    ['/fresh', undefined],
    ['/tagged', undefined],
    ['/tagged', '"1"'],
  ])
  expect(requests.filter(({ method }) => method !== 'GET')).toEqual([])
})

const WRITES = { 'access-control-allow-methods': 'PUT', 'access-control-allow-headers': 'content-type, authorization' }

test("httpCache() reads a list anew after a write, past the browser's own cache", async () => {
  let item = { id: 1, name: 'old' }
  const { inPage } = await open(({ method, body }) => {
    if (method === 'OPTIONS') return { headers: WRITES }
    if (method === 'GET') return { headers: { 'cache-control': 'max-age=60' }, body: [item] }
    item = JSON.parse(body).item
    return { status: 204 }
  })
  const names = await inPage(async ([url]) => {
    const Item = site(url, { cache: httpCache() }).model('item')
    const [first] = await Item.all()
    const before = first.name
    await first.update({ name: 'new' })
    return [before, (await Item.all())[0].name]
  })
  expect(names).toEqual(['old', 'new'])
})

test("behind httpCache(), the browser's cache does not give one user's reply to another", async () => {
  const { inPage } = await open(({ method, headers }) =>
    method === 'OPTIONS'
      ? { headers: WRITES }
      : { headers: { 'cache-control': 'max-age=60' }, body: [headers.authorization] },
  )
  const seen = await inPage(async ([url]) => {
    const api = site(url, { cache: httpCache() })
    const as = async (user) => (await api.with({ auth: bearer(user) }).get('/me')).data[0]
    return [await as('ada'), await as('bob')]
  })
  expect(seen).toEqual(['Bearer ada', 'Bearer bob'])
})

test.each([
  ['has its messages', undefined, "Name can't be blank"],
  ['is still one where a deployment has removed the code that reads it', /error-body/, 'could not be loaded'],
])('a refused save %s', async (_, gone, message) => {
  const refusal = { status: 422, body: { errors: { name: ["can't be blank"] } } }
  const { inPage } = await open(({ method }) => (method === 'OPTIONS' ? { headers: WRITES } : refusal), gone)
  const outcome = await inPage(async ([url]) => {
    const item = new (site(url).model('item'))({ name: '' })
    return [await item.save(), item.errors.fullMessages]
  })
  expect(outcome).toEqual([false, [expect.stringContaining(message)]])
})
