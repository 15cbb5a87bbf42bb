// Guards between users. Each test fails once its guard is taken out.
import { resource, t } from 'resourcery'
import { bearerAuth, type ServeOptions } from 'resourcery/server'
import { describe, expect, test } from 'vitest'
import { memoryStore } from '../../src/server/store/memory-store.js'
import { FORM, idsOf, newService, run } from './running.js'

const [ana, bo] = [{ authorization: 'Bearer ana' }, { authorization: 'Bearer bo' }]
const scope = ({ user }) => ({ owner: user })
const signedIn = (options = {}) =>
  newService({ store: memoryStore(), authenticate: bearerAuth((name) => name), ...options })

const note = resource('note', {
  attributes: { diary: t.text().nullable().writeonly(), pin: t.string().nullable().writeonly(), text: t.string() },
})

/** Ana has the note 1, and Bo the notes 2 and 3. */
async function notes(options: ServeOptions = {}) {
  const app = signedIn().resources(note, { scope, ...options })
  for (const owner of ['ana', 'bo', 'bo'])
    await app.records(note, { owner }).create({ text: `of ${owner}`, pin: 'hush', diary: 'hush' })
  return { app, ...(await run(app)) }
}

const cursorOf = (order: string, place: unknown) => Buffer.from(JSON.stringify([order, place])).toString('base64url')

describe('a scope holds', () => {
  test.each([{}, { afterDestroy() {} }])("for a handler's records, whatever id it is given (%#)", async (callbacks) => {
    const act = { POST: ({ records, params }) => records[params.verb](1, { text: 'taken' }) }
    const { app, call } = await notes({ ...callbacks, collection: { act } })
    for (const verb of ['find', 'update', 'replace', 'delete'])
      expect((await call('POST /notes/act', { verb }, bo)).status).toBe(404)
    expect((await app.records(note).find(1)).text).toBe('of ana')
  })

  test('for a loop over the records, in a handler, a callback and a transaction', async () => {
    const seen = []
    const look = async ({ records }) => void seen.push(idsOf(await records.all()))
    const all = { POST: (context) => look(context).then(() => context.transaction(look)) }
    const { call } = await notes({ collection: { all }, afterSave: (context) => context.user && look(context) })
    await call('POST /notes/all', {}, ana)
    await call('PATCH /notes/1', { text: 'edited' }, ana)
    expect(seen).toEqual([[1], [1], [1]])
  })

  test('against an update that would hand a record to another user', async () => {
    const owned = resource('owned', { attributes: { owner: t.string() } })
    const { call } = await run(signedIn().resources(owned, { scope }))
    await call('POST /owneds', {}, ana)
    expect((await call('PATCH /owneds/1', { owner: 'bo' }, ana)).data.owner).toBe('ana')
  })

  test("against a cursor that names another user's record", async () => {
    const { call } = await notes()
    const from = async (id: number) =>
      (await call(`/notes?sort=text&cursor=${cursorOf('text,id', id)}`, undefined, bo)).status
    expect([await from(2), await from(1), await from(99)]).toEqual([200, 400, 400])
  })

  test('where its value is blank, which must not stand for the records that nobody owns', async () => {
    const draft = resource('draft', { attributes: { user_id: t.integer().nullable() } })
    const app = signedIn({ log() {} }).resources(draft, { scope: () => ({ user_id: '' }) })
    await app.records(draft).create({})
    expect((await (await run(app)).call('/drafts', undefined, ana)).status).toBe(500)
  })

  test("for a shallow child whose link only looks like its parent's key", async () => {
    const attributes = { note_id: t.string() }
    const reply = resource('reply', { prefix: '/notes/:note_id', shallow: true, attributes })
    const { app, call } = await notes()
    app.resources(reply)
    for (const note_id of ['1', '1-elsewhere']) await app.records(reply).create({ note_id })
    const statusOf = async (id: number) => (await call(`/replies/${id}`, undefined, ana)).status
    expect([await statusOf(1), await statusOf(2)]).toEqual([200, 404])
  })

  test('against a prefix that names another value for the same attribute', async () => {
    const file = resource('file', { prefix: '/users/:owner', attributes: {} })
    const { call } = await run(signedIn().resources(file, { scope }))
    expect((await call('POST /users/ana/files', {}, bo)).status).toBe(404)
  })

  test("against a body that spells a path's parameter as the code does", async () => {
    const card = resource('card', { keys: 'snake_case', prefix: '/teams/:team_name', attributes: {} })
    const { call } = await run(
      signedIn().resources(card, { authorize: ({ user, params }) => params.teamName === user }),
    )
    expect((await call('POST /teams/ana/cards?team_name=bo', {}, bo)).status).toBe(403)
  })
})

