import { AsyncLocalStorage } from 'node:async_hooks'
import { setTimeout as sleep } from 'node:timers/promises'
import { httpCache, site, UsageError } from 'resourcery'
import { afterEach, expect, test, vi } from 'vitest'
import { serve } from '../../support/server.js'
import { failure, inTurn, redirectTo, reset } from '../transports.js'

afterEach(() => void vi.useRealTimers())

/** A site on a fake clock, and the time at which each of its attempts started. */
async function clocked(throttle, answer = () => Response.json({})) {
  const starts = []
  const fetch = () => {
    starts.push(Date.now())
    return answer()
  }
  await site('http://127.0.0.1', { throttle, fetch: () => Response.json({}) }).get('/')
  vi.useFakeTimers({ now: 0, toFake: ['Date', 'setTimeout', 'clearTimeout'] })
  return { api: site('http://127.0.0.1', { throttle, fetch, timeout: 100 }), starts }
}

test('no window holds more than limit attempts of all that derives from the site, and waiting is no time-out', async () => {
  const { api, starts } = await clocked({ limit: 2, windowMs: 1000 }, () => Response.json({ id: 1 }))
  await api.get('/')
  await vi.advanceTimersByTimeAsync(900)
  const calls = [api.get('/'), api.with({ headers: { a: 'b' } }).get('/'), api.model('item').find(1), api.post('/')]
  await vi.advanceTimersByTimeAsync(3000)
  await Promise.all(calls)
  expect(starts).toEqual([0, 900, 1000, 1900, 2000])
})

test('retries and redirects count', async () => {
  const answers = [{ status: 503, headers: { 'retry-after': '0' } }, redirectTo('/b'), {}]
  const { api, starts } = await clocked({ limit: 1 }, () => new Response(null, answers.shift()))
  const call = api.get('/')
  await vi.advanceTimersByTimeAsync(3000)
  await call
  expect(starts).toEqual([0, 1000, 2000])
})

test('a call that is aborted while it waits ends at once, is not sent, and uses no turn', async () => {
  const { api, starts } = await clocked({ limit: 1 })
  const aborter = new AbortController()
  await api.get('/')
  const [aborted, next] = [failure(api.get('/', { signal: aborter.signal })), api.get('/')]
  await vi.advanceTimersByTimeAsync(10)
  aborter.abort('stop')
  expect(await aborted).toBe('stop')
  await vi.advanceTimersByTimeAsync(3000)
  await next
  expect(starts).toEqual([0, 1000])
})

test('concurrency bounds the attempts under way, however they end', async () => {
  let [open, most] = [0, 0]
  const { url, requests } = await serve(async (request, res) => {
    most = Math.max(most, ++open)
    await sleep(10)
    open--
    return request.path === '/0' ? reset(request, res) : {}
  })
  const api = site(url, { throttle: { concurrency: 2 }, retry: false })
  await Promise.allSettled(Array.from({ length: 9 }, (_, at) => api.get(`/${at % 3}`)))
  expect(requests).toHaveLength(9)
  expect(most).toBeLessThanOrEqual(2)
})

test('a stream keeps its turn until it is cancelled', async () => {
  const { url, requests } = await serve(inTurn((_, res) => void res.write('a'), {}))
  const api = site(url, { throttle: { concurrency: 1 } })
  const { body } = await api.stream('/')
  const next = api.get('/')
  await api.with({ throttle: false }).get('/past')
  expect(requests.map(({ path }) => path)).toEqual(['/', '/past'])
  await body.cancel()
  expect((await next).status).toBe(200)
})

test('an answer from the cache uses no turn', async () => {
  const { url, requests } = await serve(() => ({ headers: { 'cache-control': 'max-age=60' }, body: [] }))
  const api = site(url, { throttle: { limit: 1, windowMs: 3_600_000 }, cache: httpCache() })
  await api.get('/')
  await api.get('/')
  expect(requests).toHaveLength(1)
})

test("a call that waited runs in its own async context, not in the previous user's", async () => {
  const current = new AsyncLocalStorage()
  const api = site('http://127.0.0.1', {
    throttle: { concurrency: 1 },
    fetch: () => Response.json([current.getStore()]),
  })
  const replies = await Promise.all(['ada', 'bob', 'cy'].map((user) => current.run(user, () => api.get('/'))))
  expect(replies.flatMap(({ data }) => data)).toEqual(['ada', 'bob', 'cy'])
})

test.each([
  5,
  null,
  {},
  { limit: 0 },
  { limit: 1.5 },
  { limit: 1, windowMs: 0 },
  { concurrency: 1, windowMs: 5 },
  { limt: 1 },
])('a throttle of %j is a UsageError', (throttle) =>
  expect(() => site('http://127.0.0.1', { throttle })).toThrow(UsageError),
)
