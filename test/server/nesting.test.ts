import { resource, t, UsageError } from 'resourcery'
import { bearerAuth, sqlStore } from 'resourcery/server'
import { describe, expect, it } from 'vitest'
import { checkParentKeys } from './parent-keys.js'
import { newService, run, sqliteFile } from './running.js'

const authenticate = bearerAuth((name) => name)
const [ana, bo] = [{ authorization: 'Bearer ana' }, { authorization: 'Bearer bo' }]
const scope = ({ user }) => ({ owner: user })
const project = resource('project', { primaryKey: 'slug', attributes: { slug: t.string() } })
const card = resource('card', { prefix: '/projects/:project_id', attributes: { body: t.string() } })
const remark = resource('remark', { prefix: '/projects/:project_id/cards/:card_id', attributes: { body: t.string() } })

/** Each user has a project of their own name, with one card and one remark. */
async function start(options = {}) {
  const errors = []
  const app = newService({ authenticate, log: ({ error }) => error && errors.push(error) })
  const { call } = await run(
    app
      .resources(project, { scope, ...options })
      .resources(card)
      .resources(remark),
  )
  for (const [at, [slug, user]] of Object.entries({ ana, bo }).entries()) {
    await call('POST /projects', { slug }, user)
    await call(`POST /projects/${slug}/cards`, { body: slug }, user)
    await call(`POST /projects/${slug}/cards/${at + 1}/remarks`, { body: slug }, user)
  }
  return { app, call, errors }
}

describe('recordsOf a nested resource', () => {
  it.each([
    [card, undefined],
    [remark, undefined],
    [remark, { card_id: 1 }],
    [card, { project_id: null }],
  ])('needs all of the prefix under a scoped parent (%#)', async (definition, prefix) => {
    const { call, errors } = await start({
      collection: { all: { GET: ({ recordsOf }) => recordsOf(definition, prefix) } },
    })
    expect((await call('/projects/all', undefined, bo)).status).toBe(500)
    expect(errors).toEqual([expect.any(UsageError)])
    expect(errors[0].message).toContain('recordsOf needs project_id')
  })

  it('checks each parent as a request would, and sets the prefix on a write', async () => {
    const { call } = await start({
      collection: {
        read: { POST: ({ recordsOf, params }) => recordsOf(remark, params) },
        add: { POST: async ({ recordsOf, params }) => (await recordsOf(card, params)).create({ body: 'new' }) },
      },
    })
    const read = (params) => call('POST /projects/read', params, bo)
    expect((await read({ project_id: 'bo', card_id: 2 })).data).toEqual([{ id: 2, body: 'bo', card_id: 2 }])
    for (const project_id of ['ana', 'bo']) expect((await read({ project_id, card_id: 1 })).status).toBe(404)
    const add = (project_id) => call('POST /projects/add', { project_id }, { ...bo, 'idempotency-key': project_id })
    expect((await add('ana')).status).toBe(404)
    expect(await add('bo')).toMatchObject({ status: 201, data: { project_id: 'bo' } })
  })

  it('knows the address of a record that it creates two steps down', async () => {
    const add = async ({ recordsOf, record }) =>
      (await recordsOf(remark, { project_id: record.slug, card_id: 2 })).create({ body: 'new' })
    const { call } = await start({ member: { add: { POST: add } } })
    const { status, headers } = await call('POST /projects/bo/add', undefined, bo)
    expect([status, headers.location]).toEqual([201, expect.stringMatching(/\/projects\/bo\/cards\/2\/remarks\/3$/)])
  })

  it('gives every record where nothing above has a scope', async () => {
    const { call } = await start({ scope: undefined, collection: { all: { GET: ({ recordsOf }) => recordsOf(card) } } })
    expect((await call('/projects/all', undefined, bo)).data).toHaveLength(2)
  })
})

