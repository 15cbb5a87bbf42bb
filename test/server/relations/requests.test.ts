import { Validator } from '@seriousme/openapi-schema-validator'
import { Ajv2020 } from 'ajv/dist/2020.js'
import { resource, site, t } from 'resourcery'
import { bearerAuth, sqlStore } from 'resourcery/server'
import { fake } from 'resourcery/testing'
import { describe, expect, test } from 'vitest'
import { memoryStore } from '../../../src/server/store/memory-store.js'
import { idsOf, newService, run, sqliteFile } from '../running.js'
import { customer, line, order, product, shop, tag } from './shop.js'

const start = (options = {}) => shop(memoryStore, options)

describe('include', () => {
  test('shows in every format, and never with a write-only attribute', async () => {
    const { call, url } = await start()
    for (const format of ['json', 'xml', 'form', 'hal', 'atom', 'csv'])
      for (const path of ['/orders', '/orders/1']) {
        const { text } = await call(`${path}.${format}?include=customer,lines.product`)
        expect([/Ada/.test(text), /Ink/.test(text), /pin|1234/.test(text)], format).toEqual([true, true, false])
      }
    const { _embedded } = (await call('/orders/1.hal?include=lines.product,courier')).data
    expect(Object.keys(_embedded)).toEqual(['lines'])
    expect(_embedded.lines[1]._embedded.product._links.self.href).toBe(`${url}/products/2`)
  })

  test('takes one query for each relation, whatever the size of the page', async () => {
    const store = memoryStore()
    const tables = []
    const select = store.select.bind(store)
    store.select = (table, selection) => select(table, selection, tables.push(table.name))
    const rules = {
      scope: ({ request }) => (request.headers.has('x-none') ? { name: 'none' } : {}),
      authorize: ({ action }) => action !== 'destroy',
    }
    const { app, call } = await shop(() => store, { customer: rules, product: rules })
    for (let count = 0; count < 20; count++)
      await app.records(order).create({ customer_id: 1 + (count % 2), lines_attributes: [{ product_id: 1 }] })
    tables.length = 0
    expect((await call('/orders?include=customer,lines.product')).data).toHaveLength(21)
    expect(tables).toEqual(['orders', 'customers', 'lines', 'products'])
  })

  test("has an ETag that follows the related records, and still serves the record's If-Match", async () => {
    const { call } = await start()
    const { etag } = (await call('/orders/1?include=customer')).headers
    const again = async () => (await call('/orders/1?include=customer', undefined, { 'if-none-match': etag })).status
    expect(await again()).toBe(304)
    await call('PATCH /customers/1', { name: 'Ada L.' })
    expect(await again()).toBe(200)
    expect((await call('PATCH /orders/1', { note: 'a' }, { 'if-match': etag })).status).toBe(200)
    expect((await call('PATCH /orders/1', { note: 'b' }, { 'if-match': etag })).status).toBe(412)
  })

  test('is ignored when it is sent back, and undoes a write where it is refused', async () => {
    const { app, call } = await start()
    const { data } = await call('/orders/1?include=customer,lines')
    expect((await call('PUT /orders/1', { ...data, customer: { id: 2, name: 'X' }, lines: [] })).data.customer_id).toBe(
      1,
    )
    expect((await call('POST /orders?include=nothing', { customer_id: 1 })).status).toBe(400)
    expect([await app.records(order).count(), await app.records(line).count()]).toEqual([1, 2])
  })

  test('is a 400 past its limit of records, while an export goes on in smaller batches', async () => {
    const parent = resource('parent', { attributes: {} })
    const child = resource('child', { attributes: { parent_id: t.integer().references('parent') } })
    const { path, query } = sqliteFile()
    const { call } = await run(
      newService({ store: sqlStore(path), perPage: false })
        .resources(parent)
        .resources(child),
    )
    const upTo = (last: number) => `with recursive n(i) as (select 1 union all select i + 1 from n where i < ${last})`
    query(
      `${upTo(1001)} insert into parents select i from n; ${upTo(10_002)} insert into children select i, 1 + i % 2 from n`,
    )
    expect((await call('/parents?per_page=2&include=children')).data.detail).toMatch('limit of 10000 related records')
    expect((await call('/children/1?include=parent.children.parent')).status).toBe(400)
    const whole = (await call('/parents?include=children')).data
    expect([whole.length, whole.flatMap(({ children }) => children).length]).toEqual([1001, 10_002])
  })

  test('does not stay on a record that a handler keeps for the next user', async () => {
    let kept: object[]
    const { app, call } = await start({
      order: { collection: { all: { GET: () => kept }, one: { GET: () => kept[0] } } },
    })
    kept = await app.records(order).all()
    for (const path of ['/orders/all', '/orders/one']) {
      expect((await call(`${path}?include=customer`)).text).toContain('Ada')
      expect((await call(path)).text).not.toContain('Ada')
    }
  })
})

