import { expect, it } from 'vitest'
import { t } from '../../../src/index.js'
import type { Store } from '../../../src/server/store/store.js'
import { pause, rowsOf, signal, tableOf } from './tables.js'

/** No call waits for its own caller. */
export function joiningSuite(current: () => Store) {
  const numbers = async (store: Store, table) => (await rowsOf(store, table)).map(({ n }) => n)

  it('writes, reads and begins a transaction through the store itself, from inside a transaction', async () => {
    const store = current()
    const table = tableOf({ n: t.integer() })
    await store.transaction(async () => {
      await store.insert(table, { n: 1 })
      await store.transaction(async (inner) => {
        await inner.insert(table, { n: 2 })
        expect(await store.count(table, [])).toBeGreaterThan(0)
      })
      expect(await numbers(store, table)).toEqual([1, 2])
    })
    expect(await numbers(store, table)).toEqual([1, 2])
  })

  it("joins a write through an enclosing transaction's store to the nested one that it is called from", async () => {
    const store = current()
    const table = tableOf({ n: t.integer() })
    await store.transaction(async (outer) => {
      await outer.transaction(async () => outer.insert(table, { n: 1 }))
      const failing = outer.transaction(async () => {
        await outer.insert(table, { n: 2 })
        throw new Error('undo')
      })
      await expect(failing).rejects.toThrow('undo')
    })
    expect(await numbers(store, table)).toEqual([1])
  })

  it('loses no write that a transaction starts and does not await, before its end or after', async () => {
    const store = current()
    const table = tableOf({ n: t.integer() })
    await store.prepare?.(table)
    const started = await store.transaction(async () => [
      store.transaction(async (inner) => pause().then(() => inner.insert(table, { n: 1 }))),
      pause(60).then(() => store.insert(table, { n: 1 })),
    ])
    await Promise.all(started)
    expect(await numbers(store, table)).toEqual([1, 1])
  })

  it("never joins another caller's write to a transaction that is then undone", async () => {
    const store = current()
    const table = tableOf({ n: t.integer() })
    await store.prepare?.(table)
    const begun = signal()
    const other = begun.then(() => store.insert(table, { n: 2 }))
    const failing = store.transaction(async (inner) => {
      await inner.insert(table, { n: 1 })
      begun.send()
      await pause()
      throw new Error('undo')
    })
    await expect(failing).rejects.toThrow('undo')
    await other
    expect(await numbers(store, table)).toEqual([2])
  })
}
