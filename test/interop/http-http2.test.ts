import { once } from 'node:events'
import { createSecureServer } from 'node:http2'
import { createServer as createHttp1Server } from 'node:https'
import { connect } from 'node:net'
import { buffer, text } from 'node:stream/consumers'
import { createServer } from 'node:tls'
import { NetworkError, site, TimeoutError, TlsError } from 'resourcery'
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest'
import { failure } from '../http/transports.js'
import { serve } from '../support/server.js'
import { type Certificates, createCertificates } from './peers/certificates.js'
import { createScratch } from './peers/scratch.js'

const scratch = createScratch('http2')
let certificates: Certificates
beforeAll(async () => {
  certificates = await createCertificates(scratch.path)
})
afterAll(() => scratch.remove())

async function start(create, handler, options = {}) {
  const { cert, key } = certificates.server
  const sockets = []
  const server = create({ cert, key, ...options }, handler).listen(0, '127.0.0.1')
  server.on('connection', (socket) => sockets.push(socket))
  await once(server, 'listening')
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy()
    server.close()
  })
  const url = `https://127.0.0.1:${server.address().port}`
  return { url, sockets, api: site(url, { tls: { ca: certificates.ca.cert }, http2: true, retry: { delay: 1 } }) }
}

const [DATA, HEADERS, RST_STREAM, SETTINGS, GOAWAY] = [0, 1, 3, 4, 7]
const [END_STREAM, END_HEADERS] = [1, 4]
const words = (...numbers) => Buffer.from(numbers.map((number) => number.toString(16).padStart(8, '0')).join(''), 'hex')

function frame(type, flags, stream, payload = Buffer.alloc(0)) {
  return Buffer.concat([words(payload.length * 256 + type), Buffer.of(flags), words(stream), payload])
}

// 0x88 is ":status 200" in HPACK's static table.
const head = (stream) => frame(HEADERS, END_HEADERS, stream, Buffer.of(0x88))
const data = (stream, body, flags = 0) => frame(DATA, flags, stream, Buffer.from(body))
const whole = (stream) => [head(stream), data(stream, '[1]', END_STREAM)]

/** A server that answers each request in turn with these frames, since Node's own will not send them as they are. */
async function serveFrames(...answers) {
  let count = 0
  const onSocket = (socket) => {
    let pending = Buffer.alloc(0)
    let at = 24
    socket.on('error', () => {}).write(frame(SETTINGS, 0, 0))
    socket.on('data', (chunk) => {
      pending = Buffer.concat([pending, chunk])
      for (; at + 9 <= pending.length; at += 9 + pending.readUIntBE(at, 3)) {
        if (pending[at + 3] === SETTINGS && !pending[at + 4]) socket.write(frame(SETTINGS, 1, 0))
        if (pending[at + 3] !== HEADERS) continue
        const frames = (answers[count++] ?? whole)(pending.readUInt32BE(at + 5))
        socket.write(Buffer.concat(frames.filter(Boolean)))
        if (frames.includes(null)) socket.end()
      }
    })
  }
  return { ...(await start(createServer, onSocket, { ALPNProtocols: ['h2'] })), count: () => count }
}

test.each([
  ['a reset with NO_ERROR', (id) => frame(RST_STREAM, 0, id, words(0))],
  ['a reset with INTERNAL_ERROR', (id) => frame(RST_STREAM, 0, id, words(2))],
  ['a reset with CANCEL', (id) => frame(RST_STREAM, 0, id, words(8))],
  ['a GOAWAY with an error', (id) => frame(GOAWAY, 0, 0, words(id, 2))],
  ['a closed connection', () => null],
])('a body that %s cuts off is a NetworkError, whole or as a stream', async (_, ending) => {
  const cut = (id) => [head(id), data(id, '12'), ending(id)]
  const { api } = await serveFrames(cut, cut)
  expect(await failure(api.post('/', {}))).toMatchObject({ name: 'NetworkError', status: 200 })
  await expect(api.stream('/', { retry: false }).then(({ body }) => text(body))).rejects.toThrow(NetworkError)
  expect((await api.get('/')).data).toEqual([1])
})

test('a reset after the end of the body is no failure', async () => {
  const { api } = await serveFrames((id) => [...whole(id), frame(RST_STREAM, 0, id, words(0))])
  expect((await api.post('/', Buffer.alloc(1_000_000))).data).toEqual([1])
})

