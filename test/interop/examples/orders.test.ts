import { createHash } from 'node:crypto'
import { site } from 'resourcery'
import { expect, test } from 'vitest'
import { serve } from '../../support/server.js'
import { example, exampleIn, folder, served } from './command.js'

const item = [
  { sku: 'Café <&>', quantity: 3 },
  { sku: '007', quantity: 1 },
]
const send = (order, ...args) =>
  exampleIn(
    folder({ 'order.json': typeof order === 'string' ? order : JSON.stringify(order) }),
    ...['orders', 'send', 'order.json', ...args],
  )

test('it sends the sample order and prints its Location', async () => {
  expect(await example('orders', 'send')).toMatchObject({
    code: 0,
    lines: [expect.stringMatching(/^http:\/\/127\.0\.0\.1:\d+\/orders\/1$/)],
  })
})

test('the request is an XML order, with Basic auth from the URL and the MD5 of its bytes', async () => {
  const { url, requests } = await serve(() => ({ status: 201, headers: { location: '/orders/77' } }))
  const result = await send({ item }, '--verbose', '--url', url.replace('//', '//ann:p%40ss@'))
  const [{ method, path, headers, body, bytes }] = requests
  expect([requests.length, method, path]).toEqual([1, 'POST', '/orders'])
  expect(body.replace(/\n */g, '')).toBe(
    '<?xml version="1.0" encoding="UTF-8"?><order><items type="array">' +
      '<item><sku>Café &lt;&amp;&gt;</sku><quantity type="integer">3</quantity></item>' +
      '<item><sku>007</sku><quantity type="integer">1</quantity></item></items></order>',
  )
  expect(headers).toMatchObject({
    authorization: `Basic ${btoa('ann:p@ss')}`,
    'content-md5': createHash('md5').update(bytes).digest('base64'),
    'content-type': expect.stringContaining('application/xml'),
  })
  expect(result).toMatchObject({ code: 0, lines: [`${url}/orders/77`], stderr: expect.stringContaining(body) })
  expect(result.stderr).not.toMatch(/p(@|%40)ss/)
})

test('the service keeps a sound order, and none with a wrong digest, no digest or a wrong password', async () => {
  const url = await served('orders')
  const [sound, corrupt, stranger] = await Promise.all([
    send(`\ufeff${JSON.stringify({ item })}`, '--url', url),
    send({ item }, '--url', url, '--corrupt'),
    send({ item }, '--url', url.replace('@', 'x@')),
  ])
  expect(sound.code).toBe(0)
  expect(corrupt).toMatchObject({ code: 1, error: expect.stringMatching(/^error: .*400.*not match its Content-MD5/) })
  expect(stranger).toMatchObject({ code: 1, error: expect.stringMatching(/^error: .*401/) })
  const api = site(url)
  await expect(api.post('/orders', { items: item })).rejects.toThrow(/400.*needs a Content-MD5/)
  expect((await api.get('/orders')).data).toEqual([{ id: 1, items: item }])
  expect((await api.get(sound.lines[0])).data).toEqual({ id: 1, items: item })
})

test.each([
  ['is not JSON', '{ item', /order\.json must hold/],
  ['has no list', { items: item }, /no "item" list/],
  ['is empty', { item: [] }, /can't be empty/],
  ['has a quantity of 0', { item: [{ sku: 'A', quantity: 0 }] }, /quantity must be at least 1/],
  ['lacks a sku', { item: [{ quantity: 1 }] }, /sku can't be blank/],
])('an order that %s is a plain error', async (_, order, message) => {
  expect(await send(order)).toMatchObject({ code: 1, stdout: '', error: expect.stringMatching(message) })
})

test('a success that is not a 201 is not passed off as one', async () => {
  const { url } = await serve(() => ({ status: 202 }))
  expect(await example('orders', 'send', '--url', url)).toMatchObject({
    code: 1,
    error: expect.stringMatching(/^error: The service answered 202/),
  })
})
