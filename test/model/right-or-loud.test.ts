import { DecodeError, ResourceNotFound, t, UsageError } from 'resourcery'
import { CookieJar } from 'tough-cookie'
import { describe, expect, test } from 'vitest'
import { scripted } from '../conventions/site.js'
import { xml } from './script.js'

const server = (...answers) => scripted({}, ...answers)
const attributes = { name: t.string(), note: t.string().nullable() }

describe('a success whose body reports a failure', () => {
  test.each([
    [{ ok: false, error: 'no' }, { base: ['no'] }],
    [{ success: false, message: 'no' }, { base: ['no'] }],
    [{ errors: { name: ['is blank'] } }, { name: ['is blank'] }],
    [{ success: false, errors: [{ code: 7, message: 'no' }], result: null }, { base: ['no'] }],
    [{ status: 'error', message: 'no' }, { base: ['no'] }],
    [{ stat: 'fail', code: 1, message: 'no' }, { base: ['no'] }],
    [{ errcode: 40013, errmsg: 'no' }, { base: ['no'] }],
    [{ error: { code: 100, message: 'no' } }, { base: ['no'] }],
    [{ isSuccess: false, errorMessage: 'no', data: null }, { base: ['no'] }],
    [{ ok: false, error_code: 400, description: 'no' }, { base: ['no'] }],
  ])('%j makes save false, and the other calls throw', async (body, messages) => {
    const { Item } = await server({ body })
    const item = await Item.create({ name: 'a' })
    expect([item.isNew, item.errors.toJSON()]).toEqual([true, messages])
    const stored = Item.existing({ id: 1 })
    expect(await stored.update({ name: 'a' })).toBe(false)
    expect(stored.changes).toEqual({ name: [undefined, 'a'] })
    for (const call of [() => Item.find(1), () => stored.destroy(), () => Item.delete(1), () => Item.all()])
      await expect(call()).rejects.toThrow(/reports a failure/)
    expect(stored.isPersisted).toBe(true)
  })

  test('is seen in XML, and beside an empty list', async () => {
    const { Item } = await server(xml('<response><success>false</success></response>'), {
      body: { success: false, data: [] },
    })
    await expect(Item.find(1)).rejects.toThrow(DecodeError)
    await expect(Item.all()).rejects.toThrow(DecodeError)
  })

  test.each([
    { id: 1, error: 'disk full', ok: false },
    { item: { id: 1 }, errors: ['a remark'] },
    { ok: true, error: null },
    { errors: [], error: '', errcode: 0, errmsg: 'ok' },
    { status: 'failed', started: '2030' },
  ])('%j is none', async (body) => {
    const { Item, warnings } = await server({ body })
    expect((await Item.find(1)).id).toBe(1)
    expect(await Item.existing({ id: 1 }).destroy()).toBe(true)
    expect(warnings).toEqual([])
  })

  test('is none where the attribute is declared or sent, or the call is a custom one', async () => {
    const { api, Item } = await server({ body: { error: 'disk full' } })
    expect((await api.model('item', { attributes: { error: t.string() } }).find(1)).error).toBe('disk full')
    expect(await Item.existing({ id: 1 }).update({ error: 'disk full' })).toBe(true)
    expect(await Item.invoke('GET', 'health')).toEqual({ error: 'disk full' })
  })
})

describe('a wrapped write that the server ignored', () => {
  const old = { body: { id: 1, name: 'a', note: null } }

  test('warns once, and names convention', async () => {
    const { Item, warnings } = await server(old)
    for (const name of ['b', 'c']) await (await Item.find(1)).update({ name })
    expect(warnings).toEqual([expect.stringContaining('convention')])
  })

  test.each([
    [{ root: true }, { name: 'b' }],
    [{}, { name: ' A ', note: '' }],
    [{}, { password: 'secret' }],
  ])('is not suspected with %j for %j', async (options, edit) => {
    const { Item, warnings } = await scripted(options, old)
    await (await Item.find(1)).update(edit)
    expect(warnings).toEqual([])
  })
})

describe('a 202', () => {
  test.each([{}, { status: 'pending' }, { id: 77 }])('with %j is not the record that find asked for', async (body) => {
    const { Item } = await server({ status: 202, body })
    await expect(Item.find(1)).rejects.toThrow(/not ready/)
  })

  test.each([
    ['/jobs/77', undefined],
    ['/jobs/77/status', undefined],
    ['/items/77', 77],
    ['/items/77/status', 77],
    ['/jobs/5', 77],
  ])('with the Location %s gives a create the id %s', async (location, id) => {
    const { Item } = await server({ status: 202, headers: { location }, body: { id: 77, status: 'queued' } })
    expect((await Item.create({ name: 'a' })).id).toBe(id)
  })
})

