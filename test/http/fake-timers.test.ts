import { mock } from 'node:test'
import { site } from 'resourcery'
import { afterEach, expect, test, vi } from 'vitest'
import { serve } from '../support/server.js'

afterEach(() => {
  vi.useRealTimers()
  mock.timers.reset()
})

test.each([
  ['Vitest', () => vi.useFakeTimers()],
  ['node:test', () => mock.timers.enable({ apis: ['setImmediate'] })],
])("calls finish under %s's fake timers, and leave no connection open", async (_, fake) => {
  const { url, requests } = await serve(({ body }) => ({ body: [body] }))
  const api = site(url)
  await api.get('/')
  fake()
  expect((await api.get('/')).data).toEqual([''])
  expect((await api.post('/', new Blob(['a file']))).data).toEqual(['a file'])
  expect(requests.map(({ headers }) => headers.connection)).toEqual(['keep-alive', 'close', 'close'])
})
