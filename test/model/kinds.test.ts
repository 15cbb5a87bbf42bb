import { bearer, DecodeError, t, UsageError } from 'resourcery'
import { describe, expect, test } from 'vitest'
import { json, script, xml } from './script.js'

const SEEN = new Date('2026-01-31T09:30:00Z')

test('a union is assigned by the names in code, and sent by those of the API', async () => {
  const { api, sent } = await script(json('{"id":1}'))
  const pet = t.union([t.string(), t.object({ walkedAt: t.datetime({ unix: 's' }) })])
  const Item = api.model('item', { keys: 'snake_case', attributes: { pet, note: t.string().optional() } })
  const item = await Item.createOrThrow({ pet: { walkedAt: SEEN } })
  expect([sent(), item.pet]).toEqual([{ item: { pet: { walked_at: 1769851800 } } }, { walkedAt: SEEN }])
})

test('a create-only attribute goes with a create alone, and a change to it warns', async () => {
  const { api, sent } = await script(json('{"id":1}'))
  const warnings = []
  const attributes = { name: t.string(), region: t.string().createOnly() }
  const Item = api.model('item', { attributes, onWarning: (message) => warnings.push(message) })
  const item = await Item.createOrThrow({ name: 'a', region: 'eu' })
  expect(sent().item).toEqual({ name: 'a', region: 'eu' })
  await item.update({ name: 'b' })
  expect([sent().item, warnings]).toEqual([{ id: 1, name: 'b' }, []])
  await item.update({ region: 'us' })
  expect([sent().item, warnings]).toEqual([{ id: 1, name: 'b' }, [expect.stringContaining('region of a stored item')]])
})

describe('a field that is read as an object and written as an id', () => {
  const attributes = {
    name: t.string(),
    author: t.object({ id: t.integer() }).readonly(),
    authorId: t.integer().writeonly().from('author'),
  }

  test('is sent only as the id, and only when that was set', async () => {
    const { api, sent } = await script(json('{"id":1,"author":{"id":5}}'), json('{"id":1,"author":{"id":6}}'))
    const item = await api.model('item', { attributes, update: 'patch' }).find(1)
    expect([item.author, item.authorId]).toEqual([{ id: 5 }, undefined])
    await item.update({ authorId: 6 })
    expect([sent().item, item.author, item.changes]).toEqual([{ author: 6 }, { id: 6 }, {}])
    await item.update({ name: 'b' })
    expect(sent().item).toEqual({ name: 'b' })
  })

  test('forgets the old object where the answer has no new one', async () => {
    const { api } = await script(json('{"id":1,"author":{"id":5}}'), { status: 204 })
    const item = await api.model('item', { attributes }).find(1)
    await item.update({ authorId: 6 })
    expect([item.author, item.changes]).toEqual([undefined, {}])
  })

  test("takes the server's errors on the written attribute", async () => {
    const { api } = await script(json('{"errors":{"author":["must exist"]}}', 422))
    const item = await api.model('item', { attributes }).create({ authorId: 9 })
    expect(item.errors.on('authorId')).toEqual(['must exist'])
  })
})

describe('a key inside an object', () => {
  const options = { primaryKey: 'metadata.name', attributes: { metadata: t.object({ name: t.string() }) } }

  test.each([options, { primaryKey: 'metadata.name' }])(
    'names the stored record, whatever is edited',
    async (given) => {
      const { api, calls } = await script(json('{"metadata":{"name":"web"}}'), { status: 204 })
      const pod = await api.model('pod', given as typeof options).find('web')
      expect([pod.id, pod.dup().metadata, pod.metadata]).toEqual(['web', {}, { name: 'web' }])
      pod.id = 'www'
      expect(pod.metadata).toEqual({ name: 'www' })
      await pod.save()
      expect(calls()).toEqual(['GET /pods/web.json', 'PUT /pods/web.json'])
    },
  )

  test('is taken from a Location, beside what was sent', async () => {
    const { api } = await script({ status: 201, headers: { location: '/pods/web-1' } })
    const pod = await api.model('pod', options).createOrThrow({ metadata: { zone: 'a' } } as never)
    expect([pod.id, pod.metadata]).toEqual(['web-1', { zone: 'a', name: 'web-1' }])
  })

  test('gives way to a key that has a dot in its own name', async () => {
    const { api } = await script(json('{"@odata.id":"a"}'), json('{"name":"b"}'))
    const Item = api.model('item', { primaryKey: '@odata.id' })
    expect([(await Item.find('a')).id, (await Item.find('b'))['@odata.id']]).toEqual(['a', 'b'])
  })
})

describe('declared filters', () => {
  const options = {
    keys: 'snake_case',
    prefix: '/shops/:shop_id',
    filters: { createdAfter: t.datetime({ unix: 's' }), tags: t.array(t.string()).from('tag') },
  } as const

  test('are written by their types and names', async () => {
    const { api, calls } = await script(json('[]'))
    await api
      .model('item', options)
      .where({ shop_id: 1, createdAfter: SEEN })
      .where({ tags: ['a'] })
    expect(calls()).toEqual(['GET /shops/1/items.json?created_after=1769851800&tag%5B%5D=a'])
  })

  test('close where, and leave params open', async () => {
    const { api, calls } = await script(json('[]'))
    const query = api.model('item', options).all({ params: { shop_id: 1, fields: 'id' } })
    expect(() => query.where({ tgas: [] } as never)).toThrow('item has no filter tgas; it has createdAfter, tags')
    expect(() => query.where({ createdAfter: 'soon' } as never)).toThrow('The filter createdAfter is not a time')
    await query
    expect(calls()).toEqual(['GET /shops/1/items.json?fields=id'])
  })
})

