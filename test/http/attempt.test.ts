import { getEventListeners } from 'node:events'
import { brotliCompressSync, gzipSync } from 'node:zlib'
import { bearer, DecodeError, LimitExceeded, NetworkError, site, TimeoutError, TlsError, UsageError } from 'resourcery'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { serve } from '../support/server.js'
import { failure, refusingUrl, reset, serveTcp, silence, transports } from './transports.js'

function trickle(_, res) {
  const timer = setInterval(() => res.write(' '), 10)
  res.on('close', () => clearInterval(timer))
}

const cutOff = (headers) => (_, res) => void res.writeHead(200, headers).write('{"a":', () => res.destroy())
const unending = (headers, body) => (_, res) => void res.writeHead(200, headers).write(body)
const zeros = Buffer.alloc(20 * 2 ** 20)
const gzipBomb = gzipSync(zeros)
const brotliBomb = brotliCompressSync(zeros, { params: { 1: 2 } })

describe.each(transports)('on $name', ({ name, connect }) => {
  test.each([
    ['a reset connection', reset, NetworkError],
    ['a body cut short of its length', cutOff({ 'content-length': 100 }), NetworkError],
    ['a chunked body cut short', cutOff({}), NetworkError],
    ['a silent server', silence, TimeoutError],
    ['a trickling body', trickle, TimeoutError],
    ['a length past the limit', unending({ 'content-length': 2 ** 40 }, ' '), LimitExceeded],
    ['a body that grows past the limit', unending({}, zeros), LimitExceeded],
    ['a gzip bomb', unending({ 'content-encoding': 'gzip' }, gzipBomb), LimitExceeded],
    ['a brotli bomb', unending({ 'content-encoding': 'br' }, brotliBomb), LimitExceeded],
    ['a body that is not the gzip it claims', unending({ 'content-encoding': 'gzip' }, 'plain text'), DecodeError],
  ])('%s gives its error and leaves no socket, timer or listener', async (_, handler, Kind) => {
    const { url, sockets } = await serve(handler)
    const timeout = Kind === TimeoutError ? 201 : 50_001
    const [set, cleared] = [vi.spyOn(globalThis, 'setTimeout'), vi.spyOn(globalThis, 'clearTimeout')]
    onTestFinished(() => void vi.restoreAllMocks())
    const error = await failure(connect(url, { retry: false, timeout, limits: { body: 2 ** 20 } }).get('/a'))
    expect(error).toBeInstanceOf(Kind)
    expect(error).toMatchObject({ method: 'GET', url: `${url}/a` })
    const timers = set.mock.results.filter((_, at) => set.mock.calls[at][1] === timeout)
    expect(timers).toHaveLength(1)
    expect(cleared.mock.calls.flat()).toContain(timers[0].value)
    await vi.waitFor(() => expect(sockets[0].destroyed).toBe(true), 5000)
    // Node's fetch opens a spare connection after an abort, which is beyond our reach.
    if (name === 'fetch') return
    await new Promise((resolve) => setTimeout(resolve, 20))
    expect(sockets.filter((socket) => !socket.destroyed)).toHaveLength(0)
  })

  test('a refused connection is a NetworkError that says so', async () => {
    const error = await failure(connect(await refusingUrl(), { retry: false }).get('/'))
    expect(error).toBeInstanceOf(NetworkError)
    expect(error.message).toContain('ECONNREFUSED')
  })

  test('https to a plain server is a TlsError, and is not retried', async () => {
    const { url, sockets } = await serveTcp((socket) => socket.end('HTTP/1.1 400 Bad Request\r\n\r\n'))
    await expect(connect(url.replace('http', 'https')).get('/')).rejects.toThrow(TlsError)
    expect(sockets).toHaveLength(1)
  })

  test('a body of exactly the limit is read, and a HEAD may name any length', async () => {
    const { url } = await serve(({ method }) =>
      method === 'HEAD' ? { headers: { 'content-length': 2 ** 40 } } : { body: [1, 2] },
    )
    expect((await connect(url, { limits: { body: 5 } }).get('/')).data).toEqual([1, 2])
    await expect(connect(url, { limits: { body: 4 } }).get('/')).rejects.toThrow(/limits.body, 4 bytes/)
    expect((await connect(url).head('/')).status).toBe(200)
  })

  test('nesting past limits.depth is refused', async () => {
    const { url } = await serve(() => ({ body: [[[[[1]]]]] }))
    await expect(connect(url, { limits: { depth: 3 } }).get('/')).rejects.toThrow(LimitExceeded)
  })

  test('a line break in a header is refused wherever it comes from, and nothing is sent', async () => {
    const { url, requests } = await serve()
    const headers = { 'x-a': 'SECRET\r\nx-b: 1' }
    expect(() => connect(url, { headers })).toThrow(UsageError)
    for (const call of [
      connect(url).get('/', { headers }),
      connect(url).get('/', { headers: { 'x-a\n': '1' } }),
      connect(url, { auth: bearer(() => headers['x-a']) }).get('/'),
      connect(url, { middleware: [(request, next) => next({ ...request, headers })] }).get('/'),
    ].map(failure)) {
      expect(await call).toBeInstanceOf(UsageError)
      expect((await call).message).not.toContain('SECRET')
    }
    expect(requests).toEqual([])
  })

  test('an abort rejects with its reason, before or during a call, from the site or the call', async () => {
    const reason = new Error('enough')
    let aborter = new AbortController()
    const { url, requests } = await serve(() => aborter.abort(reason))
    await expect(connect(url).get('/', { signal: AbortSignal.abort(reason) })).rejects.toBe(reason)
    expect(requests).toEqual([])
    await expect(connect(url).get('/', { signal: aborter.signal })).rejects.toBe(reason)
    aborter = new AbortController()
    const { signal } = new AbortController()
    await expect(connect(url, { signal: aborter.signal }).get('/', { signal })).rejects.toBe(reason)
    expect(requests).toHaveLength(2)
  })

  test('many calls on one signal put one listener on it, and all end with it', async () => {
    const aborter = new AbortController()
    const { url, requests } = await serve(silence)
    const api = connect(url, { signal: aborter.signal })
    const calls = Array.from({ length: 30 }, () => failure(api.get('/')))
    await vi.waitFor(() => expect(requests).toHaveLength(30), 20_000)
    expect(getEventListeners(aborter.signal, 'abort')).toHaveLength(1)
    aborter.abort('stop')
    expect(await Promise.all(calls)).toEqual(Array(30).fill('stop'))
  })

  test('a call may have its own time-out, even an endless one', async () => {
    const { url } = await serve(() => new Promise((resolve) => setTimeout(resolve, 50, { body: [1] })))
    expect((await connect(url, { timeout: 1 }).get('/', { timeout: Infinity })).data).toEqual([1])
  })

  test('each status throws its class, with the reply', async () => {
    const { url } = await serve(({ path }) => ({ status: Number(path.slice(1)), body: { a: 1 } }))
    for (const [status, kind] of Object.entries({
      300: 'Redirection',
      400: 'BadRequest',
      404: 'ResourceNotFound',
      418: 'ClientError',
      422: 'ResourceInvalid',
      429: 'TooManyRequests',
      500: 'ServerError',
    })) {
      const error = await failure(connect(url, { retry: false }).get(`/${status}`))
      expect(error.name).toBe(kind)
      expect(error.message).toContain(`GET ${url}/${status} answered ${status}`)
      expect(error.headers.get('content-type')).toBe('application/json')
      if (status >= 400) expect(error.body).toEqual({ a: 1 })
    }
  })
})

test('a fetch that ignores its signal still times out', async () => {
  const api = site('http://127.0.0.1', { fetch: () => new Promise(() => {}), timeout: 10 })
  await expect(api.get('/')).rejects.toThrow(TimeoutError)
})