test('a graceful GOAWAY lets the call in flight finish, and the next opens a connection', async () => {
  const { api, sockets, count } = await serveFrames((id) => [frame(GOAWAY, 0, 0, words(id, 0)), ...whole(id)])
  for (const _ of [1, 2]) expect((await api.post('/', {}, { retry: false })).data).toEqual([1])
  expect([count(), sockets.length]).toEqual([2, 2])
})

test.each([
  ['REFUSED_STREAM', (id) => [frame(RST_STREAM, 0, id, words(7))]],
  ['a GOAWAY that leaves it out', () => [frame(GOAWAY, 0, 0, words(0, 0))]],
])('a POST that meets %s is sent again', async (_, refusal) => {
  const { api, count } = await serveFrames(refusal)
  expect([(await api.post('/', {})).data, count()]).toEqual([[1], 2])
})

test('a POST whose stream is reset for another reason is not sent again', async () => {
  const { api, count } = await serveFrames((id) => [frame(RST_STREAM, 0, id, words(2))])
  await expect(api.post('/', {})).rejects.toThrow(NetworkError)
  expect(count()).toBe(1)
})

async function echo(req, res) {
  if (req.url === '/silent') return
  const body = await text(req)
  res.setHeader('set-cookie', ['a=1', 'b=2'])
  if (req.httpVersion === '2.0') res.addTrailers({ 'x-sum': '1' })
  res.end(JSON.stringify([req.httpVersion, req.method, body.slice(0, 9), req.headers['x-name']]))
}

test('calls at one time share one connection, whatever their method and size, and a time-out ends only its own', async () => {
  const { api, sockets } = await start(createSecureServer, echo)
  const headers = { 'x-name': 'Zoë', connection: 'keep-alive' }
  const silent = failure(api.get('/silent', { timeout: 1000 }))
  const large = 'a'.repeat(12_000_000)
  const replies = await Promise.all([
    api.put('/', large),
    api.delete('/', { headers }),
    api.post('/', 'é'),
    api.head('/'),
  ])
  expect(replies.map(({ data }) => data)).toEqual([
    ['2.0', 'PUT', 'aaaaaaaaa', null],
    ['2.0', 'DELETE', '', 'Zoë'],
    ['2.0', 'POST', 'é', null],
    undefined,
  ])
  expect([replies[0].headers.getSetCookie(), sockets.length]).toEqual([['a=1', 'b=2'], 1])
  expect(await silent).toBeInstanceOf(TimeoutError)
})

test('an upload that is given up on does not reach the server as a whole body', async () => {
  const aborter = new AbortController()
  const outcomes = []
  const { api } = await start(createSecureServer, ({ stream }) => {
    buffer(stream).then(
      () => outcomes.push('whole'),
      () => outcomes.push('cut'),
    )
    aborter.abort('stop')
  })
  const body = new ReadableStream({ start: (controller) => controller.enqueue(Buffer.from('half')) })
  await expect(api.put('/', body, { signal: aborter.signal })).rejects.toBe('stop')
  await vi.waitFor(() => expect(outcomes).toEqual(['cut']), 10_000)
})

test('a server that declines HTTP/2 is called by HTTP/1.1, and an unknown certificate is a TlsError', async () => {
  const { api } = await start(createHttp1Server, echo)
  expect((await api.post('/', 'a')).data).toEqual(['1.1', 'POST', 'a', null])
  await expect(api.with({ tls: undefined }).get('/')).rejects.toThrow(TlsError)
})

test.each([
  ['2.0', createSecureServer],
  ['1.1', createHttp1Server],
])('HTTP/%s goes through a proxy that has a key and no password', async (version, create) => {
  const [{ api, url }, proxy] = [await start(create, echo), await serve()]
  const keys = new Set()
  proxy.server.on('connect', ({ headers }, socket) => {
    keys.add(headers['proxy-authorization'])
    socket.write('HTTP/1.1 200 OK\r\n\r\n')
    const onward = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {})
    socket
      .on('error', () => {})
      .pipe(onward)
      .pipe(socket)
    onTestFinished(() => void socket.destroy())
  })
  const { data } = await api.with({ proxy: proxy.url.replace('//', '//KEY:@') }).get('/')
  expect([data[0], ...keys]).toEqual([version, `Basic ${btoa('KEY:')}`])
})