describe('returns', () => {
  test('casts by a type, with the names of the calling model', async () => {
    const { api } = await script(json('{"data":{"last_run":"2026-01-31T09:30:00Z","total":19.90}}'))
    const Item = api.model('item', { keys: 'snake_case' })
    const stats = t.object({ lastRun: t.datetime(), total: t.decimal() })
    const wanted = { lastRun: SEEN, total: '19.90' }
    expect(await Item.invoke('GET', 'stats', { returns: stats })).toEqual(wanted)
    const whole = await Item.existing({ id: 1 }).invoke('GET', 'stats', { returns: t.object({ data: stats }) })
    expect(whole).toEqual({ data: wanted })
  })

  test('works on the plain verbs, in XML too', async () => {
    const { api } = await script(json('["1","2"]'), xml('<sum><total>3</total></sum>'))
    expect(await api.get('/ids', { returns: t.array(t.integer()) })).toMatchObject({ status: 200, data: [1, 2] })
    expect((await api.post('/sum', {}, { returns: t.object({ total: t.integer() }) })).data).toEqual({ total: 3 })
  })

  test("gives stored records, which go on calling as the caller's user", async () => {
    const { api, Item, requests } = await script(json('{"items":[{"id":1}]}'), json('{"item":{"id":2}}'))
    const mine = api.with({ auth: bearer('ana') })
    const { data: list } = await mine.get('/search', { returns: [Item] })
    const copy = await list[0].invoke('POST', 'copy', { returns: Item })
    expect([list[0] instanceof Item, copy.id, copy.isPersisted]).toEqual([true, 2, true])
    await copy.destroy()
    expect(requests.map(({ headers }) => headers.authorization)).toEqual(Array(3).fill('Bearer ana'))
  })

  test('warns where the list has more pages', async () => {
    const { api } = await script(
      json('{"items":[{"id":1}],"total_count":1}'),
      json('{"items":[{"id":1}],"total_count":2}'),
    )
    const warnings = []
    const returns = [api.model('item', { onWarning: (message) => warnings.push(message) })] as const
    await api.get('/search', { returns })
    expect(warnings).toEqual([])
    await api.get('/search', { returns })
    expect(warnings).toEqual([expect.stringContaining('only the first page')])
  })

  test.each([
    [{ has_more_books: true }, 1],
    [{ total_books: 50 }, 1],
    [{ next_cursor: 'abc' }, 1],
    [{ next_page: 2 }, 1],
    [{ page: 1, total_pages: 3 }, 1],
    [{ page: 3, total_pages: 3 }, 0],
    [{ next_cursor: 'abc', has_more: false }, 0],
    [{ next_page: null }, 0],
  ])('with %j beside the list, warns %i times', async (beside, count) => {
    const { api } = await script(json(JSON.stringify({ books: [{ id: 1 }], ...beside })))
    const warnings = []
    await api.get('/search', { returns: [api.model('book', { onWarning: (message) => warnings.push(message) })] })
    expect(warnings).toEqual(Array(count).fill(expect.stringContaining('only the first page')))
  })

  test('throws for a result that does not fit or is lacking, unless it may be', async () => {
    const { api, Item } = await script(json('{"total":"many"}'), { status: 204 })
    const returns = t.object({ total: t.integer() })
    await expect(api.get('/sum', { returns })).rejects.toThrow(/GET .*\/sum.*the result\.total is not an integer/)
    await expect(api.get('/sum', { returns })).rejects.toThrow(DecodeError)
    await expect(api.get('/sum', { returns: Item })).rejects.toThrow(DecodeError)
    expect((await api.get('/sum', { returns: returns.optional() })).data).toBeUndefined()
    await expect(api.get('/sum', { returns: String as never })).rejects.toThrow(UsageError)
  })
})

test('existing takes back what toJSON gives, also after JSON text, and sees no change in it', async () => {
  const part = t.object({ size: t.bigint(), bytes: t.binary(), at: t.datetime({ unix: 's' }) })
  const attributes = { size: t.bigint(), seenAt: t.datetime(), parts: t.array(part), byName: t.record(part) }
  const Item = (await script()).api.model('item', { keys: 'snake_case', attributes })
  const one = { size: 2n ** 60n, bytes: new Uint8Array([1, 2]), at: SEEN }
  const values = { id: 1, size: 5n, seenAt: SEEN, parts: [one], byName: { firstOne: one } }
  const json = Item.existing(values).toJSON()
  for (const given of [json, JSON.parse(JSON.stringify(json))]) {
    const item = Item.existing(given)
    expect([item.attributes, item.changes]).toEqual([values, {}])
  }
})

test("a misspelt key in toXml's options warns, once", async () => {
  const warnings = []
  const Item = (await script()).api.model('item', { onWarning: (message) => warnings.push(message) })
  const item = new Item({ a: 1 })
  item.toXml({ indent: 0, dasherize: false, camelize: true, skipInstruct: true, only: ['a'], except: [] })
  expect(warnings).toEqual([])
  for (const _ of [1, 2]) item.toXml({ skipInstruction: true } as never)
  expect(warnings).toEqual([expect.stringContaining('toXml has no option skipInstruction')])
})