test('a record that was found by another number than its id warns, and one found by a slug does not', async () => {
  const { Item, warnings } = await server({ body: { id: 41, iid: 3, slug: 'a' } })
  await Item.find('a')
  expect(warnings).toEqual([])
  await Item.find(3)
  expect(warnings).toEqual([expect.stringContaining("primaryKey: 'iid'")])
})

test('the template at /items/new is no stored record', async () => {
  const { Item } = await server(...Array(3).fill({ body: { id: null, name: null } }), { body: { id: 'new' } })
  expect([await Item.findOrNull('new'), await Item.exists('new')]).toEqual([null, false])
  await expect(Item.find('new')).rejects.toThrow(ResourceNotFound)
  expect(await Item.exists('new')).toBe(true)
})

describe('an update of a record that was stated in part', () => {
  test('goes by PATCH, and by PUT where the server has none', async () => {
    const { api, calls, sent } = await server({ status: 204 }, { status: 405 }, { status: 204 })
    const Item = api.model('item', { attributes })
    for (const id of [1, 2]) expect(await Item.existing({ id }).update({ name: 'a' })).toBe(true)
    expect(calls()).toEqual(['PATCH /items/1.json', 'PATCH /items/2.json', 'PUT /items/2.json'])
    expect(sent()).toEqual({ item: { id: 2, name: 'a' } })
  })

  test('goes by PUT where it is whole, or PUT was chosen', async () => {
    const { api, requests } = await server({ status: 204 })
    const Item = api.model('item', { attributes })
    await Item.existing({ id: 1 }).update({ name: 'a', note: null })
    await Item.with({ update: 'put' }).existing({ id: 1 }).update({ name: 'a' })
    expect(requests.map(({ method }) => method)).toEqual(['PUT', 'PUT'])
  })
})

test.each(['put', 'patch'])("an embedded child's edit goes out with its parent's %s, once", async (update) => {
  const body = {
    id: 1,
    parts: [
      { id: 5, unit_price: 1 },
      { id: 6, unit_price: 2 },
    ],
    owner: { name: 'a' },
  }
  const { api, Item, sent } = await scripted({ update }, { body }, { status: 204 })
  const item = await Item.find(1)
  const [, part] = await item.hasMany(api.model('part', { keys: 'snake_case' }))
  part.unitPrice = 3
  ;(await item.hasOne(api.model('owner'))).name = 'b'
  await item.save()
  expect(sent().item).toMatchObject({ parts: [body.parts[0], { id: 6, unit_price: 3 }], owner: { name: 'b' } })
  item.parts[1].unit_price = 4
  await item.save()
  expect(sent().item.parts[1].unit_price).toBe(4)
})

test('a class field that erases a given value is refused, and says to use declare', async () => {
  const { api, sent } = await server({ body: { id: 1 } })
  class Item extends api.model('item') {
    name = undefined
  }
  await expect(Item.create({ name: 'a' })).rejects.toThrow(/declare name/)
  await Object.assign(new Item(), { name: 'b' }).save()
  expect(sent()).toEqual({ item: { name: 'b' } })
})

test('an attribute that is set to undefined warns that null clears a value', async () => {
  const { Item, warnings } = await server({ body: { id: 1, note: 'a' } })
  const item = await Item.find(1)
  await item.update({ note: undefined })
  expect(warnings).toEqual([])
  item.note = undefined
  await item.save()
  expect(warnings).toEqual([expect.stringContaining('null clears')])
})

test.each([
  { thing: { id: 1, name: 'a' } },
  { result: { thing: { id: 1, name: 'a' } } },
  { data: { id: '1', type: 'items', attributes: { name: 'a' } } },
  { id: 'rec1', fields: { name: 'a' } },
])('attributes that stand in the unknown wrapper of %j are an error that names the options', async (body) => {
  const { api } = await server({ body }, { body: [body.data ?? body] })
  const Item = api.model('item', { attributes })
  await expect(Item.find(1)).rejects.toThrow(/envelope or convention/)
  await expect(Item.all()).rejects.toThrow(/envelope or convention/)
})

