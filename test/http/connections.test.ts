import { gzipSync } from 'node:zlib'
import { site, UsageError } from 'resourcery'
import { afterEach, expect, test, vi } from 'vitest'
import { serve } from '../support/server.js'
import { failure } from './transports.js'

afterEach(() => void vi.unstubAllEnvs())

test('120 calls in a row use one connection, whatever with derived', async () => {
  const answers = [
    { body: [1] },
    { status: 404 },
    { status: 204 },
    { headers: { 'content-encoding': 'gzip' }, body: gzipSync('[1]') },
  ]
  const { url, sockets, requests } = await serve(({ headers }) => answers[headers['x-count'] % 4])
  const api = site(url)
  for (let count = 0; count < 120; count++) {
    const derived = api.with({ headers: { 'x-count': count } })
    const { status } = await (count % 3 ? derived.get('/') : derived.post('/', {})).catch((error) => error)
    expect(status).toBe(answers[count % 4].status ?? 200)
  }
  expect([requests.length, sockets.length]).toEqual([120, 1])
})

test('a proxy gets plain requests whole, with its own credentials', async () => {
  const [origin, proxy] = [await serve(), await serve()]
  await site(origin.url, { proxy: proxy.url.replace('//', '//me%40x:p%3Aw@') }).get('/a')
  const headers = { 'proxy-authorization': `Basic ${btoa('me@x:p:w')}`, host: new URL(origin.url).host }
  expect(proxy.requests).toMatchObject([{ path: `${origin.url}/a`, headers }])
  expect(origin.requests).toEqual([])
})

test('a refusal by a proxy has its status, and does not show its password', async () => {
  const [origin, proxy] = [await serve(), await serve(() => ({ status: 407 }))]
  const error = await failure(site(origin.url, { proxy: proxy.url.replace('//', '//me:SECRET@') }).get('/'))
  expect(error).toMatchObject({ name: 'ClientError', status: 407 })
  expect(error.stack).not.toContain('SECRET')
})

test('the environment names the proxy, unless NO_PROXY or proxy: false says otherwise', async () => {
  const [origin, proxy] = [await serve(() => ({ body: ['origin'] })), await serve(() => ({ body: ['proxy'] }))]
  const answerer = async (options) => (await site(origin.url, options).get('/')).data[0]
  vi.stubEnv('HTTP_PROXY', new URL(proxy.url).host)
  expect([await answerer(), await answerer({ proxy: false })]).toEqual(['proxy', 'origin'])
  vi.stubEnv('NO_PROXY', 'localhost, 127.0.0.1')
  expect([await answerer(), await answerer({ proxy: proxy.url })]).toEqual(['origin', 'proxy'])
  vi.stubEnv('HTTP_PROXY', 'http://')
  await expect(answerer()).rejects.toThrow(UsageError)
})

test.each([{ cert: 'not PEM', key: 'not PEM' }, { verify: () => true, rejectUnauthorized: false }, { ca: './ca.pem' }])(
  'the tls options %o are a UsageError',
  async (tls) => {
    const { url } = await serve()
    await expect(site(url.replace('http', 'https'), { tls }).get('/')).rejects.toThrow(UsageError)
  },
)
