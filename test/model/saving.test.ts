import {
  DecodeError,
  NetworkError,
  PreconditionFailed,
  Redirection,
  ResourceConflict,
  ServerError,
  site,
  t,
  UsageError,
} from 'resourcery'
import { describe, expect, test } from 'vitest'
import { serve } from '../support/server.js'
import { held, json, script, xml } from './script.js'

describe('the reply to a save', () => {
  test.each([
    ['/api/items/7.json?x=1', 7, '/items/7.json'],
    ['/api/items/v1.2', 'v1.2', '/items/v1.2.json'],
    ['/api/items/a%20b/', 'a b', '/items/a%20b.json'],
  ])('gives the id in Location: %s, and the next save updates', async (location, id, path) => {
    const { Item, calls } = await script({ status: 201, headers: { location } }, { status: 204 })
    const item = await Item.create({ name: 'a' })
    expect([item.id, item.isPersisted, item.changes]).toEqual([id, true, {}])
    await item.save()
    expect(calls()).toEqual(['POST /items.json', `PUT ${path}`])
  })

  test('leaves a record the id that it was given', async () => {
    const { Item, calls } = await script({ status: 201 })
    const item = await Item.create({ id: 'mine' })
    expect([calls(), item.id, item.isPersisted]).toEqual([['POST /items.json'], 'mine', true])
  })

  test('that names no id never leads to a second POST', async () => {
    const { Item, requests } = await script({ status: 202, headers: { location: '/jobs/9' } })
    const item = await Item.create({ name: 'a' })
    await expect(item.save()).rejects.toThrow(/the server did not give one/)
    expect(requests).toHaveLength(1)
  })

  test.each([{ status: 202 }, { status: 204 }, { status: 202, body: { id: 'job-9', name: 'queued' } }])(
    '%j is success, and the attributes stay',
    async (answer) => {
      const { Item } = await script(answer)
      const item = Item.existing({ id: 1, name: 'a', size: 2 })
      expect(await item.update({ name: 'b' })).toBe(true)
      expect([{ ...item }, item.changes]).toEqual([{ id: 1, name: 'b', size: 2 }, {}])
    },
  )

  test.each([301, 302, 303])('%i is a Redirection, never success', async (status) => {
    const { Item, requests } = await script({ status, headers: { location: '/login' } }, { body: { id: 1 } })
    const item = new Item({ name: 'a' })
    await expect(item.save()).rejects.toThrow(Redirection)
    expect([item.isNew, requests.length]).toEqual([true, 1])
  })

  test.each([307, 308])('%i within the origin is followed with method and body', async (status) => {
    const { Item, calls, sent } = await script({ status, headers: { location: '/v2/items' } }, { body: { id: 1 } })
    expect((await Item.create({ name: 'a' })).id).toBe(1)
    expect([calls()[1], sent()]).toEqual(['POST /v2/items', { item: { name: 'a' } }])
  })

  test.each([
    ['cut off', { status: 201, body: '{"id":', headers: { location: '/items/7' } }],
    ['of the wrong type', { status: 201, body: { id: 7, age: 'old' } }],
    [
      'broken off on the wire',
      (_, res) => {
        res.writeHead(201, { location: '/items/7', 'content-length': 99 }).write('{', () => res.destroy())
      },
    ],
  ])('with a body that is %s throws, but the record is persisted', async (kind, answer) => {
    const { api, calls } = await script(answer, { status: 204 })
    const item = new (api.model('item', { attributes: { age: t.integer() } }))({ age: 3 })
    await expect(item.save()).rejects.toThrow(kind.includes('wire') ? NetworkError : DecodeError)
    expect([item.isPersisted, item.age]).toEqual([true, 3])
    await item.save()
    expect(calls()).toEqual(['POST /items.json', 'PUT /items/7.json'])
  })

  test.each([
    [500, ServerError],
    [409, ResourceConflict],
  ])('%i throws, and the record keeps its values and its changes', async (status, kind) => {
    const { Item } = await script({ status, body: { id: 1, name: 'theirs' } })
    const item = Item.existing({ id: 1, name: 'a' })
    await expect(item.update({ name: 'b' })).rejects.toThrow(kind)
    expect([item.name, item.changes]).toEqual(['b', { name: ['a', 'b'] }])
  })
})

