import { ForbiddenAccess, ResourceNotFound, site, UsageError } from 'resourcery'
import { afterAll, expect, test, vi } from 'vitest'
import * as abort from '../../../src/http/abort.js'
import { serve } from '../../support/server.js'
import { failure, inTurn } from '../transports.js'

const sleep = vi.spyOn(abort, 'sleep').mockResolvedValue()
afterAll(() => sleep.mockRestore())

const date = 'Wed, 06 Nov 2024 08:49:37 GMT'
const now = Date.parse(date) / 1000

/** The waits before the retries of a POST that always gets this answer. */
async function waits(status, headers, retry = { limit: 1 }, verb = 'post') {
  const { url } = await serve(() => ({ status, headers: { date, ...headers } }))
  sleep.mockClear()
  expect((await failure(site(url, { retry })[verb]('/'))).status).toBe(status)
  return sleep.mock.calls.map(([ms]) => ms)
}

test.each([
  [403, { 'retry-after': 7 }],
  [403, { 'x-ratelimit-remaining': 0, 'x-ratelimit-reset': now + 7 }],
  [403, { ratelimit: '"default";r=0;t=7' }],
  [429, { 'x-ratelimit-reset': now + 7 }],
  [429, { 'x-ratelimit-reset': (now + 7) * 1000 }],
  [429, { 'x-ratelimit-reset': 7 }],
  [429, { 'x-ratelimit-reset': '2024-11-06T08:49:44Z' }],
  [429, { 'x-ratelimit-reset': 'Wed, 06 Nov 2024 08:49:44 GMT' }],
  [429, { 'x-ratelimit-reset': now + 9, 'x-ratelimit-reset-after': '7.0' }],
  [429, { 'x-rate-limit-reset': now + 7 }],
  [429, { 'ratelimit-reset': 7 }],
  [429, { ratelimit: 'limit=100, remaining=0, reset=7' }],
  [429, { 'retry-after': 7, 'ratelimit-reset': 20 }],
])('a %i with %j waits for the reset', async (status, headers) => {
  expect(await waits(status, headers)).toEqual([7000])
})

test.each([
  [429, { 'x-ratelimit-reset': now - 5 }],
  [429, { 'x-ratelimit-reset': 'soon' }],
  [429, { 'x-ratelimit-remaining': 12, 'x-ratelimit-reset': now + 3600 }],
  [503, { 'x-ratelimit-reset': now + 3600 }],
  [403, { 'x-ratelimit-remaining': 0 }],
])('a %i with %j backs off as usual', async (status, headers) => {
  const [wait] = await waits(status, headers, { limit: 1 }, 'get')
  expect(wait).toBeGreaterThanOrEqual(100)
  expect(wait).toBeLessThanOrEqual(200)
})

test.each([
  [403, {}],
  [403, { 'x-ratelimit-remaining': 12, 'x-ratelimit-reset': now + 7 }],
  [403, { 'x-ratelimit-remaining': 0, 'x-ratelimit-reset': now + 31 }],
  [429, { 'ratelimit-reset': 31 }],
])('a %i with %j throws at once', async (status, headers) => {
  expect(await waits(status, headers)).toEqual([])
})

test('retry.statuses replaces the list, and still repeats no write that may have run', async () => {
  const retries = async (status, verb) => (await waits(status, {}, { statuses: [500, 409] }, verb)).length
  expect([await retries(500, 'get'), await retries(409, 'put'), await retries(500, 'post')]).toEqual([2, 2, 0])
  expect([await retries(503, 'get'), await retries(429, 'get')]).toEqual([0, 0])
  const { url, requests } = await serve(inTurn({ status: 403, headers: { 'retry-after': 0 } }))
  await expect(site(url).get('/', { retry: { statuses: [] } })).rejects.toThrow(ForbiddenAccess)
  expect(requests).toHaveLength(1)
})

test('a DELETE that has only ever met a 404 is no success', async () => {
  const { url } = await serve(() => ({ status: 404 }))
  await expect(site(url).delete('/', { retry: { statuses: [404] } })).rejects.toThrow(ResourceNotFound)
})

test.each([503, ['503'], [200], null])('retry.statuses of %j is a UsageError', (statuses) => {
  expect(() => site('http://127.0.0.1', { retry: { statuses } })).toThrow(UsageError)
})
