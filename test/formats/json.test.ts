import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { verbatim } from '../../src/definition/to-wire.js'
import { DecodeError, LimitExceeded, UsageError } from '../../src/errors/index.js'
import { readJson } from '../../src/formats/json-read.js'
import { writeJson } from '../../src/formats/json-write.js'
import { literalAt } from '../../src/formats/literal.js'
import { runs } from './runs.js'

const read = (text) => readJson(text, 100)
const sentBack = (text) => writeJson(verbatim(read(`[${text}]`), 0))

describe('reading JSON', () => {
  test('an integer is a bigint only past 2^53', () => {
    expect(read('[9007199254740991,9007199254740992,-9007199254740993,100000000000000000000]')).toEqual([
      9007199254740991,
      9007199254740992n,
      -9007199254740993n,
      100000000000000000000n,
    ])
    expect(read('9007199254740993')).toBe(9007199254740993n)
  })

  test('digits and brackets in strings and keys are text', () => {
    const data = { '9007199254740993': '\\', b: '"9007199254740993', c: '['.repeat(200), d: '\n'.repeat(2000), e: 1 }
    expect(read(JSON.stringify(data))).toEqual(data)
  })

  test.each(['19.90', '5.0', '1e2', '1E+21', '1e+21', '1e20', '0.0000001', '0.1234567890123456789', '1e999', '-0.0'])(
    'the number %s has its usual value and goes back as it came',
    (number) => {
      expect(read(`{"a":[${number}]}`)).toEqual({ a: [Number(number)] })
      expect(sentBack(`{"a":[${number},1],"b":${number}}`)).toBe(`{"a":[${number},1],"b":${number}}`)
    },
  )

  test.each([
    ['a key that is a number', '{"b":5.0,"1":5}', '{"1":5,"b":5.0}'],
    ['a key that stands twice', '{"a":5.0,"b":1,"a":5}', '{"a":5,"b":1}'],
    ['escapes', String.raw`{"a\"":"\\","\u0062":"\"\"","c":5.0}`, String.raw`{"a\"":"\\","b":"\"\"","c":5.0}`],
    ['white space', ' {\n "a" : [ true , null,\t5.0 , { } ] , "b" : "" }\r\n', '{"a":[true,null,5.0,{}],"b":""}'],
  ])('digits stay with their own number beside %s', (_, text, sent) => expect(sentBack(text)).toBe(sent))

  test('a key that stands twice hides no nesting', () => {
    expect(() => readJson('{"a":[[[]]],"a":1}', 2)).toThrow(LimitExceeded)
  })

  test('the noted digits do not show, and lapse when the value changes', () => {
    const data = read('{"price":19.90}')
    expect(Reflect.ownKeys(data)).toEqual(['price'])
    expect(literalAt(data, 'price').text).toBe('19.90')
    data.price = 5
    expect(literalAt(data, 'price')).toBeUndefined()
  })

  test('a key of __proto__ is a key like any other', () => {
    const data = read('{"__proto__":9007199254740993}')
    expect(Object.entries(data)).toEqual([['__proto__', 9007199254740993n]])
  })

  test.each(['', '{"a":', '[01.0]', '[1.]', '{1.0:2}', '[NaN]', '[1,]', '<html>', '"\\', '[09007199254740993]'])(
    '%j is a DecodeError',
    (text) => expect(() => read(text)).toThrow(DecodeError),
  )

  test('an error names the place in the body as it came, and does not quote it', () => {
    expect(() => read('[1.0,1.0 "secret"]')).toThrow(/^the body is not valid JSON \(at position 9\)$/)
    expect(() => read('["secret",NaN]')).toThrow(/^the body is not valid JSON \(unexpected token 'N'\)$/)
  })

  test('depth and the length of a number are limited', () => {
    expect(readJson('[[{}]]', 3)).toEqual([[{}]])
    expect(() => readJson('[[{}]]', 2)).toThrow(LimitExceeded)
    expect(() => read('['.repeat(1e6))).toThrow('limit of 100 levels')
    expect(() => read('1'.repeat(5000))).toThrow('limit of 4096 digits')
  })
})

describe('writing JSON', () => {
  test('bigints, dates, bytes, sets and maps keep their content', () => {
    const data = { a: 2n ** 64n, b: new Date(0), c: Buffer.from('hi'), d: new Set([1]), e: new Map([['k', 1]]) }
    expect(writeJson({ ...data, f: undefined, g: [undefined], h: Uint8Array.of(1).buffer })).toBe(
      '{"a":18446744073709551616,"b":"1970-01-01T00:00:00.000Z","c":"aGk=","d":[1],"e":{"k":1},"g":[null],"h":"AQ=="}',
    )
  })

  test('what toJSON gives is written with the same care', () => {
    expect(writeJson({ a: { toJSON: () => 5n } })).toBe('{"a":5}')
  })

  const loop = {}
  loop.self = loop
  test.each([
    ['NaN', Number.NaN],
    ['an invalid date', new Date('x')],
    ['a promise', Promise.resolve()],
    ['a file', new Blob([])],
    ['a built-in object with hidden content', new URLSearchParams('a=1')],
    ['data that holds itself', loop],
  ])('%s is refused', (_, value) => expect(() => writeJson({ value })).toThrow(UsageError))
})

describe('a JSON round trip', () => {
  test('keeps any value, also beside a big integer', () => {
    const big = fc.bigInt({ min: 2n ** 53n, max: 10n ** 40n })
    fc.assert(
      fc.property(fc.jsonValue({ stringUnit: 'binary' }), big, (value, id) => {
        const json = JSON.stringify(value)
        expect(writeJson(value)).toBe(json)
        expect(writeJson([value, id])).toBe(`[${json},${id}]`)
        expect(sentBack(`[${json},-${id}]`)).toBe(`[${json},-${id}]`)
      }),
      runs(300),
    )
  })

  test('reads any object as the scanner of large bodies does', () => {
    const text = fc.string({ unit: fc.constantFrom('a', '1', '"', '\\', ':', ',', '\n', '5.0'), maxLength: 3 })
    const string = text.map((value) => JSON.stringify(value))
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom('5', '5.0', '5.00', '9007199254740993', 'null'),
        string,
        tie('object'),
      ),
      object: fc
        .array(fc.tuple(string, tie('value')), { maxLength: 4 })
        .map((pairs) => `{${pairs.map((pair) => pair.join(':'))}}`),
    }))
    // A key that is a number sends the whole text to the scanner.
    fc.assert(
      fc.property(value, (json) => `{"0":${sentBack(json)}}` === sentBack(`{"0":${json}}`)),
      runs(1000),
    )
  })

  test('keeps the spelling of any number', () => {
    const number = fc.stringMatching(/^-?(0\.0{0,9}\d{1,9}|[1-9]\d{0,18}(\.\d{1,12})?)([eE][+-]?\d{1,2})?$/)
    fc.assert(
      fc.property(fc.array(number), (numbers) => sentBack(`[${numbers}]`) === `[${numbers}]`),
      runs(500),
    )
  })
})