describe('an unchanged value', () => {
  const attributes = { name: t.string(), at: t.datetime(), price: t.decimal(), ratio: t.float(), count: t.integer() }

  test.each([undefined, attributes])('goes back in JSON exactly as it came, save after save', async (attributes) => {
    const body = (name) =>
      `{"id":9007199254740993,"name":"${name}","at":"2020-01-02T03:04:05.123456+02:00","price":19.90,"ratio":1.0,"count":"12","deep":{"list":[1.10,12345678901234567890]}}`
    const { api, requests } = await script(json(body('a')), { status: 204 }, json(body('c')), { status: 204 })
    const item = await api.model('item', { attributes }).find(9007199254740993n)
    for (const name of ['b', 'c', 'd']) {
      await item.update({ name })
      expect(requests.at(-1)).toMatchObject({ path: '/items/9007199254740993.json', body: `{"item":${body(name)}}` })
    }
  })

  test.each([undefined, attributes])('goes back in XML with its type and its text', async (attributes) => {
    const body = (name) => `<?xml version="1.0" encoding="UTF-8"?>
<item>
  <id type="integer">1</id>
  <name>${name}</name>
  <at type="dateTime">2020-01-02T03:04:05.123456Z</at>
  <price type="decimal">19.90</price>
  <ratio type="float">1.0</ratio>
  <count>12</count>
  <born-on type="date">2020-01-02</born-on>
  <gone nil="true"/>
</item>
`
    const { api, requests } = await script(xml(body('a')), { status: 204 })
    const item = await api.model('item', { attributes, format: 'xml' }).find(1)
    for (const name of ['b', 'c']) {
      await item.update({ name })
      expect(requests.at(-1).body).toBe(body(name))
    }
  })

  test('goes back as it came beside an edit in the same object', async () => {
    const { Item } = await script(json('{"id":1,"size":{"w":1.50,"h":2}}'))
    const item = await Item.find(1)
    item.size.h = 3
    expect(item.encode()).toBe('{"item":{"id":1,"size":{"w":1.50,"h":3}}}')
  })
})

describe('changes', () => {
  const stored = {
    id: 1,
    name: 'a',
    tags: ['x'],
    size: { w: 1, h: 2 },
    at: '2020-01-02T00:00:00Z',
    kind: 'k',
    lock_version: 4,
    made: 'then',
  }
  const attributes = {
    at: t.datetime(),
    kind: t.string().alwaysSent(),
    lock_version: t.integer().readonly(),
    made: t.string().readonly(),
  }

  test('show edits made in place, and go when the edit is undone', async () => {
    const { api } = await script({ body: stored })
    const item = await api.model('item', { attributes }).find(1)
    item.tags.push('y')
    item.size.w = 5
    item.at.setUTCFullYear(2021)
    expect(item.changes).toEqual({
      tags: [['x'], ['x', 'y']],
      size: [stored.size, { w: 5, h: 2 }],
      at: [new Date(stored.at), new Date('2021-01-02T00:00:00Z')],
    })
    item.tags.pop()
    expect(Object.keys(item.changes)).toEqual(['size', 'at'])
  })

  test('are all that a PATCH sends, with lock_version and what is always sent', async () => {
    const { api, calls, sent } = await script({ body: stored }, { status: 204 })
    const item = await api.model('item', { attributes, update: 'patch' }).find(1)
    expect(await item.save()).toBe(true)
    item.size.w = 5
    await item.save()
    await item.save()
    expect(calls()).toEqual(['GET /items/1.json', 'PATCH /items/1.json'])
    expect(sent()).toEqual({ item: { size: { w: 5, h: 2 }, kind: 'k', lock_version: 4 } })
  })

  test('do not limit a PUT, which leaves out only what is read-only', async () => {
    const { api, sent } = await script({ body: stored })
    await (await api.model('item', { attributes }).find(1)).save()
    expect(sent()).toEqual({ item: { ...stored, made: undefined } })
  })
})

