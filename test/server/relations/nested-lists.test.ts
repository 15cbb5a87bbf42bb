import { resource, t } from 'resourcery'
import { expect, test } from 'vitest'
import { memoryStore } from '../../../src/server/store/memory-store.js'
import { newService, run, XML } from '../running.js'
import { shop } from './shop.js'

test.each([[[4]], [[4, 5]]])('a nested list in XML needs no type (%j)', async (quantities) => {
  const { call } = await shop(memoryStore)
  const lines = quantities.map((count) => `<line><product-id>1</product-id><quantity>${count}</quantity></line>`)
  const body = `<order><customer-id>1</customer-id><lines-attributes>${lines.join('')}</lines-attributes></order>`
  expect((await call('POST /orders.json', body, XML)).data.lines.map(({ quantity }) => quantity)).toEqual(quantities)
})

test("children's own children are saved as deep as a body goes, and count towards the limit", async () => {
  const node = resource('node', { attributes: { parent_id: t.integer().nullable().references('node') } })
  const app = newService().resources(node, { nested: ['nodes'] })
  const { call } = await run(app)
  const wide = { nodes_attributes: Array(40).fill({ nodes_attributes: Array(40).fill({}) }) }
  expect((await call('POST /nodes', wide)).data.errors.nodes[0]).toMatch('maximum is 1000')
  let deep = {}
  for (let level = 0; level < 49; level++) deep = { nodes_attributes: [deep] }
  expect((await call('POST /nodes?include=parent', deep)).data.nodes[0].nodes[0].parent_id).toBe(2)
  expect(await app.records(node).count()).toBe(50)
})
