import fc from 'fast-check'
import { expect, test } from 'vitest'
import { readRefusal, withReason } from '../../src/conventions/recognise/messages.js'
import { DecodeError, LimitExceeded } from '../../src/errors/index.js'
import { codecs } from '../../src/formats/codecs.js'
import { readCsv } from '../../src/formats/csv-read.js'
import { readDate, readDatetime } from '../../src/formats/datetime.js'
import { readJson } from '../../src/formats/json-read.js'
import { linkTarget } from '../../src/formats/link-header.js'
import { readQuery } from '../../src/formats/query-read.js'
import { parseXml, scanPlainXml } from '../../src/formats/xml-events.js'
import { readXml } from '../../src/formats/xml-read.js'
import { runs } from './runs.js'

/** A sound sample after a few cuts and insertions. `pieces` are parted by `|`. */
function damaged(samples: string[], pieces: string) {
  const edit = fc.tuple(fc.nat(), fc.nat(3), fc.constantFrom('', ...pieces.split('|')))
  return fc.tuple(fc.constantFrom(...samples), fc.array(edit, { maxLength: 4 })).map(([sample, edits]) =>
    edits.reduce((text, [place, cut, piece]) => {
      const at = place % (text.length + 1)
      return text.slice(0, at) + piece + text.slice(at + cut)
    }, sample),
  )
}

const REFUSED = Symbol('refused')

function refusal(error) {
  if (error instanceof DecodeError || error instanceof LimitExceeded) return REFUSED
  throw error
}

function outcome(read) {
  try {
    return read()
  } catch (error) {
    return refusal(error)
  }
}

const holds = (input, check) =>
  fc.assert(
    fc.property(input, (value) => void check(value)),
    runs(1000),
  )

test('JSON is accepted exactly when JSON.parse accepts it, with the same values', () => {
  const json = damaged(
    ['{"a":[1.0,-2,9007199254740993,1e20],"b\\"":"\\\\","c":{"d":0.50,"7":true}}', '[12345678901234567890,0.1]'],
    '"|\\|[|]|{|}|,|:|-|.|e|E|+|0|1|9999999999| |"a":1.0,|"__proto__":1.0,|null',
  )
  const rounded = (data) => JSON.stringify(data, (_, value) => (typeof value === 'bigint' ? Number(value) : value))
  holds(json, (text) => {
    let expected: unknown
    try {
      expected = JSON.parse(text)
    } catch {
      return expect(() => readJson(text, 100)).toThrow(DecodeError)
    }
    expect(rounded(readJson(text, 100))).toBe(rounded(expected))
  })
})

const xml = damaged(
  [
    '<?xml version="1.0" encoding="UTF-8"?>\n<a type="array" n="1">\n <b><c type="integer">1</c><c nil="true"/></b></a>',
    '<a><b-c d="&lt;" e="2">x &amp; y</b-c><f type="dateTime">2020-01-02T03:04:05Z</f><g></g></a>',
    '<a/>',
  ],
  '<|>|/|"|\'|=| |\n|\r|\t|&|&#65;|&gt;|]]>|<a>|</a>|<b/>| type="array"| type="float"| d="1"|<!--x-->|<![CDATA[<]]>|\0|é|:|-|1',
)

test('XML gives one root or a typed error', () => {
  holds(xml, (text) => expect(outcome(() => Object.keys(readXml(text, 3)).length > 0)).toBeOneOf([true, REFUSED]))
})

test('whatever the XML shortcut accepts, the full parser reads alike', () => {
  const record = (read, text) => {
    const seen = []
    const note = (kind) => (name, value) => seen.push([kind, name, value])
    let depth = 0
    const accepted = read(text, {
      open: (name) => seen.push(['open', name, depth++]),
      close: () => seen.push(['close', depth--]),
      attribute: note('attribute'),
      text: (piece) => depth > 0 && seen.push(['text', piece]),
    })
    return accepted === false ? undefined : seen
  }
  let compared = 0
  holds(xml, (text) => {
    const seen = record(scanPlainXml, text)
    if (!seen) return
    compared++
    expect(seen).toEqual(record(parseXml, text))
  })
  expect(compared).toBeGreaterThan(200)
})

