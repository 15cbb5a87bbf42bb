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
    [{ ok: false, error: 'no', needed: 'write' }, { base: ['no'] }],
    [{ status: false, message: 'no' }, { base: ['no'] }],
    [{ status: 'fail', data: { name: 'is blank' } }, { name: ['is blank'] }],
    [{ code: 500, msg: 'no' }, { base: ['no'] }],
    [{ retCode: 10001, retMsg: 'no', result: {} }, { base: ['no'] }],
    [{ 'Error Message': 'no' }, { base: ['no'] }],
    [{ error: 6, message: 'no' }, { base: ['no'] }],
    [{ response: { error: { message: 'no' } } }, { base: ['no'] }],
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
    { uuid: 'a', error: 'disk full' },
    { item_id: 1, success: false },
    { error_code: 0, error_msg: 'Done', name: 'a' },
  ])('%j is none', async (body) => {
    const { Item, warnings } = await server({ body })
    expect((await Item.find(1)).id).toBe(1)
    expect(await Item.existing({ id: 1 }).destroy()).toBe(true)
    expect(warnings).toEqual([])
  })

  test.each([{ status: 'error' }, { errors: { name: ['is blank'] }, item: { id: null } }, { error: 'no', took: 3 }])(
    '%j makes save false',
    async (body) => expect((await (await server({ body })).Item.create({ name: 'a' })).isNew).toBe(true),
  )

  test('only warns where it may be a record with no id, or one has been created', async () => {
    const created = { status: 201, headers: { location: '/notes/4' }, body: { errors: ['Mail was not sent'] } }
    const { api, Item, warnings } = await server({ body: { name: 'a', error: 'disk full' } }, created)
    expect((await Item.find(1)).error).toBe('disk full')
    expect((await api.model('note').create({})).id).toBe(4)
    expect(warnings).toEqual(Array(2).fill(expect.stringContaining('may report a failure')))
  })

  test('is none in a singleton, a template, or the list that envelope names', async () => {
    const bodies = [{ ok: false, uptime: 3 }, { id: null, success: false }, { errors: [{ message: 'a' }] }]
    const { api, Item, warnings } = await server(...bodies.map((body) => ({ body })))
    expect((await api.model('health', { singleton: true }).find()).ok).toBe(false)
    expect((await Item.build()).success).toBe(false)
    expect(await Item.with({ envelope: 'errors' }).all()).toHaveLength(1)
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

test('a save whose values the server normalises, or a model whose saves have worked, gives no warning', async () => {
  const body = { id: 1, phone: '5551234', price: '10.0', at: '2030-01-01T00:00:00.000Z', done: true, tag_ids: [1, 2] }
  const { Item, warnings } = await server({ body }, { body }, { body: { ...body, phone: '1' } })
  const item = await Item.find(1)
  await item.update({ phone: '555-1234', price: 10, at: '2030-01-01T00:00:00Z', done: '1', tag_ids: [2, 1] })
  await item.update({ phone: '1' })
  await item.update({ price: 11 })
  expect(warnings).toEqual([])
})

describe('a 202', () => {
  test('whose body links to a job gives a create no id', async () => {
    const { Item } = await server({ status: 202, body: { id: 77, url: '/jobs/77' } })
    expect((await Item.create({})).id).toBeUndefined()
  })

  test.each([{}, { status: 'pending' }, { id: 77 }])('with %j is not the record that find asked for', async (body) => {
    const { Item } = await server({ status: 202, body })
    await expect(Item.find(1)).rejects.toThrow(/not ready/)
  })

  test.each([
    ['/jobs/77', undefined],
    ['/jobs/77/status', undefined],
    ['/jobs?id=77', undefined],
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

  test("is retried as a PUT is, and takes a gateway's 403 for a missing PATCH", async () => {
    const busy = { status: 503, headers: { 'retry-after': '0' } }
    const { api, requests } = await scripted({ retry: {} }, busy, { status: 403 }, { status: 204 })
    expect(await api.model('item', { attributes }).existing({ id: 1 }).update({ name: 'a' })).toBe(true)
    expect(requests.map(({ method }) => method)).toEqual(['PATCH', 'PATCH', 'PUT'])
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

describe("an embedded child's edit", () => {
  async function family() {
    const body = { id: 1, parts: [{ id: 5, bolts: [{ id: 7, size: 1 }] }] }
    const { api, Item, sent } = await scripted({ update: 'patch' }, { body }, { status: 204 })
    const item = await Item.find(1)
    const [part] = await item.hasMany(api.model('part'))
    return { api, item, part, sent }
  }

  test.each(['line_item', 'lineItem', 'LineItem'])('goes out from inside the wrapper %s', async (wrapper) => {
    const body = { id: 1, line_items: [{ [wrapper]: { id: 5, quantity: 1 } }] }
    const { api, Item, sent } = await scripted({ update: 'patch' }, { body }, { status: 204 })
    const item = await Item.find(1)
    const [line] = await item.hasMany(api.model('line_item'))
    line.quantity = 9
    await item.save()
    expect(sent().item.line_items).toEqual([{ [wrapper]: { id: 5, quantity: 9 } }])
  })

  test('goes out from any depth, even if a callback made it', async () => {
    const { api, item, part, sent } = await family()
    const [bolt] = await part.hasMany(api.model('bolt'))
    item.beforeSave = () => bolt.load({ size: 2 })
    await item.save()
    expect(sent().item.parts).toEqual([{ id: 5, bolts: [{ id: 7, size: 2 }] }])
  })

  test('is not sent again where the child saves it, or nested does', async () => {
    const { item, part, sent } = await family()
    await part.update({ name: 'a' })
    await item.update({ name: 'b' })
    expect(sent().item).toEqual({ name: 'b' })
    await item.save({ nested: { parts: [part.load({ name: 'c' })] } })
    expect(sent().item).toEqual({ parts_attributes: [{ id: 5, name: 'c' }] })
  })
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
  { message: { id: 1, name: 'a' }, status: 'ok' },
  { Items: [{ id: 1, name: 'a' }] },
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

  test('that gives such a promise without being async is one too', async () => {
    class Item extends (await server({ status: 204 })).api.model('item', { timeout: 20 }) {
      beforeSave() {
        return tick().then(() => this.save())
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