test("a model's own header wins over its site's when an association reaches it, and a user's wins over both", async () => {
  const { api, requests } = await server({ body: { id: 2 } })
  const scoped = api.with({ headers: { 'x-api-version': '1' } })
  const [Book, Author] = [scoped.model('book'), scoped.model('author', { headers: { 'x-api-version': '2' } })]
  const book = { id: 1, author_id: 2 }
  await Book.existing(book).belongsTo(Author)
  await Book.with({ headers: { 'x-user': 'a' } })
    .existing(book)
    .belongsTo(Author)
  await Book.with({ headers: { 'x-api-version': '3' } })
    .existing(book)
    .belongsTo(Author)
  await Book.existing(book).belongsTo(api.model('author', { headers: { 'x-api-version': '4' } }))
  expect(requests.map(({ headers }) => headers['x-api-version'])).toEqual(['2', '2', '3', '1'])
  expect(requests[1].headers['x-user']).toBe('a')
})

test.each([
  ['/files{/name}', { name: 'a/b' }, '/files/a%2Fb'],
  ['/files{/name}{?page}', {}, '/files'],
  ['/files/{+path}{.kind}', { path: 'a/b c', kind: 'json' }, '/files/a/b%20c.json'],
  ['/files{/steps*}{;v}', { steps: ['a', 'b'], v: 2, page: 3 }, '/files/a/b;v=2?page=3'],
])('the link template %s is filled from %j', async (href, params, path) => {
  const { Item, calls } = await server({ body: { id: 1, _links: { file: { href } } } })
  await (await Item.find(1)).follow('file', { params })
  expect(calls()[1]).toBe(`GET ${path}`)
})

test('an action that starts with a colon joins the path with it', async () => {
  const { Item, calls } = await scripted({ suffix: false }, { body: {} })
  await Item.existing({ id: 1 }).invoke('POST', ':publish')
  await Item.invoke('GET', ':search')
  expect(calls()).toEqual(['POST /items/1:publish', 'GET /items:search'])
})

test("a user's cookie jar follows a record into its associations", async () => {
  const { Book, Author, requests, url } = await server({ body: { id: 2 } })
  const cookies = new CookieJar()
  await cookies.setCookie('session=ada', url)
  await Book.with({ cookies }).existing({ id: 1, author_id: 2 }).belongsTo(Author)
  expect(requests[0].headers.cookie).toBe('session=ada')
})

describe('a copy', () => {
  test('by $copy is the same stored record with its changes, and the original stays', async () => {
    const { Item, calls, sent } = await scripted(
      { update: 'patch' },
      { body: { id: 1, name: 'a', tags: ['x'] } },
      { status: 204 },
    )
    const item = await Item.find(1)
    item.name = 'b'
    const copy = item.$copy()
    copy.tags.push('y')
    await copy.save()
    expect([calls()[1], sent()]).toEqual(['PATCH /items/1.json', { item: { name: 'b', tags: ['x', 'y'] } }])
    expect([copy.equals(item), copy.changes, item.tags, item.changes]).toEqual([true, {}, ['x'], { name: ['a', 'b'] }])
  })

  test('of its properties alone, as lodash makes, names $copy', async () => {
    const item = (await server()).Item.existing({ id: 1 })
    await expect(Object.assign(Object.create(Object.getPrototypeOf(item)), item).save()).rejects.toThrow(/\$copy/)
  })
})

describe('a callback before a save', () => {
  const tick = () => new Promise((resolve) => setTimeout(resolve, 1))

  test.each([
    (item) => item.save(),
    (item) => tick().then(() => item.update({ name: 'a' })),
    (item) => tick().then(() => item.destroy()),
  ])('that awaits a write of its own record is a UsageError (%#)', async (write) => {
    class Item extends (await server({ status: 204 })).api.model('item') {
      async beforeSave() {
        await write(this)
      }
    }
    await expect(Item.existing({ id: 1 }).save()).rejects.toThrow(UsageError)
  })

  test('that is slow holds up the saves of others, which then go on', async () => {
    const { api, calls } = await server({ status: 204 })
    let wait = 600
    class Item extends api.model('item') {
      async beforeSave() {
        await new Promise((resolve) => setTimeout(resolve, wait))
        wait = 0
      }
    }
    const item = Item.existing({ id: 1 })
    expect(await Promise.all([item.save(), item.save()])).toEqual([true, true])
    expect(calls()).toHaveLength(2)
  })
})
