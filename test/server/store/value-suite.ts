import { expect, it } from 'vitest'
import { ResourceInvalid } from '../../../src/errors/index.js'
import { t } from '../../../src/index.js'
import type { Store } from '../../../src/server/store/store.js'
import { by, idsOf, is, rowsOf, tableOf } from './tables.js'

const bytes = (...values: number[]) => new Uint8Array(values)
const time = new Date('2026-01-31T09:30:00.120Z')
const nested = t.object({ at: t.datetime(), n: t.bigint(), raw: t.binary(), price: t.decimal().from('cost') })

/** Each list of single values is in ascending order. */
const ordered = {
  string: [t.string(), ['', ' ', "'; drop table x; --", '007', '1e3', 'Z', 'a', 'é', '\uffff', '😀']],
  integer: [t.integer(), [-Number.MAX_SAFE_INTEGER, -1, 0, 2, 10, 2 ** 31, Number.MAX_SAFE_INTEGER]],
  bigint: [t.bigint(), [-(2n ** 63n), 0n, 2n ** 53n, 2n ** 53n + 1n, 2n ** 63n - 1n]],
  float: [t.float(), [-Number.MAX_VALUE, 0, 5e-324, 0.3, 0.1 + 0.2, 2, 2 ** 60, 1e300]],
  decimal: [
    t.decimal(),
    ['-100', '-9.51', '-9.5', '-0.05', '0.000', '0.05', '1', '1.000000000000000000001', '9', '19.90', '1'.repeat(40)],
  ],
  boolean: [t.boolean(), [false, true]],
  date: [t.date(), ['0001-01-01', '1999-12-31', '9999-12-31']],
  datetime: [
    t.datetime(),
    ['0001-01-01T00:00Z', '1969-12-31T23:59:59.999Z', '1970-01-01T00:00Z', '1970-01-01T00:00:00.001Z', time].map(
      (text) => new Date(text),
    ),
  ],
  binary: [t.binary(), [bytes(), bytes(0), bytes(0, 255), bytes(128)]],
  'integer enum': [t.enum([2, 10]), [2, 10]],
  'fractional enum': [t.enum([0.5, 2]), [0.5, 2]],
  'mixed enum': [t.enum([1, 'a']), [1, 'a']],
} as const

const composite = {
  json: [t.json(), [{ z: 2n ** 70n, a: [null, 1.5, '\0\ud800'] }, 'text', '12', 12, 10n ** 30n, false, []]],
  array: [t.array(t.datetime()), [[], [time, null]]],
  object: [nested, [{ at: time, n: 5n, raw: bytes(0, 1), price: '1.50' }]],
} as const

/** What every store does with each type of value. */
export function valueSuite(current: () => Store) {
  for (const [kind, [type, values]] of Object.entries({ ...ordered, ...composite }))
    it(`gives back every ${kind} whole, and finds it by its value`, async () => {
      const store = current()
      const table = tableOf({ value: type })
      for (const value of [...values, null]) {
        const { id, ...stored } = await store.insert(table, { value })
        expect(stored).toStrictEqual({ value })
        expect(await rowsOf(store, table, is('value', value))).toStrictEqual([{ id, value }])
      }
    })

  for (const [kind, [type, values]] of Object.entries(ordered))
    it(`sorts and compares each ${kind} by its value, with null least`, async () => {
      const store = current()
      const table = tableOf({ value: type }, { indexes: [['value']] })
      for (const value of [null, ...values].reverse()) await store.insert(table, { value })
      const read = async (...where) => (await rowsOf(store, table, where, by('value', 'id'))).map((row) => row.value)
      expect(await read()).toEqual([null, ...values])
      expect(await read(...is('value', values[1], 'gte'))).toEqual(values.slice(1))
      expect(await read(...is('value', values[1], 'lt'))).toEqual(values.slice(0, 1))
    })

  it('takes decimals that are equal as numbers to be the same', async () => {
    const store = current()
    const table = tableOf({ value: t.decimal() }, { unique: [['value']] })
    const kept = []
    for (const value of ['+01.50', '-0.0', '.25', '1.2e3', '12e-4'])
      kept.push((await store.insert(table, { value })).value)
    expect(kept).toEqual(['1.50', '0.0', '0.25', '1200', '0.0012'])
    expect(await idsOf(store, table, is('value', '1.5'))).toEqual([1])
    await expect(store.insert(table, { value: '1.500' })).rejects.toThrow('same value')
  })

  it.each([
    ['NUL', t.string(), 'a\0b'],
    ['a lone surrogate', t.text(), 'a\ud800'],
    ['a bigint past 64 bits', t.bigint(), 2n ** 63n],
    ['a decimal of a billion digits', t.decimal(), '1e999999999'],
    ['the year 0', t.date(), '0000-01-01'],
    ['the year 10000', t.datetime(), new Date('+010000-01-01T00:00Z')],
    ['letters for an integer', t.integer(), 'abc'],
    ['blank text for an integer', t.integer(), ''],
    ['NaN in JSON', t.json(), [Number.NaN]],
  ])('refuses %s by its column, and finds no row by it', async (_, type, value) => {
    const store = current()
    const table = tableOf({ value: type.from('the_column') })
    await store.insert(table, {})
    const error = await (async () => store.insert(table, { value }))().catch((thrown) => thrown)
    expect(error).toBeInstanceOf(ResourceInvalid)
    expect(error.errors.on('the_column')).toHaveLength(1)
    for (const op of ['eq', 'lt', 'gte'] as const) expect(await idsOf(store, table, is('value', value, op))).toEqual([])
    expect(await idsOf(store, table, is('value', value, 'ne'))).toEqual([1])
  })

  it('shares no object with its caller', async () => {
    const store = current()
    const table = tableOf({ data: t.json(), at: t.datetime(), raw: t.binary() })
    const make = () => ({ data: { list: [1] }, at: new Date(time), raw: bytes(1) })
    const given = make()
    for (const row of [given, await store.insert(table, given), ...(await rowsOf(store, table))] as (typeof given)[]) {
      row.data.list.push(2)
      row.at.setTime(0)
      row.raw[0] = 9
    }
    expect(await rowsOf(store, table)).toEqual([{ id: 1, ...make() }])
  })
}