test('a query gives an object or a typed error, and no prototype changes', () => {
  const query = damaged(['a[b][]=1&a[b][]=2&c[][d]=%C3%A9&c[][e]=+'], '[|]|[]|&|=|%|%FF|%00|a|&a=|[__proto__]|é|\ud800')
  holds(fc.tuple(query, fc.constantFrom(undefined, 'latin1', 'shift_jis', 'none')), ([text, charset]) =>
    expect(outcome(() => Object.getPrototypeOf(readQuery(text, 4, charset)))).toBeOneOf([Object.prototype, REFUSED]),
  )
  expect(Object.keys(Object.prototype)).toEqual([])
})

test('CSV gives rows of text or a typed error', () => {
  const csv = damaged(['a,b\r\n1,"x""\n"\r\n"3",4', 'a; b\n1; "2"\n'], '"|,|;|\t|\r|\n| |a|sep=;\n|\ufeff')
  const isText = (row) => Object.values(row).every((cell) => typeof cell === 'string')
  holds(csv, (text) => expect(outcome(() => readCsv(text).every(isText))).toBeOneOf([true, REFUSED]))
})

test('a Link header gives nothing, or a target that it holds', () => {
  const header = damaged(['</a>; rel="prev"; title="x", </b>; rel=next'], '<|>|;|,|"|\\|=| |rel|next|anchor')
  holds(header, (text) => expect(text).toContain(linkTarget(text, 'next') ?? ''))
})

test('a datetime gives nothing, or a valid time', () => {
  const samples = ['2020-02-29T23:59:59.123+02:00', 'Thu, 02 Jan 2020 03:04:05 GMT', '2020-01-02']
  holds(damaged(samples, '0|1|9|-|:|.|T|Z|+| |Feb|/'), (text) => {
    expect(readDatetime(text)?.getTime()).not.toBeNaN()
    expect(readDate(text, 1950) ?? '2020-01-02').toMatch(/^\d{4}-\d\d-\d\d$/)
  })
})

test('any 422 body gives at least one message, and none is blank', () => {
  const keys = 'errors error detail message source pointer loc path field name hash code toString __proto__'.split(' ')
  holds(fc.anything({ key: fc.constantFrom(...keys), maxDepth: 4, withBigInt: true, withDate: true }), (body) => {
    const errors = withReason(readRefusal(body, ['name']).errors)
    expect(errors.fullMessages.length).toBeGreaterThan(0)
    for (const [, message] of errors) expect(message.trim()).not.toBe('')
  })
})

test('any bytes, in any format, give data or a typed error', async () => {
  const type = fc.constantFrom('', 'a/b; charset=utf-16', 'a/b; charset=utf-32', 'a/b; charset=gbk')
  await fc.assert(
    fc.asyncProperty(fc.uint8Array(), fc.constantFrom(...Object.values(codecs)), type, async (bytes, codec, type) => {
      expect(await (async () => codec.decode(bytes, type, 100))().catch(refusal)).toBeDefined()
    }),
    runs(400),
  )
})

test.each([
  ['escapes in a JSON string', () => readJson(`"${'\\"'.repeat(2 ** 20)}"`, 100).length],
  ['JSON strings', () => readJson(`[${'"",'.repeat(2 ** 20 - 1)}1.0]`, 100).length],
  ['doubled quotes in CSV', () => readCsv(`a\r\n"${'""'.repeat(2 ** 20)}"`)[0].a.length],
  ['XML entities', () => readXml(`<a>${'&lt;'.repeat(2 ** 20)}</a>`, 100).a.length],
])('a million %s overflow no stack', (_, length) => expect(length()).toBe(2 ** 20))
