import { t } from 'resourcery'
import { expect, test } from 'vitest'
import { json, script, xml } from '../model/script.js'

const types = {
  string: t.string(),
  text: t.text(),
  integer: t.integer(),
  bigint: t.bigint(),
  float: t.float(),
  decimal: t.decimal(),
  boolean: t.boolean(),
  date: t.date(),
  oldDate: t.date({ twoDigitYearsFrom: 1970 }),
  datetime: t.datetime(),
  binary: t.binary(),
  enum: t.enum(['open', 2]),
  array: t.array(t.integer()),
  object: t.object({ size: t.integer() }),
  json: t.json(),
}

async function read(answer) {
  const { api } = await script(answer)
  return api.model('item', { attributes: types }).find(1)
}

test.each([
  ['string', '1.10', '1.10'],
  ['string', '""', ''],
  ['text', '" a "', ' a '],
  ['integer', '" 12 "', 12],
  ['integer', '12.0', 12],
  ['integer', '""', null],
  ['bigint', '12', 12n],
  ['bigint', '9007199254740993', 9007199254740993n],
  ['float', '"1.5e3"', 1500],
  ['decimal', '19.90', '19.90'],
  ['decimal', '0.12345678901234567890123', '0.12345678901234567890123'],
  ['boolean', '"TRUE"', true],
  ['boolean', '0', false],
  ['date', '"2020/1/2"', '2020-01-02'],
  ['date', '"2 Jan 2020"', '2020-01-02'],
  ['oldDate', '"10-Sep-07"', '2007-09-10'],
  ['datetime', '"2020-01-02T03:04:05.123456+02:00"', new Date('2020-01-02T01:04:05.123Z')],
  ['datetime', '"2020-01-02 03:04:05"', new Date('2020-01-02T03:04:05Z')],
  ['binary', '"AQI="', new Uint8Array([1, 2])],
  ['enum', '"2"', 2],
  ['enum', '"unheard of"', 'unheard of'],
  ['array', '["1",null]', [1, null]],
  ['object', '{"size":"1","more":"2"}', { size: 1, more: '2' }],
  ['json', '{"a":["1"]}', { a: ['1'] }],
])('%s reads %s, and sends it back as it came', async (name, text, value) => {
  const body = `{"id":1,"${name}":${text}}`
  const item = await read(json(body))
  expect([item[name], item.changes, item.encode()]).toEqual([value, {}, `{"item":${body}}`])
})

test.each([
  ['string', '{}', 'string is not text'],
  ['integer', '1.5', 'integer is not an integer'],
  ['integer', '9007199254740993', 'integer is past 2^53, which needs t.bigint()'],
  ['float', '"1,5"', 'float is not a number'],
  ['decimal', 'true', 'decimal is not a number'],
  ['boolean', '"maybe"', 'boolean is not true or false'],
  ['date', '"2021-02-30"', 'date is not a date'],
  ['date', '"01/02/2020"', 'date is not a date'],
  ['date', '"10-Sep-07"', 'date has a two-digit year'],
  ['datetime', '"2021-02-30T00:00:00Z"', 'datetime is not a time'],
  ['datetime', '1600000000', 'datetime is not a time'],
  ['binary', '"%%"', 'binary is not base64'],
  ['array', '[1,"x"]', 'array.1 is not an integer'],
  ['object', '{"size":[]}', 'object.size is not an integer'],
  ['object', '3', 'object is not an object'],
])('%s refuses %s', async (name, text, message) => {
  const error = { name: 'DecodeError', message: expect.stringContaining(message) }
  await expect(read(json(`{"id":1,"${name}":${text}}`))).rejects.toMatchObject(error)
})

test('null and absent values pass through every type', async () => {
  const nulls = { id: 1, ...Object.fromEntries(Object.keys(types).map((name) => [name, null])) }
  expect({ ...(await read({ body: nulls })) }).toEqual(nulls)
  expect(Object.keys(await read({ body: { id: 1 } }))).toEqual(['id'])
})

test.each([
  ['<array><n>1</n></array>', [1]],
  ['<array><n>1</n><n>2</n></array>', [1, 2]],
  ['<array>1</array><array>2</array>', [1, 2]],
])('untyped XML gives a list for %s', async (list, array) => {
  expect(await read(xml(`<item>${list}<object size="3"/></item>`))).toMatchObject({ array, object: { size: 3 } })
})

test('values set in code are written as their types', async () => {
  const { api } = await script({})
  const Item = api.model('item', { attributes: types })
  const values = {
    bigint: 2n ** 60n,
    decimal: '1.50',
    date: '2020-01-02',
    datetime: new Date(0),
    binary: new Uint8Array([1]),
  }
  expect(new Item(values).encode()).toBe(
    '{"item":{"bigint":1152921504606846976,"decimal":"1.50","date":"2020-01-02","datetime":"1970-01-01T00:00:00.000Z","binary":"AQ=="}}',
  )
  const written = new Item(values).toXml().match(/(?<=type=")\w+/g)
  expect(written).toEqual(['integer', 'decimal', 'date', 'dateTime', 'binary'])
})

test.each(['{"count":3}', '{"ids":[1,2]}', '{"a":1,"b":2}'])('the JSON object %s is not a list', async (text) => {
  await expect(read(json(`{"id":1,"array":${text}}`))).rejects.toMatchObject({ name: 'DecodeError' })
})

test("a list read from untyped XML is still one after a save, and in a user's own XML format", async () => {
  const { api } = await script(xml('<item><id>1</id><array><n>1</n></array></item>'), { status: 204 })
  const item = await api.model('item', { attributes: types, format: 'xml' }).find(1)
  expect([await item.update({ string: 'a' }), item.array, item.changes]).toEqual([true, [1], {}])

  const format = { mediaType: 'text/x-xml', extension: '', encode: String, decode: JSON.parse }
  const own = await script({ body: '{"id":1,"array":{"n":["1"]}}', headers: { 'content-type': format.mediaType } })
  expect((await own.api.model('item', { attributes: types, format }).find(1)).array).toEqual([1])
})
