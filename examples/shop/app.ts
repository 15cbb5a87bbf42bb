import { ResourceInvalid } from 'resourcery'
import { type Service, type Store, service, type Transaction } from 'resourcery/server'
import { customer, line, order, product, tag, tagging } from './resources.js'

type Line = { order_id: number; product_id: number; quantity: number; price: string }

const cents = (amount: string): number => Math.round(Number(amount) * 100)

/** Moves this many of a line's product from the stock to its order, or with a negative number back. */
async function sell(recordsOf: Transaction['recordsOf'], sold: Line, quantity: number): Promise<void> {
  await (await recordsOf(order)).update(sold.order_id, ({ total }) => ({
    total: ((cents(total) + quantity * cents(sold.price)) / 100).toFixed(2),
  }))
  await (await recordsOf(product)).update(sold.product_id, ({ stock }) => {
    if (quantity > stock) throw new ResourceInvalid({ quantity: `is more than the ${stock} in stock` })
    return { stock: stock - quantity }
  })
}

/** The shop. Its callbacks run in each write's transaction, so stock, lines and totals always add up. */
export function shop(store: Store): Service {
  return service({ store, title: 'Shop' })
    .resources(order, { nested: ['lines'] })
    .resources(customer, { search: ['name', 'email'] })
    .resources(product, { search: ['name', 'description'], computed: { sold_out: ({ stock }) => stock === 0 } })
    .resources(tag)
    .resources(tagging)
    .resources(line, {
      async beforeSave({ values, record, recordsOf }) {
        // A line keeps the price at which it was first sold.
        const { price } = record ?? (await (await recordsOf(product)).find(values.product_id))
        const sold = { ...record, ...values, price } as Line
        await sell(recordsOf, sold, sold.quantity - (record?.quantity ?? 0))
        return { price }
      },
      afterDestroy: ({ record, recordsOf }) => sell(recordsOf, record, -record.quantity),
    })
}
