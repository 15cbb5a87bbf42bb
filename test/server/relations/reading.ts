import { expect, test } from 'vitest'
import { idsOf, walk } from '../running.js'
import { type Open, order, product, shop, tag, tagging } from './shop.js'

const LABELLED = { product: { computed: { label: ({ id, name }) => `${id} ${name}` }, search: ['name'] } }

async function tagged(open: Open) {
  const running = await shop(open)
  for (const name of ['red', 'new']) await running.app.records(tag).create({ name })
  for (const [product_id, tag_id] of [
    [1, 1],
    [1, 2],
    [2, 2],
  ])
    await running.app.records(tagging).create({ product_id, tag_id })
  await running.app.records(order).create({ customer_id: 2, lines_attributes: [{ product_id: 2 }] })
  return running
}

export function readingTests(open: Open) {
  test('include embeds parents and children, three levels deep and through a join resource', async () => {
    const { call } = await tagged(open)
    const { data } = await call('/orders?include=customer,courier&include=lines.product.taggings')
    expect(data.map(({ customer, courier }) => [customer, courier])).toEqual([
      [{ id: 1, name: 'Ada' }, null],
      [{ id: 2, name: 'Bo' }, null],
    ])
    expect(data[0].lines.map(({ product }) => [product.name, idsOf(product.taggings)])).toEqual([
      ['Pen', [1, 2]],
      ['Ink', [3]],
    ])
    const pen = await call('/products/1?include=taggings.tag')
    expect(pen.data.taggings.map(({ tag }) => tag.name)).toEqual(['red', 'new'])
    expect((await call('/customers/2?include=deliveries')).data.deliveries).toEqual([])
  })

  test('filters cross relations, and those on one relation hold for the same record', async () => {
    const { call } = await tagged(open)
    const ids = async (path: string) => idsOf(await walk(call, path))
    expect(await ids('/orders?customer.name=Bo')).toEqual([2])
    expect(await ids('/customers?orders.lines.quantity[gte]=2')).toEqual([1])
    expect(await ids('/products?taggings.tag.name=new&per_page=1&sort=-id')).toEqual([2, 1])
    expect(await ids('/orders?lines.product.name=Pen&lines.quantity=2')).toEqual([])
    expect(await ids('/orders?lines.product.name=Ink&lines.quantity=2')).toEqual([1])
    expect((await call('/products?taggings.tag.name=red&count=true')).headers['x-total-count']).toBe('1')
  })

  test('search finds the starts of words in any case or accent, with filters, sorting and paging', async () => {
    const { app, call } = await shop(open, LABELLED)
    for (const [name, stock] of [
      ['Crème brûlée torch', 1],
      ['CREME pen', 2],
      ['Ice-cream', 2],
    ])
      await app.records(product).create({ name, stock })
    const ids = async (query: string) => idsOf(await walk(call, `/products?${query}`))
    expect(await ids('q=crem&sort=-id&per_page=1')).toEqual([4, 3])
    expect(await ids('q=BRUL+crè')).toEqual([3])
    expect(await ids('q=cre&stock=2')).toEqual([4, 5])
    expect(await ids('q=reme')).toEqual([])
    expect(await ids('q=pen&lines.quantity=1')).toEqual([1])
    expect(await ids('q=')).toHaveLength(5)
    expect((await call('/customers?q=a')).status).toBe(400)
  })

  test('a computed attribute shows everywhere, has no column, and is ignored when it is sent back', async () => {
    const { app, call } = await shop(open, LABELLED)
    const read = await call('/products/1')
    const saved = await call('PUT /products/1', { ...read.data, name: 'Nib' }, { 'if-match': read.headers.etag })
    expect([read.data.label, saved.data.label]).toEqual(['1 Pen', '1 Nib'])
    expect((await call('PUT /products/1', read.data, { 'if-match': read.headers.etag })).status).toBe(412)
    for (const format of ['xml', 'csv', 'hal', 'atom', 'html'])
      expect((await call(`/products/1.${format}`)).text).toContain('1 Nib')
    expect((await call('/lines/1?include=product')).data.product.label).toBe('1 Nib')
    expect((await app.records(product).create({ name: 'Cap', label: 'mine' })).label).toBe('3 Cap')
    for (const query of ['label=x', 'sort=label'])
      expect((await call(`/products?${query}`)).data.detail).toMatch(/label, since it is computed/)
  })
}
