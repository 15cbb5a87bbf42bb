import { once } from 'node:events'
import { request } from 'node:http'
import { connect } from 'node:net'
import { text } from 'node:stream/consumers'
import fc from 'fast-check'
import { resource, t } from 'resourcery'
import { expect, it, onTestFinished, vi } from 'vitest'
import * as scalar from '../../src/formats/scalar.js'
import { runs } from '../formats/runs.js'
import { FORM, newService, runLean, XML } from './running.js'

if (process.env.FAULTS === 'full') vi.setConfig({ testTimeout: 900_000 })

const types = {
  name: t.string(),
  count: t.integer(),
  big: t.bigint(),
  ratio: t.float(),
  price: t.decimal(),
  open: t.boolean(),
  day: t.date(),
  time: t.datetime(),
  bytes: t.binary(),
  state: t.enum(['on']),
  list: t.array(t.integer()),
  place: t.object({ floor: t.integer(), lift: t.string().nullable() }),
  extra: t.json(),
}
const thing = resource('thing', {
  attributes: Object.fromEntries(Object.entries(types).map(([name, type]) => [name, type.nullable()])),
})
const MULTIPART = { 'content-type': 'multipart/form-data; boundary=XyZ' }

async function start() {
  const app = newService().resources(thing, { scope: ({ params }) => ({ owner: typeof params }) })
  const { call, url } = await runLean(app)
  await call('POST /things', { name: 'kept' })
  /** Holds any answer to the rule: it is taken and can be read back, or a 4xx names the cause and nothing changes. */
  async function send(body, headers = {}, line = 'PATCH /things/1.json') {
    const before = await app.records(thing).all()
    const answer = await call(line, body, headers)
    expect(answer.status, answer.text).toBeLessThan(500)
    if (answer.status < 400) expect((await call('/things/1')).status).toBe(200)
    else {
      expect(answer.data.detail ?? answer.data.errors).toBeTruthy()
      expect(await app.records(thing).all()).toEqual(before)
    }
    return answer
  }
  return { send, call, url }
}

it.each([
  ['JSON', '{"thing":{"name":"a","count":1,"list":[1,2],"place":{"floor":1},"time":"2026-01-01T00:00:00Z"}}', {}],
  [
    'XML',
    '<thing><name>a</name><count type="integer">1</count><list type="array"><i>1</i></list><day nil="true"/></thing>',
    XML,
  ],
  ['a form', 'thing[name]=a%20b&thing[list][]=1&thing[place][floor]=2&thing[open]=1', FORM],
  [
    'multipart',
    '--XyZ\r\nContent-Disposition: form-data; name="bytes"; filename="a"\r\n\r\nabc\r\n--XyZ--\r\n',
    MULTIPART,
  ],
])('takes or cleanly refuses damaged %s', async (_, good, headers) => {
  const { send } = await start()
  expect((await send(good, headers)).status).toBe(200)
  const inserted = fc.oneof(
    fc.uint8Array({ maxLength: 2 }),
    fc.constantFrom(...'<>&%[]{}",=\\').map((mark) => Buffer.from(mark)),
  )
  await fc.assert(
    fc.asyncProperty(fc.nat(good.length), fc.nat(8), inserted, async (at, cut, bytes) => {
      await send(Buffer.concat([Buffer.from(good.slice(0, at)), bytes, Buffer.from(good.slice(at + cut))]), headers)
    }),
    runs(100),
  )
})

it.each([
  ['first', ''],
  ['second', '--XyZ\r\nContent-Disposition: form-data; name="name"\r\n\r\nAna\r\n'],
])('refuses a %s multipart part whose headers never end with a 400', async (_, before) => {
  const { send } = await start()
  const body = `${before}--XyZ\r\nContent-Disposition: form-data; name="bytes"; filename="a"<\nabc\r\n--XyZ--\r\n`
  expect((await send(body, MULTIPART)).status).toBe(400)
})

it('refuses JSON and XML that are cut short with a 400', async () => {
  const { send } = await start()
  for (const [whole, headers] of [
    ['{"name":"a","list":[1]}', {}],
    ['<thing><name>a</name></thing>', XML],
  ])
    for (let end = 1; end < whole.length; end++) expect((await send(whole.slice(0, end), headers)).status).toBe(400)
})

const awkward = [
  '\0',
  '\ud800',
  '1e999',
  '9'.repeat(40),
  '-0',
  'NaN',
  '0000-01-01',
  '2026-02-30',
  '+275760-09-13T00:00:00Z',
  '9999-12-31T23:59:59-23:00',
  '[',
  '{"floor":1e999}',
]

