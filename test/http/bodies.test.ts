import { brotliCompressSync, constants, deflateRawSync, deflateSync, gzipSync } from 'node:zlib'
import { DecodeError, site, t, UsageError } from 'resourcery'
import { describe, expect, test } from 'vitest'
import { serve } from '../support/server.js'
import { inTurn, transports } from './transports.js'

const brotli = (content) => brotliCompressSync(content, { params: { [constants.BROTLI_PARAM_QUALITY]: 2 } })
const typed = (type, body, headers = {}) => ({ headers: { 'content-type': type, ...headers }, body })
const formOf = ({ bytes, headers }) =>
  new Response(bytes, { headers: { 'content-type': headers['content-type'] } }).formData()

describe.each(transports)('on $name', ({ connect }) => {
  const read = async (answer, options) => (await connect((await serve(() => answer)).url, options).get('/')).data

  test.each([
    ['gzip', gzipSync],
    ['GZIP', gzipSync],
    ['deflate', deflateSync],
    ['deflate', deflateRawSync],
    ['br', brotli],
    ['gzip, br', (text) => brotli(gzipSync(text))],
    ['identity', (text) => text],
  ])('a body in %s is read', async (coding, compress) => {
    const data = Array.from({ length: 20_000 }, (_, at) => at)
    const body = compress(JSON.stringify(data))
    expect(await read(typed('application/json', body, { 'content-encoding': coding }))).toEqual(data)
  })

  test('an empty body has no data, even if it is called compressed', async () => {
    expect(await read({ status: 204, headers: { 'content-encoding': 'gzip' } })).toBeUndefined()
    expect(await read(typed('application/json', ''))).toBeUndefined()
  })

  test('a reply is read by its Content-Type, else as the format of the site', async () => {
    expect(await read(typed('application/xml', '<a><b type="integer">1</b></a>'))).toEqual({ a: { b: 1 } })
    expect(await read(typed('application/vnd.api+json', '[1]'), { format: 'xml' })).toEqual([1])
    expect(await read({ body: '[1]' })).toEqual([1])
    expect(await read(typed('text/plain', '[1]'))).toEqual([1])
    await expect(read(typed('application/json', '{"a":'))).rejects.toThrow(DecodeError)
  })

  test('text comes as a string in its charset', async () => {
    expect(await read(typed('text/plain', '12'))).toBe('12')
    expect(await read(typed('text/html; charset=ISO-8859-1', Buffer.from('<p>é', 'latin1')))).toBe('<p>é')
  })

  test.each([3, 300_000])('%i bytes come as a plain Uint8Array with a buffer of its own', async (size) => {
    const data = await read(typed('image/png', Buffer.alloc(size, 200)))
    expect([data.constructor, data.buffer.byteLength, data.at(-1)]).toEqual([Uint8Array, size, 200])
  })

  test.each([',', ';', '\t'])('CSV parted by %j becomes objects of text', async (separator) => {
    const csv = '\uFEFFid|name\r\n\r\n007|"A, ""B"""\r\n\r\n'.replaceAll('|', separator)
    expect(await read(typed('text/csv', csv))).toEqual([{ id: '007', name: 'A, "B"' }])
  })

  test('a model casts the CSV values that it declares', async () => {
    const { url } = await serve(() => typed('text/csv', 'age,zip\n30,01234\n'))
    const Person = connect(url, { format: 'csv' }).model('person', { attributes: { age: t.integer() } })
    expect({ ...(await Person.first()) }).toMatchObject({ age: 30, zip: '01234' })
  })

  test.each([
    ['text', 'é', 'application/json', 'é'],
    ['part of a buffer', Buffer.from('abcd').subarray(1, 3), 'application/octet-stream', 'bc'],
    ['an ArrayBuffer', new Uint8Array([97]).buffer, 'application/octet-stream', 'a'],
    ['a Blob', new Blob(['a'], { type: 'image/png' }), 'image/png', 'a'],
    ['URLSearchParams', new URLSearchParams({ a: 'b c' }), 'application/x-www-form-urlencoded', 'a=b+c'],
    ['null', null, 'application/json', 'null'],
  ])('%s is sent with its type and length', async (_, given, type, body) => {
    const { url, requests } = await serve()
    await connect(url).post('/', given)
    const headers = { 'content-type': type, 'content-length': String(Buffer.byteLength(body)) }
    expect(requests[0]).toMatchObject({ body, headers })
  })

  test('a file makes a multipart body with bracket names, which survives a retry', async () => {
    const { url, requests } = await serve(inTurn({ status: 503 }, {}))
    const api = connect(url, { headers: { 'content-type': 'application/json' }, retry: { delay: 1 } })
    await api.put('/', { person: { name: 'Zoë', tags: ['a', 'b'], photo: new File(['png'], 'é"\n.png') } })
    const form = await formOf(requests[1])
    expect([form.get('person[name]'), form.getAll('person[tags][]')]).toEqual(['Zoë', ['a', 'b']])
    expect([form.get('person[photo]').name, await form.get('person[photo]').text()]).toEqual(['é"\n.png', 'png'])
  })

  test('FormData is sent as multipart', async () => {
    const { url, requests } = await serve()
    const form = new FormData()
    form.append('a', '1')
    await connect(url).post('/', form)
    expect([...(await formOf(requests[0]))]).toEqual([['a', '1']])
  })
})

test('compression is offered, except for a range', async () => {
  const { url, requests } = await serve()
  await site(url).get('/')
  await site(url).get('/', { headers: { range: 'bytes=1-' } })
  expect(requests.map(({ headers }) => headers['accept-encoding'])).toEqual(['gzip, deflate, br', 'identity'])
})

test('gzip that ends early is a DecodeError, not a shorter body', async () => {
  const body = gzipSync('text'.repeat(1000)).subarray(0, -10)
  const { url } = await serve(() => typed('text/plain', body, { 'content-encoding': 'gzip' }))
  await expect(site(url).get('/')).rejects.toThrow(DecodeError)
})

test('a Content-Length that the body does not have is a UsageError', async () => {
  const { url } = await serve()
  await expect(site(url).put('/', 'abc', { headers: { 'content-length': 9 } })).rejects.toThrow(UsageError)
})