describe('what is hidden', () => {
  test('is in no feed, table, refusal or copy of a record', async () => {
    const { call } = await notes({
      member: { copy: { GET: ({ record }) => ({ values: Object.values(record), pin: record.pin }) } },
    })
    for (const path of ['.atom', '.csv', '.html', '/1/copy', '?nothing=1'])
      expect((await call(`/notes${path}`, undefined, ana)).text, path).not.toMatch(/hush|diary|\bpin\b|"ana"/)
  })

  test('cannot be guessed by a write, a filter or a cursor', async () => {
    const login = resource('login', {
      attributes: { pin: t.string().writeonly(), lock_version: t.integer().readonly() },
    })
    const { call } = await run(
      newService().resources(login, { actions: { index: ({ records }) => records.sort('pin') } }),
    )
    for (const pin of ['hush', 'quiet']) await call('POST /logins', { pin })
    expect((await call('PATCH /logins/1', { pin: 'hush' })).data.lock_version).toBe(1)
    for (const query of ['pin=hush', 'sort=pin']) expect((await call(`/logins?${query}`)).status).toBe(400)
    expect((await call(`/logins?cursor=${cursorOf('pin,id', ['m', 0])}`)).status).toBe(400)
    expect(idsOf((await call((await call('/logins?per_page=1')).next)).data)).toEqual([2])
  })

  test('is kept out of shared caches, and from a visitor who is not signed in', async () => {
    const { call } = await notes()
    const { headers } = await call('/notes', undefined, ana)
    expect([headers['cache-control'], headers.vary]).toEqual(['private, no-cache', 'Accept, Authorization, Cookie'])
    expect((await call('/openapi.json')).status).toBe(401)
  })
})

test("a form from another site cannot post with a user's credentials", async () => {
  const { call } = await run(newService().resources(note))
  const from = async (site: string) => (await call('POST /notes', 'text=a', { ...FORM, 'sec-fetch-site': site })).status
  expect([await from('cross-site'), await from('same-origin')]).toEqual([403, 201])
})

test('an Idempotency-Key is one for each user, issuer and path, also with no scope', async () => {
  const users = { a: { iss: 'x', sub: '1' }, b: { iss: 'y', sub: '1' } }
  const { call } = await run(signedIn({ authenticate: bearerAuth((name) => users[name]) }).resources(note))
  const send = (route: string, name: string) =>
    call(route, { text: 'a' }, { authorization: `Bearer ${name}`, 'idempotency-key': 'k' })
  expect([(await send('POST /notes', 'a')).data.id, (await send('POST /notes', 'b')).data.id]).toEqual([1, 2])
  expect((await send('PATCH /notes/2', 'a')).status).toBe(422)
})

describe('through a relation', () => {
  const link = resource('link', { attributes: { note_id: t.integer().references('note') } })

  /** One link to each note, which everyone may read. */
  async function links(rules: ServeOptions, own: ServeOptions = {}) {
    const { app, call } = await notes(rules)
    app.resources(link, own)
    for (const note_id of [1, 2, 3]) await app.records(link).create({ note_id })
    const shown = async (query = '') =>
      (await call(`/links?include=note${query}`, undefined, bo)).data.map(({ note }) => note?.id)
    return { app, call, shown }
  }

  test.each([
    [
      'the id in its path',
      { scope: ({ user, params }) => (params.id === '2' ? { owner: 'nobody' } : { owner: user }) },
    ],
    ['its URL', { authorize: ({ request }) => !request.url.endsWith('/notes/2') }],
    [
      'its record, and catches what it throws',
      {
        authorize(context) {
          try {
            return context.record.id !== 2
          } catch {
            return true
          }
        },
      },
    ],
  ])('a rule holds that reads %s', async (_, rules) => {
    expect(await (await links(rules)).shown()).toEqual([undefined, undefined, 3])
  })

  test('a filter asks authorize only of records that its own lead to', async () => {
    const asked = []
    const { app, call } = await links({ authorize: ({ record }) => asked.push(record.id) })
    await app.records(link).delete(3)
    expect(idsOf((await call('/links?note.text=of+bo', undefined, bo)).data)).toEqual([2])
    expect(asked).toEqual([2])
  })

  test("a rule is not told the other resource's query", async () => {
    const { shown } = await links({ scope: ({ user, params }) => ({ owner: params.as ?? user }) }, { params: ['as'] })
    expect(await shown('&as=ana')).toEqual([undefined, 2, 3])
  })

  test('a rule that reads its records is asked under each parent', async () => {
    const { app, call } = await notes({ scope: () => ({}) })
    const mark = resource('mark', {
      prefix: '/notes/:note_id',
      attributes: { note_id: t.integer().references('note'), by: t.string() },
    })
    app.resources(mark, { authorize: ({ records, user }) => records.where({ by: user }).count() })
    for (const [note_id, by] of [
      [1, 'ana'],
      [2, 'bo'],
    ])
      await app.records(mark).create({ note_id, by })
    expect((await call('/notes?include=marks', undefined, bo)).data.map(({ marks }) => idsOf(marks))).toEqual([
      [],
      [2],
      [],
    ])
  })

  test('a resource that is also served under /admin has the scope of the nearer path', async () => {
    const app = signedIn().resources(note, { path: '/admin' }).resources(note, { scope }).resources(link)
    await app.records(note, { owner: 'ana' }).create({ text: 'a' })
    expect((await (await run(app)).call('POST /links', { note_id: 1 }, bo)).status).toBe(422)
  })

  test('a reference that beforeSave returns is checked in the scope too', async () => {
    const { call } = await links({}, { params: ['to'], beforeSave: ({ params }) => ({ note_id: params.to ?? 2 }) })
    expect((await call('POST /links?to=1', { note_id: 2 }, bo)).data.errors).toEqual({ note_id: ['must exist'] })
  })

  test('children with a handler of their own cannot be nested', async () => {
    const app = signedIn()
      .resources(note, { nested: ['links'] })
      .resources(link, { actions: { destroy() {} } })
    await expect(app.ready()).rejects.toThrow('their own destroy handler')
  })
})