describe("a deleted parent's key", () => {
  it('cannot be taken while its children remain', async () => {
    const { app, call } = await start()
    expect((await call('DELETE /projects/ana', undefined, ana)).status).toBe(204)
    expect(await call('POST /projects', { slug: 'ana' }, bo)).toMatchObject({
      status: 409,
      data: { detail: 'A deleted project had this slug, and its cards remain; choose another' },
    })
    expect((await call('/projects/ana/cards', undefined, bo)).status).toBe(404)
    await app.records(card).delete(1)
    expect((await call('POST /projects', { slug: 'ana' }, bo)).status).toBe(201)
    expect((await call('/projects/ana/cards/1/remarks', undefined, bo)).status).toBe(404)
  })

  it('can be taken where nothing has a scope', async () => {
    const { call } = await start({ scope: undefined })
    await call('DELETE /projects/ana', undefined, ana)
    expect((await call('POST /projects', { slug: 'ana' }, ana)).status).toBe(201)
  })
})

it("keeps Idempotency-Keys apart by the parent's scope", async () => {
  const app = newService().resources(project, { scope: ({ request }) => ({ tenant: request.headers.get('tenant') }) })
  const { call } = await run(app.resources(card))
  const post = (slug, tenant) => call(`POST /projects/${slug}/cards`, { body: 'x' }, { tenant, 'idempotency-key': 'k' })
  for (const slug of ['a', 'b']) await call('POST /projects', { slug }, { tenant: slug })
  expect([(await post('a', 'a')).status, (await post('a', 'b')).status, (await post('b', 'b')).status]).toEqual([
    201, 404, 201,
  ])
})

it.each([[{}], [{ board_id: t.integer() }]])('takes a friendly id at every step of a prefix (%#)', async (declared) => {
  const attributes = { body: t.string() }
  const app = newService()
    .resources(resource('board', { attributes }))
    .resources(resource('list', { prefix: '/boards/:board_id', shallow: true, attributes }))
    .resources(
      resource('item', { prefix: '/boards/:board_id/lists/:list_id', attributes: { ...attributes, ...declared } }),
    )
  const { call } = await run(app)
  for (const path of ['/boards', '/boards/1/lists', '/boards/1-plans/lists/1-soon/items'])
    expect((await call(`POST ${path}`, { body: 'x' })).status).toBe(201)
  expect((await call('/boards/1/lists/1/items')).data).toHaveLength(1)
})

describe('a resource under a scope that cannot reach it', () => {
  const profile = resource('profile', { singleton: true, attributes: { name: t.string() } })
  const photo = resource('photo', { prefix: '/profile', attributes: { body: t.string() } })

  it.each([
    [profile, photo, '/profile/photos'],
    [project, remark, '/projects/ana/cards/1/remarks'],
  ])('is refused until it has its own (%#)', async (upper, lower, path) => {
    const serve = (options) =>
      newService({ authenticate, log() {} })
        .resources(lower, options)
        .resources(upper, { scope })
    await expect(serve({}).ready()).rejects.toThrow(`The scope of ${upper.name} does not guard`)
    expect((await (await run({ fetch: serve({}).fetch })).call(path, undefined, bo)).status).toBe(500)
    expect((await (await run(serve({ scope }))).call(path, undefined, bo)).data).toEqual([])
  })
})

it('does not take a shallow resource that is nested in its own kind for its own parent', async () => {
  const reply = resource('reply', { prefix: '/replies/:reply_id', shallow: true, attributes: { body: t.string() } })
  const { call } = await run(newService().resources(reply))
  await call('POST /replies/0/replies', { body: 'first' })
  expect((await call('/replies/1')).data).toMatchObject({ body: 'first' })
})

describe("a parent's key in another spelling", () => {
  it('leads to the same children where the column ignores letter case, and never to a later holder', async () => {
    const { path } = sqliteFile('create table projects (id text primary key collate nocase, owner text)')
    const { app, call, card, bo } = await checkParentKeys(sqlStore(path), 'atlas', 'ATLAS')
    const { id } = await app.records(card).create({ project_id: 'bOrEaS', body: 'left behind' })
    expect((await call('POST /projects', { id: 'boreas' }, bo)).status).toBe(409)
    expect((await call(`/cards/${id}`, undefined, bo)).status).toBe(404)
  })

  it("is another user's key where the column tells the two apart", async () => {
    const { call } = await start()
    expect((await call('POST /projects', { slug: 'ANA' }, bo)).status).toBe(201)
    expect((await call('/projects/ANA/cards', undefined, bo)).data).toEqual([])
  })
})