describe('saves of one record', () => {
  test('at once are one POST, then an update', async () => {
    const { Item, calls } = await script({ status: 201, body: { id: 1 } }, { status: 204 })
    const item = new Item({ name: 'a' })
    expect(await Promise.all([item.save(), item.save(), item.destroy()])).toEqual([true, true, true])
    expect(calls()).toEqual(['POST /items.json', 'PUT /items/1.json', 'DELETE /items/1.json'])
  })

  test('each carry the lock_version that the one before got, and go on after a failure', async () => {
    const { Item, sent } = await script({ body: { id: 1, lock_version: 1 } }, { status: 500 }, { status: 204 })
    const item = Item.existing({ id: 1, lock_version: 0 })
    const outcomes = await Promise.allSettled([item.save(), item.save(), item.save()])
    expect(outcomes.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'fulfilled'])
    expect([0, 1, 2].map((index) => sent(index).item.lock_version)).toEqual([0, 1, 1])
  })

  test('keep an edit made in flight, which still counts as changed', async () => {
    const reply = held({ body: { id: 1, name: 'SENT', tags: ['x'], size: 9 } })
    const { Item, sent } = await script(reply.handler)
    const item = new Item({ name: 'sent', tags: ['x'] })
    const saving = item.save()
    item.name = 'later'
    await reply.arrived
    item.tags.push('y')
    reply.release()
    await saving
    expect(sent()).toEqual({ item: { name: 'sent', tags: ['x'] } })
    expect(item.size).toBe(9)
    expect(item.changes).toEqual({ name: ['SENT', 'later'], tags: [['x'], ['x', 'y']] })
  })

  test('are not undone by a reload that crossed them', async () => {
    const stale = held({ body: { id: 1, name: 'old' } })
    const { Item } = await script(stale.handler, { status: 204 }, { body: { id: 1, name: 'new' } })
    const item = Item.existing({ id: 1, name: 'old' })
    const reloading = item.reload()
    await stale.arrived
    await item.update({ name: 'new' })
    stale.release()
    expect((await reloading).name).toBe('new')
  })

  test('end when it is destroyed', async () => {
    const { Item } = await script({ status: 204 })
    const item = Item.existing({ id: 1 })
    await item.destroy()
    expect([item.isNew, item.isPersisted]).toEqual([false, false])
    await expect(item.save()).rejects.toThrow(UsageError)
  })
})

describe('ifMatch', () => {
  const tagged = (etag, body = { id: 1 }) => ({ body, headers: { etag } })

  test('sends the latest strong ETag with each update and destroy', async () => {
    const { Item, requests } = await script(tagged('"1"'), tagged('"2"'), { status: 412 })
    const item = await Item.with({ ifMatch: true }).find(1)
    await item.save()
    await expect(item.destroy()).rejects.toThrow(PreconditionFailed)
    expect(requests.map(({ headers }) => headers['if-match'])).toEqual([undefined, '"1"', '"2"'])
  })

  test("refuses to write on a weak ETag or a list's, unless a lock_version guards the write", async () => {
    const { Item, requests } = await script(
      tagged('W/"1"'),
      tagged('"list"', [{ id: 1 }, { id: 2, lock_version: 0 }]),
      { status: 204 },
    )
    const weak = await Item.find(1)
    const [listed, locked] = await Item.all()
    await expect(weak.save({ ifMatch: true })).rejects.toThrow(/weak/)
    await expect(listed.save({ ifMatch: true })).rejects.toThrow(/reload it first/)
    await locked.save({ ifMatch: true })
    expect(requests.slice(2).map(({ path, headers }) => [path, headers['if-match']])).toEqual([
      ['/items/2.json', undefined],
    ])
  })
})

describe('an Idempotency-Key', () => {
  const keysOf = (requests) => requests.map(({ headers }) => headers['idempotency-key'])

  test('stays the same over retries and over a save that is made again, until there is an answer', async () => {
    const { Item, requests } = await script({ status: 503 }, (_, res) => void res.destroy(), { body: { id: 1 } })
    const item = new (Item.with({ idempotency: true }))({ name: 'a' })
    await expect(item.save({ retry: { limit: 1, delay: 0 } })).rejects.toThrow(NetworkError)
    await item.save()
    await item.save()
    const [key, ...rest] = keysOf(requests)
    expect(rest.map((other) => other === key)).toEqual([true, true, false])
  })

  test('is new for another body, and after a refusal', async () => {
    const { Item, requests } = await script({ status: 500 }, { status: 422 })
    const item = new (Item.with({ idempotency: true }))({ name: 'a' })
    await expect(item.save()).rejects.toThrow(ServerError)
    await item.update({ name: 'b' })
    await item.save()
    expect(new Set(keysOf(requests)).size).toBe(3)
  })
})

