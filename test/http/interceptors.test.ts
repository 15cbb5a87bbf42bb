import { site } from 'resourcery'
import { afterEach, expect, test, vi } from 'vitest'
import { serve } from '../support/server.js'

// The tools themselves are in test/interop/toolchains.

afterEach(() => void vi.unstubAllGlobals())

test('a fetch that an older MSW or nock has marked gets the call', async () => {
  const { url, requests } = await serve()
  vi.stubGlobal(
    'fetch',
    Object.assign(() => Response.json(['mocked']), { [Symbol('isPatchedModule')]: true }),
  )
  expect([(await site(url).delete('/')).data, requests]).toEqual([['mocked'], []])
})

test("a framework's wrapper around fetch does not switch the transport", async () => {
  const { url, requests } = await serve()
  const wrapper = vi.fn(fetch)
  vi.stubGlobal('fetch', wrapper)
  await site(url).get('/')
  expect([requests.length, wrapper.mock.calls]).toEqual([1, []])
})
