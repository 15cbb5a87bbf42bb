import { resource, t } from 'resourcery'
import { type ServeOptions, type ServiceOptions, type Store, sqlStore } from 'resourcery/server'
import { memoryStore } from '../../../src/server/store/memory-store.js'
import { newService, run } from '../running.js'

/** Gives a store on an empty database. */
export type Open = () => Store | Promise<Store>

export const STORES: [string, Open][] = [
  ['SQLite', () => sqlStore(':memory:')],
  ['the fake', memoryStore],
]

export const customer = resource('customer', {
  attributes: { name: t.string(), pin: t.string().nullable().writeonly() },
})
export const product = resource('product', {
  attributes: { name: t.string(), stock: t.integer().default(10), label: t.string().readonly() },
})
export const tag = resource('tag', { attributes: { name: t.string() } })
export const tagging = resource('tagging', {
  attributes: {
    product_id: t.integer().references('product', { onDelete: 'cascade' }),
    tag_id: t.integer().references('tag', { onDelete: 'cascade' }),
  },
})
export const order = resource('order', {
  attributes: {
    customer_id: t.integer().references('customer'),
    courier_id: t.integer().nullable().references('customer', { onDelete: 'nullify', inverse: 'deliveries' }),
    note: t.string().nullable(),
  },
})
export const line = resource('line', {
  attributes: {
    order_id: t.integer().references('order', { onDelete: 'cascade' }),
    product_id: t.integer().references('product'),
    quantity: t.integer().default(1),
    code: t.string().nullable().unique(),
    checked: t.boolean().readonly().default(false),
  },
})

// biome-ignore lint/suspicious/noExplicitAny: one type of options serves all six resources
type Loose = any

const DEFINITIONS = { customer, product, tag, tagging, order, line }

/** A running shop with the customers Ada and Bo, the products Pen and Ink, and Ada's order of both. */
export async function shop(
  open: Open,
  options: { [Name in keyof typeof DEFINITIONS]?: ServeOptions<Loose> } & { service?: Partial<ServiceOptions> } = {},
) {
  const app = newService({ store: await open(), ...options.service })
  for (const [name, definition] of Object.entries(DEFINITIONS))
    app.resources(definition as never, { ...(name === 'order' && { nested: ['lines'] }), ...options[name] })
  const running = await run(app)
  for (const name of ['Ada', 'Bo']) await app.records(customer).create({ name, pin: '1234' })
  for (const name of ['Pen', 'Ink']) await app.records(product).create({ name })
  await app
    .records(order)
    .create({ customer_id: 1, lines_attributes: [{ product_id: 1 }, { product_id: 2, quantity: 2 }] })
  return { app, ...running }
}
