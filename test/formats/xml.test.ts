import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { verbatim } from '../../src/definition/to-wire.js'
import { DecodeError, LimitExceeded, UsageError } from '../../src/errors/index.js'
import { readXml } from '../../src/formats/xml-read.js'
import { writeXml, writeXmlDocument } from '../../src/formats/xml-write.js'
import { rails } from './rails-cases.js'
import { runs } from './runs.js'

const read = (text) => readXml(text, 100)
const line = (root, value, options?) => writeXml(root, value, { indent: 0, skipInstruct: true, ...options })

describe('reading XML', () => {
  test.each(rails.xml_read)('$xml reads as in Rails', ({ xml, value }) => {
    expect(read(xml)).toEqual(value)
    expect(read(`${xml}<!-- a comment calls for the full parser -->`)).toEqual(value)
  })

  test('the attributes of a root list stand beside it', () => {
    expect(read('<items total_count="1" type="array"><item><id>1</id></item></items>')).toEqual({
      items: [{ id: '1' }],
      total_count: '1',
    })
  })

  test('text beside attributes is kept, and namespace declarations are not data', () => {
    expect(read('<a xmlns="urn:x"><price currency="EUR">5</price></a>')).toEqual({
      a: { price: { currency: 'EUR', __content__: '5' } },
    })
  })

  test('YAML stays text, and binary is bytes', () => {
    expect(read('<a><y type="yaml">--- !x 1</y><b type="binary" encoding="base64">aG\nk=\n</b></a>')).toEqual({
      a: { y: '--- !x 1', b: Uint8Array.of(104, 105) },
    })
  })

  test('an escaped entity is unescaped once', () => {
    expect(read('<a>&amp;lt;</a>')).toEqual({ a: '&lt;' })
  })

  test('an element named __proto__ changes no prototype', () => {
    const { a } = read('<a><__proto__><x>1</x></__proto__></a>')
    expect(Object.entries(a)).toEqual([['__proto__', { x: '1' }]])
    expect(a.x).toBeUndefined()
  })

  test.each([
    ['<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>', 'defines entities'],
    ['<a>&nbsp;</a>', 'not valid XML'],
    ['<a>\n<b>1', 'line 2'],
    ['<a/><b/>', 'not valid XML'],
    ['<a b="1" b="2"/>', 'duplicate attribute'],
    ['', 'not valid XML'],
    ['<a type="integer">1.5</a>', '<a> has type="integer" but holds "1.5"'],
    ['<a type="dateTime">2021-02-30T00:00:00Z</a>', 'type="dateTime"'],
    ['<a type="array">text</a>', 'type="array"'],
  ])('%j is a DecodeError that says %j', (xml, words) => {
    expect(() => read(xml)).toThrow(DecodeError)
    expect(() => read(xml)).toThrow(words)
  })

  test('depth is limited', () => {
    expect(readXml('<a><b/></a>', 2)).toEqual({ a: { b: null } })
    expect(() => read('<a>'.repeat(1e5))).toThrow(LimitExceeded)
  })
})

describe('writing XML', () => {
  test.each(rails.xml_write)('case %# is written as in Rails', ({ root, value, xml }) => {
    expect(writeXml(root, value)).toBe(xml)
  })

  test.each([
    [{}, '<my-item><first-name>A</first-name></my-item>'],
    [{ dasherize: false }, '<my_item><first_name>A</first_name></my_item>'],
    [{ camelize: true }, '<MyItem><FirstName>A</FirstName></MyItem>'],
    [{ camelize: 'lower' }, '<myItem><firstName>A</firstName></myItem>'],
    [{ indent: 4 }, '<my-item>\n    <first-name>A</first-name>\n</my-item>\n'],
    [{ skipInstruct: false }, '<?xml version="1.0" encoding="UTF-8"?><my-item><first-name>A</first-name></my-item>'],
  ])('the options %j are followed', (options, xml) => expect(line('my_item', { first_name: 'A' }, options)).toBe(xml))

  test('what XML cannot carry is refused by name', () => {
    expect(() => line('a', { note: '\0' })).toThrow('note holds a character')
    expect(() => line('a', { 'b><c': 1 })).toThrow(UsageError)
    expect(() => line('a', 1, { indent: -1 })).toThrow('indent must be')
  })

  test('a single key names the root, and other data gets the roots of Rails', () => {
    expect(read(writeXmlDocument({ item: { a: 1 } }))).toEqual({ item: { a: 1 } })
    expect(read(writeXmlDocument({ a: 1, b: 2 }))).toEqual({ hash: { a: 1, b: 2 } })
    expect(read(writeXmlDocument([1]))).toEqual({ objects: [1] })
  })
})

describe('an XML round trip', () => {
  test.each([
    '<a type="decimal">19.90</a>',
    '<a type="float">5.0</a>',
    '<a type="date">2020-02-29</a>',
    '<a type="dateTime">2020-01-02T03:04:05.123456+02:00</a>',
    '<a currency="&quot;EUR">5</a>',
  ])('gives back %s as it came', (xml) => expect(line('a', verbatim(read(xml), 'a'))).toBe(xml))

  test('keeps the types of repeated elements', () => {
    const data = read('<a><ns type="decimal">1.0</ns><ns type="decimal">2.0</ns></a>')
    expect(line('a', verbatim(data, 'a'))).toBe(
      '<a><ns type="array"><n type="decimal">1.0</n><n type="decimal">2.0</n></ns></a>',
    )
  })

  test('keeps any value', () => {
    const text = fc.string({ unit: fc.constantFrom(...'ab &<>"\'\r\n\t]é😀;#') })
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 4 },
        text,
        fc.constantFrom(null, true, false),
        fc.double({ noNaN: true, noDefaultInfinity: true }).map((number) => number + 0),
        fc.bigInt({ min: 2n ** 53n, max: 2n ** 80n }),
        fc.date({ min: new Date('0000-01-01'), max: new Date('9999-12-31'), noInvalidDate: true }),
        fc.uint8Array(),
        fc.array(tie('value'), { maxLength: 4 }),
        fc.dictionary(fc.stringMatching(/^[a-z_][a-z_0-9]{0,6}$/), tie('value'), { maxKeys: 4 }),
      ),
    }))
    fc.assert(
      fc.property(value, fc.nat(3), (item, indent) => {
        expect(read(writeXml('item', item, { indent }))).toEqual({ item })
      }),
      runs(400),
    )
  })
})

const XSI = 'http://www.w3.org/2001/XMLSchema-instance'

test.each([
  ['<a><n><![CDATA[]]></n></a>', ''],
  ['<a><n><![CDATA[ ]]></n></a>', ' '],
  ['<a><n lang="en"><![CDATA[]]></n></a>', { lang: 'en', __content__: '' }],
  ['<a><n type="integer"><![CDATA[]]></n></a>', null],
  [`<a xmlns:i="${XSI}"><n i:nil="true"/></a>`, null],
  [`<a><n p3:nil="1" xmlns:p3="${XSI}"></n></a>`, null],
  ['<a><n i:nil="true"/></a>', null],
  [`<a xmlns:i="${XSI}"><n i:nil="false" i:type="d2p1:string">x</n></a>`, 'x'],
  [`<a xmlns:i="${XSI}"><n xmlns:i="urn:other" i:nil="true"/></a>`, { 'i:nil': 'true' }],
])('empty text and nil are told apart in %s', (text, n) => expect(readXml(text, 100)).toEqual({ a: { n } }))
