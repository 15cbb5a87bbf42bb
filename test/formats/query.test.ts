import fc from 'fast-check'
import { expect, test } from 'vitest'
import { DecodeError, LimitExceeded, UsageError } from '../../src/errors/index.js'
import { readQuery } from '../../src/formats/query-read.js'
import { percentEncode, writeQuery } from '../../src/formats/query-write.js'
import { rails } from './rails-cases.js'
import { runs } from './runs.js'

const read = (text, charset?) => readQuery(text, 100, charset)
const asText = (data) => JSON.parse(JSON.stringify(data), (_, v) => (v && typeof v === 'object' ? v : String(v ?? '')))

test.each(rails.queries)('$query is written and read as in Rails', ({ params, query }) => {
  expect(writeQuery(params)).toBe(query)
  expect(read(query)).toEqual(asText(params))
})

test('undefined is left out, and an empty list is one blank', () => {
  expect(writeQuery({ a: undefined, b: [], c: new Date(0) })).toBe('b%5B%5D=&c=1970-01-01T00%3A00%3A00.000Z')
  expect(writeQuery(null)).toBe('')
})

test('a file and half a surrogate pair are refused', () => {
  expect(() => writeQuery({ a: new Blob([]) })).toThrow(UsageError)
  expect(() => percentEncode('\ud800')).toThrow(UsageError)
})

test.each([
  ['a=1&a=2', { a: '2' }],
  ['a&&b=x=y', { a: '', b: 'x=y' }],
  ['a=100%&b=%zz', { a: '100%', b: '%zz' }],
  ['a[=1&[b]=2', { 'a[': '1', '[b]': '2' }],
  ['a[][b][]=1&a[][b][]=2', { a: [{ b: ['1', '2'] }] }],
])('%s reads as %j', (query, data) => expect(read(query)).toEqual(data))

test('escapes are read in the named charset, and none is taken for a byte-order mark', () => {
  expect(read('a=%FF%FE%80', 'windows-1252')).toEqual({ a: 'ÿþ€' })
  expect(read('a=%83e%83X%83g', 'shift_jis')).toEqual({ a: 'テスト' })
  expect(() => read('a=%E9')).toThrow('not percent-encoded utf-8')
})

test.each(['a=1&a[b]=2', 'a[]=1&a[b]=2', 'a[b]=1&a=2'])('the clash in %s is an error', (query) => {
  expect(() => read(query)).toThrow(DecodeError)
})

test('no name reaches a prototype', () => {
  expect(Object.keys(read('__proto__[x]=1&constructor[prototype][x]=1'))).toEqual(['__proto__', 'constructor'])
  expect({}.x).toBeUndefined()
})

test('depth and the number of fields are limited', () => {
  expect(() => read(`a${'[b]'.repeat(100)}=1`)).toThrow(LimitExceeded)
  expect(() => read('a&'.repeat(1_000_001))).toThrow('more fields than the limit')
  expect(() => read(`a${'[b]'.repeat(50)}&`.repeat(20_001))).toThrow('more brackets than the limit')
  expect(readQuery('a[b]=1', Number.POSITIVE_INFINITY)).toEqual({ a: { b: '1' } })
})

test('any nested text survives a round trip', () => {
  const text = fc.string({ unit: 'binary' })
  const key = fc.string({ unit: 'grapheme', minLength: 1 }).filter((name) => !/[[\]]/.test(name))
  const list = (item) => fc.array(item, { minLength: 1, maxLength: 3 })
  const { object } = fc.letrec((tie) => ({
    object: fc.dictionary(key, tie('value'), { minKeys: 1, maxKeys: 3 }),
    value: fc.oneof({ maxDepth: 3 }, text, list(text), list(fc.record({ a: text, b: list(text) })), tie('object')),
  }))
  fc.assert(
    fc.property(object, (data) => {
      expect(read(writeQuery(data))).toEqual(data)
    }),
    runs(300),
  )
})

test.each(['brackets', 'repeat', 'comma', 'indices'])(
  'a list written as %s takes its items as they are sent',
  (arrays) => {
    const amounts = ['1.5', '2'].map((text) => ({ toJSON: () => text }))
    expect(writeQuery({ p: amounts }, { arrays })).toBe(writeQuery({ p: ['1.5', '2'] }, { arrays }))
    expect(() => writeQuery({ at: [new Date(Number.NaN)] }, { arrays })).toThrow(UsageError)
  },
)