it('takes any value for any type, or names the attribute in a 422', async () => {
  const { send } = await start()
  const values = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.constantFrom(...awkward))
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...Object.keys(types)), values, async (name, value) => {
      const { status, data } = await send({ [name]: value })
      if (status !== 200) expect([status, Object.keys(data.errors)[0].split('.')[0]]).toEqual([422, name])
    }),
    runs(120),
  )
})

it.each(Object.keys(types))('survives awkward text for %s in every format', async (name) => {
  const { send } = await start()
  for (const value of awkward) {
    await send({ [name]: value })
    await send(`{"${name}":${value}}`)
    await send(`${new URLSearchParams({ [name]: value })}`, FORM)
    for (const type of ['float', 'dateTime'])
      await send(`<thing><${name} type="${type}">${value}</${name}></thing>`, XML)
  }
})

it('names an unknown attribute in a 422', async () => {
  const { send } = await start()
  const names = fc.oneof(fc.string({ minLength: 1 }), fc.constantFrom('__proto__', 'constructor', 'toString', 'toJSON'))
  await fc.assert(
    fc.asyncProperty(
      names.filter((name) => name !== 'id' && !Object.hasOwn(types, name)),
      async (name) => {
        const { status, data } = await send({ name: 'changed', [name]: 1 })
        expect([status, Object.entries(data.errors)]).toEqual([422, [[name, ['is not a known attribute']]]])
      },
    ),
    runs(50),
  )
})

it('refuses nesting past 100 levels with a 400, and stores what is within them', async () => {
  const { send, call } = await start()
  const bodies = (depth) => [
    [`{"extra":${'['.repeat(depth)}${']'.repeat(depth)}}`, {}],
    [`<thing><extra>${'<a>'.repeat(depth)}${'</a>'.repeat(depth)}</extra></thing>`, XML],
    [`extra${'[a]'.repeat(depth)}=1`, FORM],
  ]
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: 101, max: 100_000 }), async (depth) => {
      for (const [body, headers] of bodies(depth))
        expect(await send(body, headers)).toMatchObject({
          status: 400,
          data: { detail: expect.stringContaining('100') },
        })
    }),
    runs(5),
  )
  for (const [body, headers] of bodies(95)) expect((await send(body, headers)).status).toBe(200)
  expect((await call('/things.xml')).status).toBe(200)
})

it('stops judging a long list after its first hundred faults', async () => {
  const { send } = await start()
  const named = vi.spyOn(scalar, 'excerpt')
  onTestFinished(() => named.mockRestore())
  const { status, data } = await send({ list: Array(100_000).fill('x') })
  expect([status, Object.keys(data.errors).length]).toEqual([422, 100])
  // Each value that is tried and does not fit is quoted once.
  expect(named.mock.calls.length).toBeGreaterThan(0)
  expect(named.mock.calls.length).toBeLessThan(1000)
})

it('takes a body of 1 MiB, and not a byte more', async () => {
  const { send } = await start()
  const padded = (size) => '{"name":"x"}'.padEnd(size)
  expect([(await send(padded(2 ** 20 + 1))).status, (await send(padded(2 ** 20))).status]).toEqual([413, 200])
})

it.each([
  ['a stated length', { 'content-length': 2 ** 30 }, 1],
  ['chunks', {}, 2 ** 20 + 1],
])('answers 413 to an oversized body with %s before it has ended', async (_, headers, sent) => {
  const { url } = await start()
  const upload = request(`${url}/things`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
  })
  upload.write(' '.repeat(sent))
  const [response] = await once(upload, 'response')
  expect([response.statusCode, await text(response)]).toEqual([413, expect.stringContaining('1048576 bytes')])
  upload.destroy()
})

it('answers the next request on a connection whose chunked body was too large', async () => {
  const { url } = await start()
  const socket = connect(new URL(url).port, '127.0.0.1')
  const size = 1.5 * 2 ** 20
  socket.write(
    'POST /things HTTP/1.1\r\nHost: x\r\nContent-Type: application/json\r\nTransfer-Encoding: chunked\r\n\r\n',
  )
  socket.write(`${size.toString(16)}\r\n${' '.repeat(size)}\r\n0\r\n\r\n`)
  socket.write('GET /things HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n')
  expect((await text(socket)).match(/(?<=HTTP\/1.1 )\d+/g)).toEqual(['413', '200'])
})

it('refuses a key that no path could name', async () => {
  const { call } = await runLean(
    newService().resources(resource('file', { primaryKey: 'name', attributes: { name: t.string() } })),
  )
  for (const name of ['new', '..', ' ', 'x'.repeat(256), '\ud800'])
    expect((await call('POST /files', { name })).status, name).toBe(422)
})
