import { inspect } from 'node:util'
import { bearer, ResourceInvalid, site } from 'resourcery'
import { expect, test, vi } from 'vitest'
import { serve } from '../support/server.js'
import { failure, redirectTo, serveTcp } from './transports.js'

const OK = 'HTTP/1.1 200 OK\r\ncontent-type: application/json\r\ncontent-length: 3\r\n\r\n[1]'

/** A server that gives the first request this text, and the others a plain success. */
function serveText(first) {
  const texts = [first]
  return serveTcp((socket) => socket.on('data', () => socket.write(texts.pop() ?? OK)))
}

test.each([
  ['a 304 with a Content-Length', 'HTTP/1.1 304 Not Modified\r\ncontent-length: 120\r\n\r\n', 304, 1],
  ['a 204 with a Content-Length', 'HTTP/1.1 204 No Content\r\ncontent-length: 2\r\n\r\n', 204, 2],
  ['a 204 with a body', 'HTTP/1.1 204 No Content\r\ncontent-length: 2\r\n\r\n{}', 204, 2],
  ['a 100 that was not asked for', `HTTP/1.1 100 Continue\r\n\r\n${OK}`, 200, 1],
  [
    'several interim replies',
    `HTTP/1.1 100 Continue\r\ncontent-length: 0\r\n\r\nHTTP/1.1 103 Hints\r\n\r\n${OK}`,
    200,
    1,
  ],
])('%s gives the reply, and the next call is right too', async (_, text, status, connections) => {
  const { url, sockets } = await serveText(text)
  const api = site(url, { retry: false })
  expect(await api.post('/')).toMatchObject({ status, data: status === 200 ? [1] : undefined })
  expect([(await api.get('/')).data, sockets.length]).toEqual([[1], connections])
})

test('a 100 that a proxy passes on is passed over too', async () => {
  const [origin, proxy] = [await serve(), await serveText(`HTTP/1.1 100 Continue\r\n\r\n${OK}`)]
  expect((await site(origin.url, { proxy: proxy.url, retry: false }).get('/')).data).toEqual([1])
})

test.each([
  ['KEY:@', 'KEY:'],
  ['KEY@', 'KEY:'],
  [':p%40ss@', ':p@ss'],
])('a proxy with the credentials %s gets them', async (given, sent) => {
  const [origin, proxy] = [await serve(), await serve()]
  await site(origin.url, { proxy: proxy.url.replace('//', `//${given}`) }).get('/')
  expect(proxy.requests[0].headers['proxy-authorization']).toBe(`Basic ${btoa(sent)}`)
})

const blank = '{"errors":{"name":["is blank"]}}'

test.each([
  ['text/html; charset=UTF-8', blank],
  ['text/html', `\ufeff\n ${blank}`],
  ['application/octet-stream', blank],
  ['application/xml', blank],
  ['text/html', '<?xml version="1.0"?><errors type="array"><error>Name is blank</error></errors>'],
])('a 422 that is labelled %s gives its messages: %j', async (type, body) => {
  const { url } = await serve(() => ({ status: 422, headers: { 'content-type': type }, body }))
  const item = await site(url).model('item').create({ name: '' })
  expect(item.errors.on('name')).toEqual(['is blank'])
})

test.each([
  { message: 'It is locked' },
  { problem: { detail: 'It is locked' } },
  { error: { code: 'locked', message: 'It is locked' } },
  { errors: [{ status: '409', detail: 'It is locked' }] },
])('an error quotes the reason in %j', async (body) => {
  const { url } = await serve(() => ({ status: 409, body }))
  await expect(site(url).get('/')).rejects.toThrow(/answered 409: It is locked$/)
})

test("record.errors keeps the server's words, and only what is printed is masked", async () => {
  const { url } = await serve(() => ({ status: 422, body: { errors: { phone: ['is not a mobile number'] } } }))
  const item = new (site(url, { headers: { 'x-platform': 'mobile' } }).model('item'))({ phone: '1' })
  const error = await failure(item.saveOrThrow())
  expect(error).toBeInstanceOf(ResourceInvalid)
  for (const { errors } of [item, error]) expect(errors.on('phone')).toEqual(['is not a mobile number'])
  expect(error.message).toContain('is not a [hidden] number')
  expect(JSON.parse(JSON.stringify(error)).errors).toEqual({ phone: ['is not a [hidden] number'] })
  expect(inspect([error, item], { depth: null })).not.toContain('mobile')
})

test('a 401 from another origin says that credentials were withheld, where there were any', async () => {
  const other = await serve(() => ({ status: 401 }))
  const { url } = await serve(({ path }) =>
    path === '/moved'
      ? redirectTo(other.url)
      : { headers: { link: `<${other.url}/items>; rel="next"` }, body: [{ id: 1 }] },
  )
  const withheld = `answered 401: credentials were withheld, since the call left the site's origin, ${url}`
  expect(
    (
      await failure(
        site(url, { auth: bearer('t') })
          .model('item')
          .all(),
      )
    ).message,
  ).toContain(withheld)
  expect((await failure(site(url, { headers: { 'x-key': 'k' } }).get('/moved'))).message).toContain(withheld)
  expect((await failure(site(url).get('/moved'))).message).toMatch(/401$/)
  expect((await failure(site(other.url, { auth: bearer('t') }).get('/'))).message).toMatch(/401$/)
})

test("a misspelt key inside tls warns once, and one of Node's own does not", () => {
  const onWarning = vi.fn()
  const tls = { rejectUnauthorised: false, maxVersion: 'TLSv1.3' }
  site('https://127.0.0.1', { tls, onWarning }).with({ tls })
  expect(onWarning.mock.calls).toEqual([[expect.stringContaining('tls.rejectUnauthorised')]])
})

test.each([{ retry: { maxdelay: 1 } }, { limits: { bdy: 1 } }])('the misspelt key in %j is refused', (options) => {
  expect(() => site('http://127.0.0.1', options)).toThrow(`The option ${Object.keys(options)} must be`)
})
