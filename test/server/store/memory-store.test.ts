import { ResourceInvalid } from 'resourcery'
import { expect, it } from 'vitest'
import { copying } from '../../../src/server/store/copying.js'
import { memoryStore } from '../../../src/server/store/memory-store.js'
import { storeSuite } from './suite.js'
import { by, idsOf, is, tableOf } from './tables.js'

// As a service has it.
storeSuite(() => copying(memoryStore()))

it('keeps anything in an open table, and finds a number by its text', async () => {
  const store = memoryStore()
  const table = tableOf({}, { open: true })
  expect(await store.insert(table, { age: 30, tags: ['a'] })).toEqual({ id: 1, age: 30, tags: ['a'] })
  await store.insert(table, { age: 4 })
  expect(await store.update(table, '2', { name: 'b' })).toEqual({ id: 2, age: 4, name: 'b' })
  expect(await idsOf(store, table, is('age', '30'))).toEqual([1])
  expect(await idsOf(store, table, is('age', '10', 'lt'))).toEqual([2])
  expect(await idsOf(store, table, [], by('age', 'id'))).toEqual([2, 1])
})

it('refuses a value in an open table that JSON cannot hold, and keeps nothing', async () => {
  const [store, table] = [memoryStore(), tableOf({}, { open: true })]
  await expect(store.insert(table, { sizes: [Infinity] })).rejects.toThrow(ResourceInvalid)
  expect(await store.count(table, [])).toBe(0)
})