test.each([
  ['include=nothing', /no relation "nothing" to include; there are customer, courier, lines/],
  ['include=lines.order.lines.order', /limit of 3 levels/],
  ['lines.order.lines.order.id=1', /limit of 3 levels/],
  ['nothing.name=1', /no relation "nothing" to filter by/],
  ['customer.pin=1234', /no filter "pin"/],
  ['sort=customer.name', /no sort by/],
])('?%s is a 400 that says why', async (query, detail) => {
  const { status, data } = await (await start()).call(`/orders?${query}`)
  expect([status, data.detail]).toEqual([400, expect.stringMatching(detail)])
})

describe('a related resource keeps its own rules', () => {
  test.each([
    ['only', { only: ['create'] }],
    ['except', { except: ['index', 'update'] }],
    ['another path', { path: '/admin' }],
  ])('by %s', async (_, rules) => {
    const { call } = await start({ line: rules })
    for (const query of ['include=lines', 'lines.quantity=2']) expect((await call(`/orders?${query}`)).status).toBe(400)
    expect((await call('PATCH /orders/1', { lines_attributes: [{ id: 1, quantity: 5 }] })).status).toBe(403)
  })

  test('by a handler of its own, which may hide records', async () => {
    const { call } = await start({ customer: { actions: { show: () => ({}) } } })
    expect((await call('/orders?include=customer')).data.detail).toMatch('their own show handler')
  })

  test('by authorize, which is asked of a nested create with its attributes', async () => {
    const { app, call } = await start({
      line: { authorize: ({ action, attributes }) => action === 'create' && attributes.quantity < 5 },
    })
    const add = (quantity: number) => call('PATCH /orders/1', { lines_attributes: [{ product_id: 1, quantity }] })
    expect((await add(5)).status).toBe(403)
    expect((await add(4)).data).toEqual({ id: 1, customer_id: 1, courier_id: null, note: null })
    expect(idsOf(await app.records(line).all())).toHaveLength(3)
  })

  test('by needing a user, where the resource that is asked for is public', async () => {
    const { call } = await start({ service: { authenticate: bearerAuth((name) => name) }, order: { public: true } })
    expect((await call('/orders')).status).toBe(200)
    for (const query of ['include=customer', 'customer.name=Ada'])
      expect((await call(`/orders?${query}`)).status).toBe(401)
    expect((await call('PATCH /orders/1', { lines_attributes: [{ id: 1, quantity: 5 }] })).status).toBe(401)
    expect((await call('POST /orders', { customer_id: 1 })).data.errors).toEqual({ customer_id: ['must exist'] })
  })

  test('and a write-only reference is no relation', async () => {
    const vote = resource('vote', { attributes: { customer_id: t.integer().writeonly().references('customer') } })
    const { app, call } = await start()
    app.resources(vote)
    for (const path of ['/votes?include=customer', '/customers?include=votes', '/customers?votes.id=1'])
      expect((await call(path)).status).toBe(400)
  })
})

test("a resource's own attributes win over include and q", async () => {
  const rule = resource('rule', {
    attributes: { include: t.string(), q: t.string(), tag_id: t.integer().nullable().references('tag') },
  })
  const { call } = await run(
    newService()
      .resources(tag)
      .resources(rule, { search: ['include'] }),
  )
  for (const text of ['tag', 'tags']) await call('POST /rules', { include: text, q: text })
  for (const query of ['include=tag', 'q=tag']) expect(idsOf((await call(`/rules?${query}`)).data)).toEqual([1])
})

const to = (options = {}, type = t.integer()) =>
  resource('thing', { attributes: { tag_id: type.references('tag', options) } })

