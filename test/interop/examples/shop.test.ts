import { ResourceConflict, site } from 'resourcery'
import { beforeAll, expect, test } from 'vitest'
import { customer, line, order, product } from '../../../examples/shop/resources.js'
import { root } from '../../../scripts/project.js'
import { audit, launchChromium } from '../peers/chromium.js'
import { accepts, freePort } from '../peers/ports.js'
import { startServer } from '../peers/process.js'
import { createScratch } from '../peers/scratch.js'

const port = await freePort()
const url = `http://127.0.0.1:${port}`
const api = site(url)
const [Customer, Product, Order, Line] = [api.model(customer), api.model(product), api.model(order), api.model(line)]
const stockOf = async (id) => (await Product.find(id)).stock

beforeAll(async () => {
  const scratch = createScratch('shop')
  const env = { PORT: String(port), DATABASE_URL: '' }
  await startServer(scratch, 'npm', ['run', 'example', '--', 'shop'], { cwd: root, env, ready: () => accepts(port) })
  return () => scratch.remove()
})

test('stock and totals follow an order through our client, and a refused order changes nothing', async () => {
  const { id: product_id } = await Product.createOrThrow({ name: 'Crème paper', price: '0.10', stock: 5 })
  const refused = await Order.create(
    { customer_id: 1 },
    { nested: { lines: [{ product_id }, { product_id, quantity: 5 }] } },
  )
  expect(refused.errors.toJSON()).toEqual({ 'lines.1.quantity': ['is more than the 4 in stock'] })
  expect((await Order.create({ customer_id: 999 })).errors.on('customer_id')).toEqual(['must exist'])
  expect(await stockOf(product_id)).toBe(5)

  const placed = await Order.createOrThrow({ customer_id: 1 }, { nested: { lines: [{ product_id, quantity: 3 }] } })
  expect([placed.total, await stockOf(product_id)]).toEqual(['0.30', 2])
  const [first] = await placed.hasMany(Line)
  await first.update({ quantity: 5 })
  expect(await Product.where({ q: 'creme' })).toMatchObject([{ stock: 0, sold_out: true }])
  await expect(Product.delete(product_id)).rejects.toThrow(ResourceConflict)
  await placed.destroy()
  expect(await stockOf(product_id)).toBe(5)
  expect(await Product.where({ 'taggings.tag.name': 'Stationery' }).count()).toBe(3)
})

test('a person takes an order in a browser with no script', async ({ onTestFinished }) => {
  for (let n = 0; n < 110; n++) await Customer.createOrThrow({ name: `Guest ${n}`, email: `guest${n}@example.com` })
  const browser = await launchChromium()
  onTestFinished(() => browser.close())
  const page = await (await browser.newContext({ javaScriptEnabled: false })).newPage()
  const press = (name, role = 'button') => page.getByRole(role, { name, exact: true }).first().click()
  const before = await stockOf(2)

  await page.goto(`${url}/orders/new`)
  await page.getByLabel('Status').selectOption('Paid')
  await page.getByRole('searchbox').fill('guest 109')
  await page.getByRole('searchbox').press('Enter')
  await page.getByText('Nothing is saved yet').waitFor()
  await page.getByLabel('Customer', { exact: true }).selectOption('Guest 109')
  await press('Create order')
  await press('New line', 'link')
  await page.getByLabel('Product').selectOption('Blue ink')
  await page.getByLabel('Quantity').fill('500')
  await press('Create line')
  expect(await page.getByRole('alert').textContent()).toContain(`more than the ${before} in stock`)
  await page.getByLabel('Quantity').fill('3')
  await press('Create line')
  await page.getByRole('link', { name: /^Order \d/ }).click()
  expect(await page.locator('dl').textContent()).toMatch(/Guest 109.*Paid.*20\.70/s)
  expect(await stockOf(2)).toBe(before - 3)

  await press('Guest 109', 'link')
  await page.getByText('Delete', { exact: true }).click()
  await press('Delete customer')
  expect(await page.locator('main').textContent()).toContain('cannot be deleted while it has orders')

  await press('Orders', 'link')
  await press('Paid', 'link')
  await page.getByText('Filtered by status').waitFor()
  expect(await page.locator('tbody tr').count()).toBe(1)

  const audited = await browser.newPage()
  for (const path of ['orders', 'orders/1', 'orders/new', 'customers?q=guest', 'products/1', 'lines/new']) {
    await audited.goto(`${url}/${path}`)
    await audit(audited)
  }
})
