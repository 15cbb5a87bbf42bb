import { resource, t } from 'resourcery'
import { expect, it } from 'vitest'
import { newService, run, task, warnings } from './running.js'

it("keeps each of a handler's cookies under an Idempotency-Key, and in its replay", async () => {
  const cookies = ['a=1; Expires=Wed, 01 Jan 2031 00:00:00 GMT', 'b=2']
  const create = () => new Response('made', { headers: cookies.map((cookie) => ['set-cookie', cookie]) })
  const { url } = await run(newService().resources(task, { actions: { create } }))
  for (const _ of ['first', 'replay']) {
    const { headers } = await fetch(`${url}/tasks`, { method: 'POST', headers: { 'idempotency-key': 'k' } })
    expect(headers.getSetCookie()).toEqual(cookies)
  }
})

it.each([
  ['adds a field', ({ record }) => ({ ...record, loud: record.title.toUpperCase() })],
  ['edits the record in place', ({ record }) => Object.assign(record, { title: 'shown' })],
  ['writes to the record', ({ record, records }) => records.update(record.id, { priority: 1 })],
])('takes the ETag of a show handler that %s as If-Match', async (_, show) => {
  const { call } = await run(newService().resources(task, { actions: { show } }))
  await call('POST /tasks', { title: 'a' })
  const { etag } = (await call('/tasks/1')).headers
  expect((await call('/tasks/1', undefined, { 'if-none-match': etag })).status).toBe(304)
  expect((await call('PATCH /tasks/1', { title: 'b' }, { 'if-match': etag })).status).toBe(200)
  expect((await call('PATCH /tasks/1', { title: 'c' }, { 'if-match': etag })).status).toBe(412)
})

it("warns once where an index handler's array ignores the query", async () => {
  const told = warnings()
  const logged = []
  const app = newService({ log: ({ warning }) => warning && logged.push(warning) })
  const { call } = await run(
    app.resources(task, { params: ['done'], actions: { index: ({ records }) => records.all() } }),
  )
  await call('/tasks?done=true&format=json')
  expect(told).toEqual([])
  for (const query of ['title=a', 'sort=title']) await call(`/tasks?${query}`)
  expect(told).toEqual([expect.stringMatching(/Return the query.*computed/)])
  expect(logged).toHaveLength(1)
})

it('gives the query on its own, since in params the body wins', async () => {
  const echo = ({ params, query }) => [params.dryRun, query]
  const app = newService().resources(resource('job', { keys: 'snake_case', attributes: { name: t.string() } }), {
    collection: { echo: { POST: echo } },
  })
  const { call } = await run(app)
  expect((await call('POST /jobs/echo?dry_run=query', { dry_run: 'body', more: 1 })).data).toEqual([
    'body',
    { dry_run: 'query' },
  ])
})

it('names the attribute of a unique clash in a 409', async () => {
  const page = resource('page', {
    keys: 'snake_case',
    attributes: { siteId: t.integer(), urlSlug: t.string().unique() },
  })
  const { call } = await run(newService().resources(page, { uniqueWithin: ['siteId'], columns: { urlSlug: 'slug' } }))
  const body = { site_id: 1, url_slug: 'a' }
  await call('POST /pages', body)
  const { status, data } = await call('POST /pages', body)
  expect([status, data.title, data.errors]).toEqual([409, 'Conflict', { url_slug: ['has already been taken'] }])
  expect((await call('POST /pages.xml', body)).text).toMatch(/<problem.*<error>Url slug has already been taken</s)
})
