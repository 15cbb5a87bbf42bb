// One of several processes that serve related records from one database.
import { setTimeout as sleep } from 'node:timers/promises'
import { ResourceInvalid, resource, t } from '../../src/index.js'
import { listen, service, sqlStore } from '../../src/server/index.js'
import { answer } from '../faults/child.js'

const product = resource('product', { attributes: { stock: t.integer() } })
const order = resource('order', { attributes: { number: t.integer() } })
const line = resource('line', {
  attributes: {
    order_id: t.integer().references('order', { onDelete: 'cascade' }),
    product_id: t.integer().references('product'),
    quantity: t.integer(),
  },
})

const folder = resource('folder', { attributes: { name: t.string() } })
const inFolder = (name: string, onDelete: 'restrict' | 'cascade' | 'nullify') =>
  resource(name, {
    attributes: { folder_id: t.integer().nullable().references('folder', { onDelete }), body: t.text().nullable() },
  })
const remark = resource('remark', { attributes: { note_id: t.integer().references('note', { onDelete: 'cascade' }) } })

async function start(target: string): Promise<string> {
  const app = service({ store: sqlStore(target), log: () => {} })
  app.resources(product).resources(order, { nested: ['lines'] })
  app.resources(line, {
    afterSave: async ({ record, recordsOf }) =>
      (await recordsOf(product)).update(record.product_id, ({ stock }) => {
        if (stock < record.quantity) throw new ResourceInvalid({ quantity: 'is more than the stock' })
        return { stock: stock - record.quantity }
      }),
  })
  // The pauses keep each write uncommitted for long enough to meet the other.
  const linger = () => sleep(10)
  app.resources(folder, { afterDestroy: linger }).resources(remark)
  for (const child of [inFolder('pin', 'restrict'), inFolder('note', 'cascade'), inFolder('link', 'nullify')])
    app.resources(child, { afterSave: linger })
  return (await listen(app, { port: 0 })).url
}

const heldMiB = (): number => {
  globalThis.gc?.()
  return process.memoryUsage().heapUsed / 2 ** 20
}

/** Sends a request, and samples what the heap holds until it is answered. */
async function watch(method: string, url: string) {
  await (await fetch(url)).text()
  const before = heldMiB()
  const samples: number[] = []
  const timer = setInterval(() => samples.push(heldMiB() - before), 200)
  const { status } = await fetch(url, { method }).finally(() => clearInterval(timer))
  return { status, samples }
}

answer({ start, watch })