test.each([
  [
    resource('thing', { attributes: { a_id: t.integer().references('nothing') } }),
    {},
    /references nothing, which is not served/,
  ],
  [to({}, t.string() as never), {}, /must have the type of that key/],
  [to({ onDelete: 'nullify' }), {}, /needs a nullable attribute/],
  [to({ inverse: 'name' }), {}, /two things called name/],
  [resource('thing', { attributes: { ids: t.array(t.integer().references('tag')) } }), {}, /for many-to-many/],
  [to(), { nested: ['tag'] }, /cannot take nested tag/],
  [customer, { search: ['pin'] }, /cannot search pin/],
  [customer, { computed: { name: () => '' } }, /declare name as a read-only attribute/],
])('what cannot work is refused at start (%#)', async (definition, options, message) => {
  await expect(
    newService()
      .resources(tag)
      .resources(definition as never, options)
      .ready(),
  ).rejects.toThrow(message)
})

test.each([
  [async () => 'a', /cannot be async/],
  [() => ({}), /not of its type/],
])('a faulty computed attribute undoes the write (%#)', async (label, message) => {
  const store = memoryStore()
  await expect(
    newService({ store }).resources(product, { computed: { label } }).records(product).create({ name: 'Pen' }),
  ).rejects.toThrow(message)
  expect(await newService({ store }).records(product).count()).toBe(0)
})

test('a computed value that follows the clock is no conflict', async () => {
  let ticks = 0
  const { call } = await start({ product: { computed: { label: () => `tick ${ticks++}` } } })
  const { etag } = (await call('/products/1')).headers
  expect((await call('PATCH /products/1', { stock: 1 }, { 'if-match': etag })).status).toBe(200)
})

test('a callback that sets itself off without end is an error, and stores nothing', async () => {
  const app = newService().resources(tag, { afterSave: ({ records }) => records.create({ name: 'again' }) })
  await expect(app.records(tag).create({ name: 'first' })).rejects.toThrow('a callback may be setting itself off')
  expect(await app.records(tag).count()).toBe(0)
})

test('fake checks references and includes them', async () => {
  const api = site('http://api.test', { fetch: fake(customer, order).fetch })
  await api.model(customer).create({ name: 'Ada' })
  expect((await api.model(order).create({ customer_id: 2 })).errors.toJSON()).toEqual({ customer_id: ['must exist'] })
  await api.model(order).create({ customer_id: 1 })
  expect(await api.model(order).all().include('customer')).toMatchObject([{ customer: { name: 'Ada' } }])
})

test('/openapi.json describes relations, nested saves, search and computed attributes', async () => {
  const { call } = await start({ product: { search: ['name'], computed: { label: () => null } } })
  const { data: document } = await call('/openapi.json')
  expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true })
  const names = (path: string) => document.paths[path].get.parameters.map(({ name }) => name)
  expect(names('/products')).toEqual(expect.arrayContaining(['q', 'include', 'taggings.tag.name', 'lines.quantity']))
  for (const hidden of ['label', 'customer.pin'])
    expect([...names('/products'), ...names('/orders')]).not.toContain(hidden)
  expect(names('/orders/{id}')).toContain('include')
  expect(document.paths['/customers/{id}'].delete.responses).toHaveProperty('409')
  const ajv = new Ajv2020({ strict: false }).addSchema(document, 'api')
  const fits = (name: string, value: unknown) => ajv.validate(`api#/components/schemas/${name}`, value)
  const { data } = await call('/orders/1?include=courier,customer,lines.product')
  expect([fits('Order', data), fits('Order', { ...data, lines: [{ id: 1 }] })]).toEqual([true, false])
  const nested = (child: object) => fits('OrderUpdate', { lines_attributes: [child] })
  expect([nested({ id: 1, _destroy: true }), nested({ quantity: 'x' })]).toEqual([true, false])
})

test("a resource's scope sees its declared filters the same through an include as directly", async () => {
  const shelf = resource('shelf', { attributes: {} })
  const book = resource('book', {
    attributes: { shelf_id: t.integer().references('shelf'), state: t.string() },
    filters: { archived: t.boolean().from('old') },
  })
  const app = newService()
    .resources(shelf, { params: ['old'] })
    .resources(book, { params: ['archived'], scope: ({ query }) => ({ state: String(query.archived) }) })
  await app.records(shelf).create({})
  for (const state of ['true', 'false', 'undefined']) await app.records(book).create({ shelf_id: 1, state })
  const { call } = await run(app)
  for (const [value, id] of [
    ['1', 1],
    ['false', 2],
  ]) {
    expect((await call(`/books?old=${value}`)).data).toMatchObject([{ id }])
    expect((await call(`/shelves/1?include=books&old=${value}`)).data.books).toMatchObject([{ id }])
  }
})
