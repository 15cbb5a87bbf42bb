import { httpCache, site } from 'resourcery'
import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { serve } from '../../support/server.js'
import { inTurn, reset } from '../transports.js'

beforeEach(() => void vi.useFakeTimers({ toFake: ['Date'] }))
afterEach(() => void vi.useRealTimers())

const answer = (value, directives, more) => ({ headers: { 'cache-control': directives, ...more }, body: [value] })

async function setUp(...answers) {
  const { url, requests } = await serve(inTurn(...answers))
  const api = site(url, { cache: httpCache(), retry: false })
  /** Lets some seconds pass, and gives the next answer or the status of its error. */
  const after = (seconds, options) => {
    vi.advanceTimersByTime(seconds * 1000)
    return api.get('/a', options).then(
      ({ data }) => data[0],
      (error) => error.status ?? error.name,
    )
  }
  return { api, after, requests }
}

const WHILE = 'max-age=10, Stale-While-Revalidate=20'
const IF_ERROR = 'max-age=10, stale-if-error=20'

test('stale-while-revalidate answers at once, and one request renews the entry though the caller aborts', async () => {
  let release: () => void
  const held = new Promise((resolve) => {
    release = () => resolve(answer('new', WHILE))
  })
  const { after, requests } = await setUp(answer('old', WHILE), () => held)
  await after(0)
  const aborter = new AbortController()
  expect([await after(15, { signal: aborter.signal }), await after(0), await after(0)]).toEqual(['old', 'old', 'old'])
  aborter.abort()
  release()
  await vi.waitFor(async () => expect(await after(0)).toBe('new'), { timeout: 10_000, interval: 5 })
  expect(requests).toHaveLength(2)
})

test.each([
  ['past its window', WHILE, 31, {}],
  ['with must-revalidate', `${WHILE}, must-revalidate`, 15, {}],
  ['for a request with no-cache', WHILE, 15, { headers: { 'cache-control': 'no-cache' } }],
])('stale-while-revalidate is not used %s', async (_, directives, seconds, options) => {
  const { after } = await setUp(answer('old', directives), answer('new', directives))
  expect([await after(0), await after(seconds, options)]).toEqual(['old', 'new'])
})

test.each([
  [{ status: 500 }, 500],
  [{ status: 503, headers: { 'cache-control': 'max-age=60' } }, 503],
  [reset, 'NetworkError'],
])('stale-if-error stands in for %o, within its window', async (fault, outcome) => {
  const { after } = await setUp(answer('old', IF_ERROR), fault)
  expect([await after(0), await after(15), await after(1), await after(15)]).toEqual(['old', 'old', 'old', outcome])
})

test('stale-if-error does not stand in for a 404, and a request may ask for it', async () => {
  const gone = await setUp(answer('old', IF_ERROR), { status: 404 })
  expect([await gone.after(0), await gone.after(15)]).toEqual(['old', 404])
  const { after } = await setUp(answer('old', 'max-age=10'), { status: 500 })
  const asking = { headers: { 'cache-control': 'stale-if-error=60' } }
  expect([await after(0), await after(15), await after(0, asking)]).toEqual(['old', 500, 'old'])
})

test('nothing stale is served after a write', async () => {
  const { api, after } = await setUp(answer('old', `${WHILE}, stale-if-error=20`), {}, { status: 500 })
  await after(0)
  await api.put('/a', {})
  expect(await after(15)).toBe(500)
})

test.each([400, 403, 404, 410, 500, 503, 599])('a %i with a lifetime is kept for that long', async (status) => {
  const { after } = await setUp({ status, headers: { 'cache-control': 'max-age=10' } }, answer('new', ''))
  expect([await after(0), await after(9), await after(2)]).toEqual([status, status, 'new'])
})

test.each([
  [429, { 'cache-control': 'max-age=10' }],
  [401, { 'cache-control': 'max-age=10' }],
  [500, { etag: '"1"' }],
])('a %i with %j is not kept', async (status, headers) => {
  const { after, requests } = await setUp({ status, headers }, answer('new', ''))
  expect([await after(0), await after(0), requests[1].headers['if-none-match']]).toEqual([status, 'new', undefined])
})

test('a retry goes past the failure that was kept', async () => {
  const { after } = await setUp({ status: 503, headers: { 'cache-control': 'max-age=10' } }, answer('new', ''))
  expect(await after(0, { retry: { delay: 1 } })).toBe('new')
})

test.each([
  ['"2"', 'new'],
  ['W/"1"', 'old'],
])('a 304 with the ETag %s, for an entry with "1", gives the %s data', async (etag, outcome) => {
  const { after } = await setUp(answer('old', 'no-cache', { etag: '"1"' }), ({ headers }) =>
    headers['if-none-match'] ? { status: 304, headers: { etag } } : answer('new', ''),
  )
  expect([await after(0), await after(0)]).toEqual(['old', outcome])
})
