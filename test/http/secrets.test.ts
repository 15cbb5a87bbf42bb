import { inspect } from 'node:util'
import { basic, bearer, digest, httpCache, oauth2, site } from 'resourcery'
import { describe, expect, test } from 'vitest'
import { serve } from '../support/server.js'
import { failure, redirectTo, refusingUrl, reset, serveTcp, silence, transports } from './transports.js'

const printed = (value) => `${inspect(value, { depth: null })} ${JSON.stringify(value)} ${value.stack}`
const secrets = { auth: bearer('SECRET-token'), headers: { 'x-key': 'SECRET-header' }, params: { key: 'SECRET/param' } }
const echo = ({ path, headers }) => `${headers.authorization} ${headers['x-key']} ${path}`
const json = { 'content-type': 'application/json' }

const faults = {
  'a 401 that quotes them': (request) => ({ status: 401, body: { error: echo(request) } }),
  'a 500 that quotes them': (request) => ({ status: 500, body: { message: echo(request) } }),
  'a 422 that quotes them': (request) => ({ status: 422, body: { errors: { base: [echo(request)] } } }),
  'broken JSON that quotes them': (request) => ({ headers: json, body: echo(request) }),
  'broken JSON that starts with one': ({ headers }) => ({ headers: json, body: `${headers['x-key']} `.repeat(9) }),
  'broken XML that quotes them': ({ headers }) => ({
    headers: { 'content-type': 'application/xml' },
    body: `<a><${headers['x-key']}>`,
  }),
  'a redirect loop': ({ path }) => redirectTo(path),
  'a redirect to a login page': ({ path }) =>
    path.startsWith('/login') ? { status: 401 } : redirectTo(`/login?back=${encodeURIComponent(path)}`),
  'a reset': reset,
}

describe.each(transports)('on $name', ({ connect }) => {
  async function shown(url, options = secrets, call = {}) {
    const events = []
    const api = connect(url, { ...options, retry: false, timeout: 50_000, log: (event) => events.push(event) })
    const error = await failure(api.get('/people', { params: { page: 2 }, ...call }))
    expect(error.message).toContain(`GET ${url}/`)
    return printed(error) + printed(events)
  }

  test.each(Object.entries(faults))('no secret shows after %s', async (_, handler) => {
    expect(await shown((await serve(handler)).url)).not.toContain('SECRET')
  })

  test('no secret shows after a time-out', async () => {
    expect(await shown((await serve(silence)).url, secrets, { timeout: 20 })).not.toContain('SECRET')
  })

  test('no secret shows after a refused connection, and the params of the call do', async () => {
    const text = await shown(await refusingUrl())
    expect(text).not.toContain('SECRET')
    expect(text).toContain('/people?key=[hidden]&page=2')
  })

  test('no secret shows when the server sends the request back', async () => {
    const { url } = await serveTcp((socket) => socket.pipe(socket))
    expect(await shown(url)).not.toContain('SECRET')
    expect(await shown(url, { auth: secrets.auth })).not.toContain('SECRET')
  })

  test('the Authorization header of one call is a secret too', async () => {
    const { url } = await serve(faults['a 500 that quotes them'])
    expect(await shown(url, {}, { headers: { authorization: 'Token SECRET-call' } })).not.toContain('SECRET')
  })
})

test('a site-wide param in the path of the site is hidden', async () => {
  const { url } = await serve(() => ({ status: 404 }))
  const api = site(`${url}/hooks/:token`, { params: { token: 'SECRET' } })
  expect((await failure(api.post('', {}, { params: { a: 1 } }))).url).toBe(`${url}/hooks/:token?a=1`)
})

test('a secret that starts with another is hidden whole', async () => {
  const { url } = await serve(() => ({ status: 400, body: { error: 'bad account-SECRET' } }))
  const error = await failure(site(url, { headers: { 'x-a': 'account', 'x-b': 'account-SECRET' } }).get('/'))
  expect(error.message).toBe(`GET ${url}/ answered 400: bad [hidden]`)
})

test('a printed site, model or credential shows no secret', () => {
  const url = 'http://user:SECRET@127.0.0.1/v1?key=SECRET'
  const api = site(url, { ...secrets, cache: httpCache(), proxy: 'http://user:SECRET@127.0.0.1:1' })
  const Person = api.model('person')
  const token = oauth2({ tokenUrl: 'http://127.0.0.1/token', clientId: 'id', clientSecret: 'SECRET' })
  const all = [api, Person, new Person(), Person.all(), basic('a', 'SECRET'), digest('a', 'SECRET'), token]
  expect(inspect(all, { depth: null })).not.toContain('SECRET')
  expect(JSON.stringify(api)).toBe('{"url":"http://127.0.0.1/v1"}')
})

test.each(['key-:token', 'v1;key=:token', ':token.json', ':region-:token'])(
  'a site-wide param inside the step %s is hidden',
  async (step) => {
    const { url } = await serve(() => ({ status: 404 }))
    const api = site(`${url}/${step}`, { params: { token: 'SECRET' } })
    const error = await failure(api.get('/x', { params: step.includes('region') ? { region: 'eu' } : {} }))
    expect(error.url).toBe(`${url}/${step}/x`)
  },
)