test("a call's own headers are added to the site's, and undefined takes one away", async () => {
  const { Item, requests } = await script({ body: { id: 1 } })
  const item = Item.with({ headers: { 'x-site': 's' } }).existing({ id: 1 })
  for (const method of ['save', 'reload', 'destroy'])
    await item[method]({ headers: { 'X-Site': undefined, 'X-Own': 'o' } })
  await item.reload({ headers: new Headers({ 'x-own': 'o' }) })
  expect(requests.map(({ headers }) => [headers['x-site'], headers['x-own']])).toEqual([
    ...Array(3).fill([undefined, 'o']),
    ['s', 'o'],
  ])
})

test('a file goes as multipart, and only once', async () => {
  const { api, requests } = await script({ body: { id: 1 } })
  const Item = api.model('item', { attributes: { name: t.string(), photo: t.binary() } })
  const item = await Item.createOrThrow({ name: 'a', photo: new File(['pixels'], 'a.png') })
  await item.save()
  const { bytes, headers } = requests[0]
  const form = await new Response(bytes, { headers: { 'content-type': headers['content-type'] } }).formData()
  expect([form.get('item[name]'), await form.get('item[photo]').text()]).toEqual(['a', 'pixels'])
  expect(requests[1].body).toBe('{"item":{"name":"a","id":1}}')
})

test.each([
  ['form', 'POST /items', 'item%5Bname%5D=a+b'],
  [
    { mediaType: 'text/x-mine', extension: 'mine', encode: ({ item }) => item.name, decode: JSON.parse },
    'POST /items.mine',
    'a b',
  ],
])('a record is written in the format %j', async (format, call, body) => {
  const { Item, calls, requests } = await script({ body: { id: 1 } })
  expect((await Item.with({ format }).create({ name: 'a b' })).id).toBe(1)
  expect([calls(), requests[0].body]).toEqual([[call], body])
})

describe('callbacks', () => {
  test('run in order around validation, create, update and destroy', async () => {
    const seen = []
    const { Item } = await script(({ method }) => {
      seen.push(method)
      return { body: { id: 1 } }
    })
    class Noted extends Item {}
    for (const step of ['Validate', 'Save', 'Create', 'Update', 'Destroy'])
      for (const name of [`before${step}`, `after${step}`])
        Noted.prototype[name] = async () => {
          await new Promise(setImmediate)
          seen.push(name)
        }
    const item = await Noted.create()
    await item.save({ validate: false })
    await item.destroy()
    expect(seen.join(' ')).toBe(
      'beforeValidate afterValidate beforeSave beforeCreate POST afterCreate afterSave ' +
        'beforeSave beforeUpdate PUT afterUpdate afterSave beforeDestroy DELETE afterDestroy',
    )
  })

  test.each(['beforeValidate', 'beforeSave', 'beforeCreate'])('%s cancels by returning false', async (name) => {
    const { Item, requests } = await script({ body: {} })
    class Shy extends Item {
      async [name]() {
        return false
      }
    }
    const item = await Shy.create()
    expect([item.isNew, item.errors.on('base'), requests]).toEqual([true, [`Cancelled by ${name}`], []])
  })

  test('may set attributes before a save, and save again after it', async () => {
    const { Item, sent, calls } = await script({ body: { id: 7 } })
    class Coded extends Item {
      beforeCreate() {
        this.name = 'set'
      }
      async afterSave() {
        if (!this.code) await this.update({ code: `A${this.id}` })
      }
    }
    await Coded.create()
    expect(calls()).toEqual(['POST /items.json', 'PUT /items/7.json'])
    expect([sent(0).item, sent(1).item]).toEqual([{ name: 'set' }, { id: 7, name: 'set', code: 'A7' }])
  })

  test('may save in place of a destroy', async () => {
    const { Item, calls } = await script({ body: { id: 1 } })
    class Kept extends Item {
      async beforeDestroy() {
        await this.reload()
        await this.update({ archived: true })
        return false
      }
    }
    const item = Kept.existing({ id: 1 })
    expect([await item.destroy(), item.isPersisted]).toEqual([false, true])
    expect(calls()).toEqual(['GET /items/1.json', 'PUT /items/1.json'])
  })
})

