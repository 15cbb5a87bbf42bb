// Relations together with the service's other options.
import { resource, t } from 'resourcery'
import { bearerAuth } from 'resourcery/server'
import { expect, test } from 'vitest'
import { idsOf, newService, run } from '../running.js'
import { line, type Open, order, shop } from './shop.js'

const owned = (name: string) => t.integer().references(name, { onDelete: 'cascade' })
const board = resource('board', { attributes: { updated_at: t.datetime().readonly() } })
const card = resource('card', {
  attributes: { board_id: owned('board'), text: t.string().nullable(), lock_version: t.integer().readonly() },
})
const pin = resource('pin', { attributes: { board_id: owned('board') } })

export function combinationTests(open: Open) {
  async function boards(boardOptions = {}, cardOptions = {}) {
    const app = newService({ store: await open() })
      .resources(board, { nested: ['cards', 'pins'], ...boardOptions })
      .resources(card, cardOptions)
      .resources(pin)
    await app.records(board).create({ cards_attributes: [{}] })
    return { app, ...(await run(app)) }
  }

  test.each([false, true])(
    'a child that the same delete removes is not in its way (reversed: %s)',
    async (reversed) => {
      const person = resource('person', { attributes: {} })
      const address = resource('address', { attributes: { person_id: owned('person') } })
      const parcel = resource('parcel', {
        attributes: {
          person_id: owned('person'),
          payer_id: t.integer().references('person', { inverse: 'bills' }),
          address_id: t.integer().references('address'),
        },
      })
      const app = newService({ store: await open() }).resources(person)
      for (const one of reversed ? [parcel, address] : [address, parcel]) app.resources(one as never)
      for (const person_id of [1, 2]) {
        await app.records(person).create({})
        await app.records(address).create({ person_id })
        await app.records(parcel).create({ person_id, payer_id: person_id, address_id: 1 })
      }
      await expect(app.records(person).delete(1)).rejects.toThrow('while its addresses have parcels')
      expect(await app.records(parcel).count()).toBe(2)
      for (const id of [2, 1]) await app.records(person).delete(id)
      expect([await app.records(address).count(), await app.records(parcel).count()]).toEqual([0, 0])
    },
  )

  test('a cascade gives others a turn on its way down a chain', async () => {
    const node = resource('node', { attributes: { up_id: owned('node').nullable() } })
    const events = []
    const beforeDestroy = () => {
      events.push('delete')
      setImmediate(() => events.push('turn'))
    }
    const nodes = newService({ store: await open() })
      .resources(node, { beforeDestroy })
      .records(node)
    for (const up_id of [null, 1, 2]) await nodes.create({ up_id })
    await nodes.delete(1)
    expect(events.slice(0, 5)).toEqual(['delete', 'turn', 'delete', 'turn', 'delete'])
  })

  test("new children under the relation's own name are refused, not dropped", async () => {
    const { app, call } = await shop(open)
    expect((await call('POST /orders', { customer_id: 1, lines: [{ product_id: 1 }] })).data.errors).toEqual({
      lines: ['are saved only when they are sent as lines_attributes'],
    })
    const { data } = await call('/orders/1?include=lines')
    expect((await call('PUT /orders/1', { ...data, lines: [...data.lines, { product_id: 1 }] })).status).toBe(422)
    expect((await call('PUT /orders/1', { ...data, lines: data.lines.map((one) => ({ line: one })) })).status).toBe(200)
    expect([await app.records(order).count(), await app.records(line).count()]).toEqual([1, 2])
  })

  test('a nested save may name an unchanged child that the user can see but not change', async () => {
    const { call } = await boards({}, { authorize: ({ action }) => action !== 'update' })
    expect((await call('PATCH /boards/1', { cards_attributes: [{ id: 1 }] })).status).toBe(200)
    expect((await call('PATCH /boards/1', { cards_attributes: [{ id: 1, text: 'x' }] })).status).toBe(403)
  })

  test('a nested _destroy must be a boolean, and honours lock_version', async () => {
    const { app, call } = await boards()
    const save = (child) => call('PATCH /boards/1', { cards_attributes: [{ id: 1, ...child }] })
    await app.records(card).update(1, { text: 'new' })
    expect((await save({ _destroy: 'maybe' })).data.errors).toEqual({ 'cards.0._destroy': ['is not true or false'] })
    expect((await save({ _destroy: true, lock_version: 0 })).status).toBe(409)
    expect(idsOf((await save({ _destroy: '' })).data.cards)).toEqual([1])
    expect((await save({ _destroy: true, lock_version: 1 })).data.cards).toEqual([])
  })

  test.each([{ only: ['create'] }, { authorize: ({ action }) => action === 'create' }])(
    'a child that the user cannot see is to a nested save as one that is missing, and hides no others (%#)',
    async (options) => {
      const { call } = await boards({}, options)
      const save = async (child) => (await call('PATCH /boards/1', { cards_attributes: [child] })).data
      for (const change of [{}, { text: 'x' }, { _destroy: true }])
        expect(await save({ id: 1, ...change })).toEqual(await save({ id: 99, ...change }))
      const { data } = await call('PATCH /boards/1', { cards_attributes: [{}], pins_attributes: [{}] })
      expect([data.cards, idsOf(data.pins)]).toEqual([undefined, [1]])
    },
  )

  test("a resource's cacheControl does not cover the records of another", async () => {
    const cacheControl = 'public, max-age=60'
    const app = newService({ store: await open(), authenticate: bearerAuth((name) => name) })
      .resources(board, { public: true, cacheControl })
      .resources(card, { scope: ({ user }) => ({ owner: user }) })
      .resources(pin, { cacheControl })
    const { call } = await run(app)
    const controlOf = async (query: string) =>
      (await call(`/boards?${query}`, undefined, { authorization: 'Bearer ana' })).headers['cache-control']
    for (const query of ['include=cards', 'cards.text=x', 'include=pins.board.cards'])
      expect(await controlOf(query)).toBe('private, no-cache')
    for (const query of ['id=1', 'include=pins']) expect(await controlOf(query)).toBe(cacheControl)
  })

  test("If-Modified-Since does not hide a new child on its parent's page", async () => {
    const { call } = await boards()
    const since = { 'if-modified-since': (await call('/boards/1')).headers['last-modified'] }
    await call('POST /cards', { board_id: 1, text: 'Fresh' })
    expect((await call('/boards/1', undefined, since)).status).toBe(304)
    expect((await call('/boards/1.html', undefined, since)).text).toContain('Fresh')
  })

  test('a filter that names only a relation says how to go on', async () => {
    const { call } = await shop(open)
    for (const query of ['customer=1', 'customer[name]=Ada'])
      expect((await call(`/orders?${query}`)).data.detail).toMatch(/is a relation; .* such as customer\.id/)
  })
}
