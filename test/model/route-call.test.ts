import { bearer, MissingPrefixParam, rest, site, t, UsageError } from 'resourcery'
import { expect, test } from 'vitest'
import { json, script } from './script.js'

test("a record's route takes its id and prefix, and renames and unwraps nothing", async () => {
  const { api, calls, sent } = await script(json('{"number":7,"owner":{"id":1}}'), json('{"data":{"due_on":1}}'))
  const Issue = api.model('issue', {
    convention: rest,
    prefix: '/repos/:owner',
    primaryKey: 'number',
    attributes: { number: t.integer(), owner: t.json(), label: t.string().from('name') },
  })
  const issue = await Issue.find(7, { params: { owner: 'a/b' } })
  const params = { tag: '..x?', id: 9 }
  expect(await issue.invoke('POST /repos/:owner/issues/:id/tags/:tag:lock', { params, body: { label: 'x' } })).toEqual({
    data: { due_on: 1 },
  })
  expect(calls()[1]).toBe('POST /repos/a%2Fb/issues/7/tags/..x%3F:lock?id=9')
  expect(sent()).toEqual({ label: 'x' })
})

test("an association's path takes the prefix before an attribute of the same name", async () => {
  const { api, calls, Item } = await script(json('{"id":7,"owner":{"id":1}}'), json('[]'))
  const repo = await api.model('repo', { prefix: '/:owner' }).find(7, { params: { owner: 'ada' } })
  await repo.hasMany(Item, { from: '/:owner/repos/:id/stars' })
  expect(calls()[1]).toBe('GET /ada/repos/7/stars')
})

test("a class's and a site's route are filled from params, with their own options", async () => {
  const { url, calls, requests } = await script(json('{"id":1,"at":"2030-01-31T00:00:00Z"}'))
  const api = site(`${url}/:tenant`, { params: { tenant: 'acme' } })
  const Item = api.model('item')
  const item = await Item.with({ auth: bearer('secret') }).invoke('GET /file{n}.json', {
    params: { n: 2 },
    returns: Item,
  })
  expect(item).toBeInstanceOf(Item)
  expect(requests[0].headers.authorization).toBe('Bearer secret')
  const returns = t.object({ at: t.datetime() })
  const result = await api.invoke('GET /jobs/:id', { params: { id: 3, a: [1, 2] }, arrays: 'comma', returns })
  expect(result.at).toEqual(new Date('2030-01-31'))
  expect(calls()).toEqual(['GET /acme/file2.json', 'GET /acme/jobs/3?a=1,2'])
})

test('format says how the body of one call is written, and not what is asked for', async () => {
  const { api, requests } = await script(json('{}'))
  await api.invoke('POST /a', { body: { a: [1] }, format: 'form', arrays: 'repeat' })
  await api.invoke('POST /a', { body: 'text', format: 'json' })
  await api.invoke('POST /a', { body: { a: 1 }, format: 'multipart' })
  const [form, text, multipart] = requests
  expect([form.body, form.headers.accept, text.body]).toEqual(['a=1', 'application/json', '"text"'])
  expect(multipart.headers['content-type']).toMatch(/^multipart\/form-data; boundary=/)
  expect(multipart.body).toContain('name="a"\r\n\r\n1\r\n')
})

test('t.text() and t.binary() take the body as it is', async () => {
  const { api } = await script(json('{"a": 1}'))
  expect(await api.invoke('GET /a', { returns: t.text() })).toBe('{"a": 1}')
  expect(await api.invoke('GET /a', { returns: t.binary() })).toEqual(new TextEncoder().encode('{"a": 1}'))
})

test('a route that is incomplete, or leaves the site, is not sent', async () => {
  const { api, Item, requests } = await script(json('{}'))
  await expect(new Item().invoke('POST /items/:id/lock')).rejects.toThrow(MissingPrefixParam)
  await expect(api.invoke('GET /a/:name', { params: { name: '..' } })).rejects.toThrow(UsageError)
  await expect(api.invoke('GET /a/../b')).rejects.toThrow(UsageError)
  await expect(api.invoke('GET a')).rejects.toThrow('A route is a method and a path')
  expect(requests).toEqual([])
})
