import { setTimeout as sleep } from 'node:timers/promises'
import { inspect } from 'node:util'
import { DecodeError, oauth2, site, TimeoutError, TooManyRequests, UnauthorizedAccess } from 'resourcery'
import { afterEach, expect, test, vi } from 'vitest'
import { serve } from '../../support/server.js'
import { failure, inTurn, reset } from '../transports.js'

afterEach(() => void vi.useRealTimers())

const granted = (more) => ({ body: { access_token: 'new', refresh_token: 'rotated', ...more } })

async function setUp(issue, siteOptions = {}) {
  const [issuer, server] = [await serve(issue), await serve()]
  const onTokens = vi.fn()
  const auth = oauth2({ tokenUrl: issuer.url, clientId: 'id', refreshToken: 'SECRET-refresh', onTokens })
  return {
    api: site(server.url, { auth, retry: { delay: 1 }, ...siteOptions }),
    onTokens,
    grants: issuer.requests,
    used: () => server.requests.map(({ headers }) => headers.authorization.slice(7)),
  }
}

test.each([
  { scope: ['a', 'b'] },
  { scope: null },
  { expires_in: null },
  { expires_in: -1 },
  { expires_in: 'never' },
  { expires_in: 1e20 },
  { token_type: 'bot' },
  { token_type: null },
  { id_token: 5, error: null },
])('a token reply with %j is used', async (more) => {
  const { api, onTokens, used } = await setUp(() => granted(more))
  await api.get('/')
  await api.get('/')
  expect(used()).toEqual(['new', 'new'])
  expect(onTokens.mock.calls).toEqual([[{ accessToken: 'new', refreshToken: 'rotated' }]])
})

test("a token reply may be a form, and larger than the site's limits", async () => {
  const headers = { 'content-type': 'application/x-www-form-urlencoded' }
  const { api, onTokens } = await setUp(() => ({ headers, body: 'access_token=new&expires_in=60' }), {
    limits: { body: 5 },
  })
  await api.get('/')
  expect(onTokens).toHaveBeenCalledWith(expect.objectContaining({ accessToken: 'new', expiresAt: expect.any(Date) }))
})

test.each([
  [{ access_token: null }, DecodeError],
  [{ error: 'invalid_scope' }, UnauthorizedAccess],
])('a new refresh token reaches onTokens, and is used, though it came with %j', async (more, Kind) => {
  const { api, onTokens, grants } = await setUp(inTurn(granted(more), granted()))
  await expect(api.get('/')).rejects.toThrow(Kind)
  expect(onTokens.mock.calls).toEqual([[{ accessToken: '', refreshToken: 'rotated' }]])
  await api.get('/')
  expect(grants[1].body).toContain('refresh_token=rotated')
})

test("one call's time-out ends neither the refresh nor the calls that wait for it", async () => {
  let hasty: Promise<Error>
  const { api, onTokens, grants } = await setUp(() => hasty.then(() => sleep(20)).then(granted))
  hasty = failure(api.get('/', { timeout: 20 }))
  expect((await api.get('/')).status).toBe(200)
  expect(await hasty).toBeInstanceOf(TimeoutError)
  expect([grants.length, onTokens.mock.calls.length]).toEqual([1, 1])
})

test('a grant that every call has given up on is still stored', async () => {
  let hasty: Promise<Error>
  const { api, onTokens } = await setUp(() => hasty.then(() => sleep(20)).then(granted), { timeout: 20 })
  hasty = failure(api.get('/'))
  await vi.waitFor(() => expect(onTokens).toHaveBeenCalledOnce(), 10_000)
})

test.each([408, 429, 502, 503])('a token request that is answered %i is retried, also for a POST', async (status) => {
  const { api, used } = await setUp(inTurn({ status }, { status }, granted()))
  await api.post('/', {})
  expect(used()).toEqual(['new'])
})

test("a token endpoint's Retry-After past maxDelay throws at once, as a 429", async () => {
  const { api, grants } = await setUp(() => ({ status: 429, headers: { 'retry-after': 60 } }))
  await expect(api.get('/')).rejects.toThrow(TooManyRequests)
  expect(grants).toHaveLength(1)
})

test.each([{ status: 503 }, { status: 400 }, reset])(
  'after an early renewal meets %o, the good token is used',
  async (fault) => {
    vi.useFakeTimers({ toFake: ['Date'] })
    const { api, grants, used } = await setUp(
      inTurn(granted({ expires_in: 600 }), fault, granted({ access_token: 'next' })),
    )
    for (const seconds of [0, 580, 1, 20]) {
      vi.advanceTimersByTime(seconds * 1000)
      await api.get('/')
    }
    expect([used(), grants.length]).toEqual([['new', 'new', 'new', 'next'], 3])
  },
)

test('an error that quotes the refresh token does not print it', async () => {
  const { api } = await setUp(() => ({ status: 400, body: { error: 'SECRET-refresh is revoked' } }))
  expect(inspect(await failure(api.get('/')))).toContain('[hidden] is revoked')
})
