import fc from 'fast-check'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { ResourceConflict, UsageError } from '../../../src/errors/index.js'
import { t } from '../../../src/index.js'
import { memoryStore } from '../../../src/server/store/memory-store.js'
import type { Store } from '../../../src/server/store/store.js'
import { batchSuite } from './batch-suite.js'
import { joiningSuite } from './joining-suite.js'
import { searchSuite } from './search-suite.js'
import { by, idsOf, is, pause, rowsOf, signal, tableOf, walk } from './tables.js'
import { valueSuite } from './value-suite.js'

/** The contract of a store. */
export function storeSuite(open: () => Store) {
  let store: Store
  beforeAll(() => {
    store = open()
  })
  afterAll(() => store.close?.())

  const ready = async (...args: Parameters<typeof tableOf>) => {
    const table = tableOf(...args)
    await store.prepare?.(table)
    return table
  }

  valueSuite(() => store)
  batchSuite(() => store)
  searchSuite(() => store)
  joiningSuite(() => store)

  it('inserts, updates, counts and deletes', async () => {
    const table = await ready({ title: t.string(), dueOn: t.date().from('due_on') })
    expect(await store.insert(table, { title: 'a' })).toEqual({ id: 1, title: 'a', dueOn: null })
    expect(await store.insert(table, {})).toEqual({ id: 2, title: null, dueOn: null })
    const changed = { id: 1, title: 'a', dueOn: '2026-01-31' }
    expect(await store.update(table, '1', { dueOn: '2026-01-31', title: undefined })).toEqual(changed)
    expect(await store.update(table, 1, {})).toEqual(changed)
    for (const key of [3, 'abc', '1.5', '9'.repeat(30)]) {
      expect(await store.update(table, key, { title: 'b' })).toBeUndefined()
      expect(await idsOf(store, table, is('id', key))).toEqual([])
    }
    expect(await store.count(table, [])).toBe(2)
    expect(await store.delete(table, is('title', null))).toBe(1)
    expect(await rowsOf(store, table)).toEqual([changed])
  })

  it('never gives an id twice, nor one that a caller chose', async () => {
    const table = await ready({})
    await store.insert(table, { id: 7 })
    await expect(store.insert(table, { id: 7 })).rejects.toThrow('same id')
    await store.delete(table, [])
    expect(await store.insert(table, {})).toEqual({ id: 8 })
  })

  it('keeps rows under a key of text, which must be given', async () => {
    const table = await ready({ id: t.string() })
    expect(await store.insert(table, { id: 'a/b.c' })).toEqual({ id: 'a/b.c' })
    await expect(store.insert(table, {})).rejects.toThrow("Id can't be blank")
  })

  it('takes any text as the name of a table or a column', async () => {
    const table = await ready({ 'a"; ? $1': t.string(), order: t.integer() }, { name: 'x"y.z', unique: [['a"; ? $1']] })
    const row = await store.insert(table, { 'a"; ? $1': 'a', order: 1 })
    expect(await rowsOf(store, table, is('a"; ? $1', 'a'), by('order', 'id'))).toEqual([row])
  })

  it('treats null as a value in eq, ne and in', async () => {
    const table = await ready({ n: t.integer() })
    for (const n of [1, 2, null]) await store.insert(table, { n })
    expect(await idsOf(store, table, is('n', 1, 'ne'))).toEqual([2, 3])
    expect(await idsOf(store, table, is('n', null, 'ne'))).toEqual([1, 2])
    expect(await idsOf(store, table, is('n', [2, null, 'x', 5], 'in'))).toEqual([2, 3])
    expect(await idsOf(store, table, is('n', [], 'in'))).toEqual([])
  })

  it('refuses a clash by naming its columns and no value, and lets nulls be', async () => {
    const table = await ready({ owner: undefined, mail: t.string().from('e_mail') }, { unique: [['owner', 'mail']] })
    for (const mail of ['secret', null, null]) await store.insert(table, { owner: '1', mail })
    await store.insert(table, { owner: '2', mail: 'secret' })
    const conflict = new ResourceConflict('Another record has the same owner and e_mail')
    await expect(store.insert(table, { owner: '1', mail: 'secret' })).rejects.toEqual(conflict)
    await expect(store.update(table, 2, { mail: 'secret' })).rejects.toEqual(conflict)
    expect(await store.update(table, 1, { mail: 'secret' })).toMatchObject({ id: 1 })
    expect(await store.insert(table, { owner: '1', mail: 'other' })).toMatchObject({ mail: 'other' })
    expect(await idsOf(store, table, is('mail', null))).toEqual([2, 3])
  })

  it('gives the constant default of a new column to older rows, and to those that an older version writes', async () => {
    const first = await ready({ title: t.string() })
    await store.insert(first, { title: 'a' })
    const more = { done: t.boolean().default(true), tags: t.array(t.string()).default(['x']), owner: undefined }
    const second = await ready({ ...more, n: t.integer().default(() => 1) }, { name: first.name, indexes: [['owner']] })
    await store.insert(first, { title: 'b' })
    expect(await rowsOf(store, second)).toEqual([
      { id: 1, done: true, tags: ['x'], owner: null, n: null },
      { id: 2, done: true, tags: ['x'], owner: null, n: null },
    ])
    expect(await rowsOf(store, first, is('id', 1))).toEqual([{ id: 1, title: 'a' }])
  })

  it('gains a column while a transaction runs, and inside one that fails', async () => {
    const first = await ready({})
    const [second, third] = [{ a: undefined }, { b: undefined }].map((more) => tableOf(more, { name: first.name }))
    const running = store.transaction(async (inner) => {
      await inner.insert(first, {})
      await pause()
    })
    await Promise.all([running, store.prepare?.(second)])
    const failing = store.transaction(async (inner) => {
      await inner.prepare?.(third)
      await inner.insert(third, { b: 'x' })
      throw new Error('undo')
    })
    await expect(failing).rejects.toThrow('undo')
    expect(await rowsOf(store, third)).toEqual([{ id: 1, b: null }])
  })

  it('shows no uncommitted row outside, and undoes every write of a failed transaction', async () => {
    const table = await ready({ n: t.integer() })
    for (const n of [1, 2]) await store.insert(table, { n })
    const before = await rowsOf(store, table)
    const own = Object.assign(new Error('database is locked'), { code: 'ECONNRESET' })
    const written = signal()
    const outside = written.then(() => rowsOf(store, table))
    const failing = store.transaction(async (inner) => {
      await inner.update(table, 1, { n: 5 })
      await inner.delete(table, is('id', 2))
      await inner.insert(table, { n: 3 })
      expect((await rowsOf(inner, table)).map(({ n }) => n)).toEqual([5, 3])
      written.send()
      await pause()
      throw own
    })
    await expect(failing).rejects.toBe(own)
    expect(await outside).toEqual(before)
    expect(await rowsOf(store, table)).toEqual(before)
  })

  it('goes on after a caught clash, and undoes a failed inner transaction alone', async () => {
    const table = await ready({ n: t.integer() }, { unique: [['n']] })
    await store.transaction(async (outer) => {
      await outer.insert(table, { n: 1 })
      await expect(outer.insert(table, { n: 1 })).rejects.toThrow(ResourceConflict)
      const failing = outer.transaction(async (inner) => {
        await inner.insert(table, { n: 2 })
        await inner.insert(table, { n: 1 })
      })
      const beside = [outer.insert(table, { n: 3 }), outer.transaction(async (inner) => inner.insert(table, { n: 4 }))]
      await expect(failing).rejects.toThrow(ResourceConflict)
      await Promise.all(beside)
    })
    expect((await rowsOf(store, table)).map(({ n }) => n).sort()).toEqual([1, 3, 4])
  })

  it('refuses a write through a transaction that has ended, and still reads', async () => {
    const table = await ready({})
    const late = await store.transaction(async (inner) => inner)
    await expect(late.insert(table, {})).rejects.toThrow(UsageError)
    expect(await rowsOf(late, table)).toEqual([])
  })

  it('loses none of many contended increments', async () => {
    const table = await ready({ n: t.integer() })
    await store.insert(table, { n: 0 })
    const increment = () =>
      store.transaction(async (inner) => {
        const [row] = await inner.select(table, { where: is('id', 1), limit: 1, lock: true })
        await inner.update(table, 1, { n: (row.n as number) + 1 })
      })
    await Promise.all(Array.from({ length: 60 }, increment))
    expect(await rowsOf(store, table)).toEqual([{ id: 1, n: 60 }])
  })

  it('makes a twin that claims the same key wait, then clash, then see the first answer', async () => {
    const table = await ready({ id: t.string(), body: t.binary() })
    const claim = (byte: number) =>
      store.transaction(async (outer) => {
        try {
          await outer.transaction(async (inner) => inner.insert(table, { id: 'key' }))
        } catch (error) {
          expect(error).toBeInstanceOf(ResourceConflict)
          return (await rowsOf(outer, table))[0].body
        }
        await pause()
        return (await outer.update(table, 'key', { body: new Uint8Array([byte]) }))?.body
      })
    const [first, second] = await Promise.all([claim(1), claim(2)])
    expect(first).toHaveLength(1)
    expect(second).toEqual(first)
  })

  it('reads page by page just what the memory store sorts at once', async () => {
    const choices = {
      n: [-1, 2, 10],
      s: ['', 'a', 'B', '😀', '\uffff'],
      d: ['-1.5', '1.50', '1.5', '10', '9.999999999999999999'],
      b: [true, false],
      at: [new Date(0), new Date(1), new Date(1000)],
    }
    const names = Object.keys(choices)
    const types = { n: t.integer(), s: t.string(), d: t.decimal(), b: t.boolean(), at: t.datetime() }
    const table = await ready(types, { indexes: [['n'], ['d'], ['b', 'at']] })
    const model = memoryStore()
    const pick = (name: string) => fc.constantFrom(null, ...choices[name])
    for (const row of fc.sample(fc.record(Object.fromEntries(names.map((name) => [name, pick(name)]))), {
      seed: 1,
      numRuns: 40,
    }))
      for (const each of [store, model]) await each.insert(table, row)
    const sorts = fc.tuple(fc.shuffledSubarray(names, { maxLength: 3 }), fc.array(fc.boolean(), { minLength: 4 }))
    const op = fc.constantFrom('eq', 'ne', 'lt', 'lte', 'gt', 'gte')
    const condition = fc
      .constantFrom(...names)
      .chain((name) => fc.record({ name: fc.constant(name), op, value: pick(name) }))
    const sizes = fc.integer({ min: 1, max: 9 })
    await fc.assert(
      fc.asyncProperty(sorts, fc.array(condition, { maxLength: 1 }), sizes, async ([first, down], where, limit) => {
        const sort = [...first, 'id'].map((name, at) => ({ name, descending: down[at] }))
        const expected = await rowsOf(model, table, where, sort)
        expect(await walk(store, table, sort, limit, where)).toEqual(expected)
        expect(await store.count(table, where)).toBe(expected.length)
      }),
      { seed: 1, numRuns: 120 },
    )
  })
}