describe('a save that fails after the server has answered', () => {
  test('is persisted when it is aborted while the body of its 201 arrives', async () => {
    const { url } = await serve((_, response) => {
      response.writeHead(201, { location: '/items/7', 'content-length': 100 }).write('{"id"')
    })
    const aborter = new AbortController()
    const item = new (site(url).model('item'))({ name: 'a' })
    const onProgress = ({ direction }) => direction === 'download' && aborter.abort('enough')
    await expect(item.save({ signal: aborter.signal, onProgress })).rejects.toBe('enough')
    expect([item.isPersisted, item.id]).toEqual([true, 7])
  })

  test("does not take the success of a middleware's own request for its own", async () => {
    const { url } = await serve(({ path }) => (path === '/session' ? { body: {} } : { status: 500 }))
    const signIn = async (request, next) => {
      await next({ method: 'POST', url: `${url}/session`, headers: {}, body: 'ana' })
      return next(request)
    }
    const item = new (site(url, { middleware: [signIn] }).model('item'))({ name: 'a' })
    await expect(item.save()).rejects.toThrow(ServerError)
    expect(item.isNew).toBe(true)
  })
})

test("a field of the user's class is not sent when a spread record brings it to the constructor", () => {
  class Row extends site('http://api.test').model('row', { attributes: { name: t.string() } }) {
    selected = false
  }
  const copy = new Row({ ...new Row({ name: 'a' }), note: 'kept' })
  expect(copy.encode()).toBe('{"row":{"name":"a","note":"kept"}}')
})

describe('a PUT that adds children', () => {
  test.each([
    ['by nested', (item) => item.save({ retry: { delay: 1 }, nested: { notes: [{ body: 'a' }] } })],
    ['by an attribute', (item) => item.update({ notes_attributes: [{ body: 'a' }] }, { retry: { delay: 1 } })],
  ])('%s is not repeated after a 502, unless it has an Idempotency-Key', async (_, save) => {
    const { Item, requests } = await script({ status: 502 }, { status: 502 }, { status: 204 })
    class Parent extends Item {
      notes() {}
    }
    await expect(save(Parent.existing({ id: 1 }))).rejects.toThrow(ServerError)
    expect(requests).toHaveLength(1)
    expect(await save(Parent.with({ idempotency: true }).existing({ id: 1 }))).toBe(true)
    expect(requests).toHaveLength(3)
  })
})

test.each([
  [{ status: 'ok', message: 'Saved' }, 'open'],
  [{ success: true }, 'open'],
  [{ item: { status: 'closed' } }, 'closed'],
  [{ id: 1, status: 'closed' }, 'closed'],
])('after a save that is answered by %j, the status is %s', async (body, status) => {
  const { Item } = await script({ body })
  const item = await Item.existing({ id: 1, status: 'open' }).saveOrThrow()
  expect({ ...item }).toEqual({ id: 1, status })
})

test("a save may be answered by {} or a bare yes, in place of the model's envelope", async () => {
  const { Item } = await script({ body: {} }, { body: { ok: true } }, { body: { message: 'Try later' } })
  const item = Item.with({ envelope: 'data' }).existing({ id: 1 })
  expect([await item.update({ name: 'a' }), await item.update({ name: 'b' })]).toEqual([true, true])
  await expect(item.update({ name: 'c' })).rejects.toThrow(DecodeError)
})

test('a Location in unescaped UTF-8 gives the id as text', async () => {
  const { Item } = await script({ status: 201, headers: { location: Buffer.from('/items/é').toString('latin1') } })
  expect((await Item.create({})).id).toBe('é')
})

test('saveOrThrow and createOrThrow go through an override of save', async () => {
  const { url, requests } = await serve(() => ({ status: 422, body: { errors: { name: ['is taken'] } } }))
  class Item extends site(url).model('item') {
    async save(options) {
      return this.name !== 'frozen' && super.save({ ...options, headers: { 'x-by': 'override' } })
    }
  }
  await expect(Item.createOrThrow({ name: 'a' })).rejects.toMatchObject({ status: 422, method: 'POST' })
  await expect(new Item({ name: 'frozen' }).saveOrThrow()).rejects.toThrow('The save was cancelled')
  expect(requests.map(({ headers }) => headers['x-by'])).toEqual(['override'])
})
