import { once } from 'node:events'
import { createRequire } from 'node:module'
import { getRequestListener } from '@hono/node-server'
import { resource, t } from 'resourcery'
import { expect, it, onTestFinished } from 'vitest'
import { caller, FORM, newService } from '../server/running.js'
import { npmFile } from './peers/installed.js'

const express = createRequire(import.meta.url)(npmFile('express'))
const item = resource('item', { attributes: { name: t.string(), serial: t.bigint().nullable() } })

async function mounted(...parsers) {
  const errors = []
  const app = newService({ log: ({ error }) => error && errors.push(error.message) }).resources(item)
  const outer = express()
  for (const parser of parsers) outer.use(parser)
  const server = outer.use('/api', getRequestListener(app.fetch)).listen(0, '127.0.0.1')
  onTestFinished(() => server.close().closeAllConnections())
  await once(server, 'listening')
  const url = `http://127.0.0.1:${server.address().port}/api`
  return { url, call: caller(url), errors }
}

it.each([
  ['no parser', []],
  ['express.json()', [express.json()]],
  ['express.raw()', [express.raw({ type: '*/*' })]],
])('is served under a path in Express after %s', async (_, parsers) => {
  const { url, call } = await mounted(...parsers)
  const created = await call('POST /items', { name: 'Café' })
  expect([created.status, created.data.name, created.headers.location]).toEqual([201, 'Café', `${url}/items/1`])
  expect((await call('PATCH /items/1', 'name=Form', FORM)).data.name).toBe('Form')
  expect((await call('PUT /items/1', '')).status).toBe(400)
  expect((await call('DELETE /items/1')).status).toBe(204)
})

it('names the parser where that has lost something of the body', async () => {
  const { call, errors } = await mounted(express.json(), express.urlencoded({ extended: false }))
  expect((await call('POST /items', '{"name":"a","serial":9007199254740993}')).status).toBe(500)
  expect((await call('POST /items', 'name=a', FORM)).status).toBe(500)
  expect(errors).toEqual(Array(2).fill(expect.stringContaining('mount the service before the parser')))
})
