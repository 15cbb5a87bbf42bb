import { type AttributeType, DecodeError, t } from 'resourcery'
import { expect, test } from 'vitest'
import { mappingFor } from '../../src/definition/shape.js'
import { wireValue } from '../../src/definition/to-wire.js'

const read = (type, value) => mappingFor(type.spec, true).cast(value, [value], 0)

const TIME = new Date('2026-01-31T09:30:00Z')
const card = t.object({ type: t.enum(['card']), paidAt: t.datetime({ unix: 's' }) })
const cash = t.object({ type: t.enum(['cash']), paidAt: t.date() })
const reference = t.object({ id: t.bigint() })

test.each([
  ['a number is not taken for text', [t.string(), t.integer()], 5, 5],
  ['text is not taken for a number', [t.integer(), t.string()], '5', '5'],
  ['text is converted where no member is text', [t.boolean(), t.integer()], '12', 12],
  ['of two that fit, the first counts', [t.datetime(), t.string()], '2026-01-31T09:30:00Z', TIME],
  ['an id, or the object that it names', [t.string(), reference], { id: 1 }, { id: 1n }],
  ['a lone value is not taken for a list of one', [t.array(t.string()), t.string()], 'a', 'a'],
  ['a literal member decides', [cash, card], { type: 'card', paid_at: 1769851800 }, { type: 'card', paidAt: TIME }],
  ['with no literal, the members decide', [t.object({ name: t.string() }), reference], { id: 1 }, { id: 1n }],
  ['an object of an unknown kind is kept', [card, cash], { type: 'gift' }, { type: 'gift' }],
])('in a union, %s', (_, members, given, wanted) => {
  const union = t.union(members)
  expect(read(union, given)).toEqual(wanted)
  expect(read(union, wireValue(mappingFor(union.spec, true), wanted))).toEqual(wanted)
})

test('a value that fits no member is an error, which names a fault inside the closest', () => {
  expect(() => read(t.union([t.integer(), card]), 'soon')).toThrow('fits none of its types')
  expect(() => read(t.union([card, cash]), { type: 'cash', paid_at: 'soon' })).toThrow('paidAt is not a date')
})

test('a union that holds itself reads deep data', () => {
  const inner = t.lazy(() => node)
  const node: AttributeType<unknown> = t.union([t.object({ left: inner }), t.object({ right: inner }), t.bigint()])
  const nest = (leaf) => Array.from({ length: 60 }).reduce((right) => ({ right }), leaf)
  expect(read(node, nest(1))).toEqual(nest(1n))
})

test('a Unix time is read from a number or its digits, and one in the wrong unit is refused', () => {
  const seconds = t.datetime({ unix: 's' })
  const given = [1769851800, ' 1769851800 ', '2026-01-31T09:30:00Z', new Date(TIME.getTime() + 999)]
  expect(given.map((value) => read(seconds, value))).toEqual(Array(4).fill(TIME))
  expect([read(seconds, 0), read(seconds, 1.5), read(seconds, '')]).toEqual([new Date(0), new Date(1500), null])
  expect(read(t.datetime({ unix: 'ms' }), 1769851800000)).toEqual(TIME)
  expect(() => read(seconds, 1769851800000)).toThrow('is not a Unix time in seconds')
  expect(() => read(t.datetime(), 1769851800)).toThrow(DecodeError)
})
