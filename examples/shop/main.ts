import { listen, sqlStore } from 'resourcery/server'
import { shop } from './app.js'
import { customer, order, product, tag, tagging } from './resources.js'

const app = shop(sqlStore(process.env.DATABASE_URL || ':memory:'))

if ((await app.records(customer).count()) === 0)
  await app.transaction(async ({ records }) => {
    const { id: customer_id } = await records(customer).create({ name: 'Sample Café', email: 'cafe@example.com' })
    const { id: tag_id } = await records(tag).create({ name: 'Stationery' })
    for (const [name, price] of Object.entries({ 'Fountain pen': '24.50', 'Blue ink': '6.90', Notebook: '9.00' })) {
      const { id: product_id } = await records(product).create({ name, price, stock: 20 })
      await records(tagging).create({ product_id, tag_id })
      await records(order).create({ customer_id, lines_attributes: [{ product_id, quantity: 2 }] })
    }
  })

const { url } = await listen(app, { port: Number(process.env.PORT || 3000) })
console.log(`The shop is at ${url}/orders (Ctrl-C stops it)`)
