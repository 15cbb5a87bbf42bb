import { resource, t } from 'resourcery'
import { z } from 'zod'

export const customer = resource('customer', {
  attributes: { name: t.string(), email: t.string().unique().check(z.email()) },
})
export const product = resource('product', {
  attributes: {
    name: t.string(),
    description: t.text().nullable(),
    price: t.decimal().check(z.string().regex(/^\d{1,9}(\.\d\d?)?$/, 'must be an amount, such as 19.90')),
    stock: t.integer().default(0).check(z.int().min(0)),
    sold_out: t.boolean().readonly(),
  },
})
export const tag = resource('tag', { attributes: { name: t.string().unique() } })
export const tagging = resource('tagging', {
  attributes: {
    product_id: t.integer().references('product', { onDelete: 'cascade' }),
    tag_id: t.integer().references('tag', { onDelete: 'cascade' }),
  },
})
export const order = resource('order', {
  attributes: {
    customer_id: t.integer().references('customer'),
    status: t.enum(['open', 'paid', 'shipped']).default('open'),
    total: t.decimal().readonly().default('0.00'),
  },
})
export const line = resource('line', {
  attributes: {
    order_id: t.integer().createOnly().references('order', { onDelete: 'cascade' }),
    product_id: t.integer().createOnly().references('product'),
    quantity: t.integer().default(1).check(z.int().min(1).max(1000)),
    price: t.decimal().readonly().default('0.00'),
  },
})
