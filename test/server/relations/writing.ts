import { ResourceInvalid, site } from 'resourcery'
import { expect, test } from 'vitest'
import { FORM, idsOf, XML } from '../running.js'
import { customer, line, type Open, order, product, shop } from './shop.js'

/** Keeps each product's stock in step with its lines. */
const KEEP_STOCK = {
  async beforeSave({ values, record, recordsOf }) {
    const { product_id, quantity } = { ...record, ...values }
    await (await recordsOf(product)).update(product_id, ({ stock }) => {
      const left = stock + (record?.quantity ?? 0) - quantity
      if (left < 0) throw new ResourceInvalid({ quantity: 'is more than the stock' })
      return { stock: left }
    })
  },
  async afterDestroy({ record, recordsOf }) {
    await (await recordsOf(product)).update(record.product_id, ({ stock }) => ({ stock: stock + record.quantity }))
  },
}

const stocks = async (app) => (await app.records(product).all()).map(({ stock }) => stock)

export function writingTests(open: Open) {
  test('our client saves new, changed and destroyed children with their parent', async () => {
    const { app, url } = await shop(open)
    const api = site(url)
    const [Order, Line] = [api.model(order), api.model(line)]
    const [mine, pen] = [new Order({ customer_id: 2 } as never), new Line({ product_id: 1, quantity: 3 } as never)]
    expect(await mine.save({ nested: { lines: [pen, { product_id: 2 }] } })).toBe(true)
    expect([mine.id, pen.id, pen.order_id]).toEqual([2, 3, 2])
    pen.quantity = 4
    expect(
      await mine.save({ nested: { lines: [pen, { id: 4, _destroy: true }, { product_id: 2, quantity: 5 }] } }),
    ).toBe(true)
    expect(await app.records(line).where({ order_id: 2 }).all()).toMatchObject([
      { id: 3, quantity: 4 },
      { id: 5, quantity: 5 },
    ])
    mine.note = 'with its lines embedded'
    expect(await mine.save()).toBe(true)
    expect(await mine.save({ nested: { lines: [{ product_id: 1 }, { product_id: 9 }] } })).toBe(false)
    expect(mine.errors.toJSON()).toEqual({ 'lines.1.product_id': ['must exist'] })
    expect(await app.records(line).count()).toBe(4)
  })

  test('a nested save comes as XML or a form too, and sets nothing that a client may not', async () => {
    const { call } = await shop(open)
    const xml = `<order><lines-attributes type="array"><line><id>1</id><quantity>7</quantity><order-id>9</order-id><checked>true</checked></line></lines-attributes></order>`
    expect((await call('PATCH /orders/1.json', xml, XML)).data.lines[0]).toMatchObject({
      quantity: 7,
      order_id: 1,
      checked: false,
    })
    const form = ['[0][id]=1', '[0][_destroy]=1', '[1][id]=', '[1][product_id]=1', '[1][_destroy]=0'].map(
      (field) => `order[lines_attributes]${field}`,
    )
    expect(idsOf((await call('PATCH /orders/1.json', form.join('&'), FORM)).data.lines)).toEqual([2, 3])
  })

  test('a nested save names every fault by its place, and changes nothing', async () => {
    const { app, call } = await shop(open)
    const errors = async (route: string, body: object) => (await call(route, body)).data.errors
    expect(
      await errors('POST /orders', { lines_attributes: [{ product_id: 1 }, { product_id: 1, quantity: 'x' }] }),
    ).toEqual({
      customer_id: ["can't be blank"],
      'lines.1.quantity': ['is not an integer'],
    })
    expect(
      await errors('POST /orders', {
        customer_id: 2,
        lines_attributes: [{ id: 1, quantity: 9 }, { id: 99, _destroy: true }, 5],
      }),
    ).toEqual({
      'lines.0.id': ['must exist'],
      'lines.1.id': ['must exist'],
      'lines.2.base': ['is not an object'],
    })
    expect(
      await errors('PATCH /orders/1', {
        note: 'x',
        lines_attributes: [
          { id: 1, code: 'a' },
          { id: 2, code: 'a' },
        ],
      }),
    ).toEqual({
      'lines.1.code': ['has already been taken'],
    })
    expect(await errors('PATCH /orders/1', { lines_attributes: 'x' })).toEqual({ lines: ['is not a list'] })
    expect((await errors('PATCH /orders/1', { lines_attributes: Array(1001).fill({}) })).lines[0]).toMatch(
      'maximum is 1000',
    )
    expect(await app.records(order).all()).toMatchObject([{ note: null }])
    expect(await app.records(line).all()).toMatchObject([{ quantity: 1, code: null }, { code: null }])
  })

  test('callbacks run for a request, a form, records, a nested save and a cascade, and a throw undoes all', async () => {
    const { app, call } = await shop(open, { line: KEEP_STOCK })
    expect(await stocks(app)).toEqual([9, 8])
    await call('POST /lines', { order_id: 1, product_id: 1, quantity: 2 })
    await call('POST /lines/1', '_method=patch&quantity=3', FORM)
    await app.records(line).delete(2)
    expect(await stocks(app)).toEqual([5, 10])
    const tooMany = { customer_id: 1, lines_attributes: [{ product_id: 2 }, { product_id: 1, quantity: 6 }] }
    for (const headers of [{}, { 'idempotency-key': 'a' }])
      expect((await call('POST /orders', tooMany, headers)).data.errors).toEqual({
        'lines.1.quantity': ['is more than the stock'],
      })
    expect([await stocks(app), await app.records(order).count()]).toEqual([[5, 10], 1])
    await call('DELETE /orders/1')
    expect(await stocks(app)).toEqual([10, 10])
  })

  test('callbacks get the values and the record, and what beforeSave returns is validated', async () => {
    const seen = []
    const note = (name: string) => (context) => void seen.push([name, context.values.name, context.record?.name])
    const { call } = await shop(open, {
      tag: {
        beforeSave(context) {
          note('beforeSave')(context)
          return { name: context.values.name.replaceAll('#', '') }
        },
        afterSave: note('afterSave'),
        beforeDestroy: note('beforeDestroy'),
        afterDestroy: note('afterDestroy'),
      },
    })
    await call('POST /tags', { name: '#a' })
    await call('PUT /tags/1', { name: '#b' })
    await call('PUT /tags/1', { name: 'b' })
    await call('DELETE /tags/1')
    expect(seen).toEqual([
      ['beforeSave', '#a', undefined],
      ['afterSave', 'a', 'a'],
      ['beforeSave', '#b', 'a'],
      ['afterSave', 'b', 'b'],
      ['beforeDestroy', undefined, 'b'],
      ['afterDestroy', undefined, 'b'],
    ])
    expect((await call('POST /tags', { name: '#' })).data.errors).toEqual({ name: ["can't be blank"] })
  })

  test("a transaction's writes all land or none, also those made through app.records inside it", async () => {
    const { app, call } = await shop(open, {
      customer: {
        collection: {
          pair: {
            POST: ({ transaction, params }) =>
              transaction(async ({ records, recordsOf }) => {
                const { id } = await records.create({ name: 'Cy' })
                await (await recordsOf(order)).create({ customer_id: id })
                await app.records(product).create({ name: params.name })
                return records.where({ name: 'Cy' })
              }),
          },
        },
      },
    })
    const counts = () => Promise.all([customer, order, product].map((one) => app.records(one as never).count()))
    expect((await call('POST /customers/pair', {})).status).toBe(422)
    const failing = app.transaction(async ({ records, recordsOf }) => {
      await records(customer).create({ name: 'Di' })
      await (await recordsOf(order)).delete(1)
      throw new Error('halfway')
    })
    await expect(failing).rejects.toThrow('halfway')
    expect(await counts()).toEqual([2, 1, 2])
    expect((await call('POST /customers/pair', { name: 'Cap' })).data).toMatchObject([{ name: 'Cy' }])
    expect(await counts()).toEqual([3, 2, 3])
  })
}
