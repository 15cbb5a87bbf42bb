import fc from 'fast-check'
import { expect, test } from 'vitest'
import { DecodeError, UsageError } from '../../src/errors/index.js'
import { readCsv } from '../../src/formats/csv-read.js'
import { writeCsv } from '../../src/formats/csv-write.js'
import { runs } from './runs.js'

test.each([
  ['commas', 'id,name\n007,"Lima, Ana"\n'],
  ['semicolons', 'id;name\r\n007;Lima, Ana'],
  ['tabs', 'id\tname\r007\tLima, Ana\r'],
  ["Excel's separator line", 'sep=|\r\nid|name\r\n007|Lima, Ana\r\n'],
  ['blank lines and empty rows', '\n\n,\nid,name\n\n,\n007,"Lima, Ana"\n \n'],
  ['mixed line ends', '"id","name"\r\n"007","Lima, Ana"\n'],
  ['empty last columns', 'id,name,,\n007,"Lima, Ana",,\n'],
  ['a space after each separator', 'id, name\n007, "Lima, Ana"\n'],
])('a file with %s gives the same text', (_, csv) => expect(readCsv(csv)).toEqual([{ id: '007', name: 'Lima, Ana' }]))

test('line ends, spaces and quotes inside a value stay', () => {
  expect(readCsv('a,b,c\r\n"x\r\n""y""", z,5" nail\r\n')).toEqual([{ a: 'x\r\n"y"', b: ' z', c: '5" nail' }])
})

test('a header alone is an empty list, and a column named __proto__ is a column', () => {
  expect(readCsv('a,b\n')).toEqual([])
  expect(Object.entries(readCsv('__proto__\n1')[0])).toEqual([['__proto__', '1']])
})

test.each([
  ['a,b\n1', 'row 2 of the CSV has 1 values'],
  ['a,b\n1,2\n1,2,3', 'row 3 of the CSV has 3 values'],
  ['a,a\n1,2', 'the column "a" twice'],
  ['a\r\n1\r\n"cut', 'line 3 of the CSV is never closed'],
  ['a\n"x"y', 'line 2 of the CSV has text after its closing quote'],
  ['<!DOCTYPE html><p>', 'markup'],
])('%j is a DecodeError that says %j', (csv, words) => {
  expect(() => readCsv(csv)).toThrow(DecodeError)
  expect(() => readCsv(csv)).toThrow(words)
})

test('records are written under all their keys, with nested values as JSON', () => {
  expect(writeCsv([{ a: 1n, b: null }, { c: ['x'] }])).toBe('a,b,c\r\n1,,\r\n,,"[""x""]"\r\n')
})

test.each([[null], [[1]], ['text'], [[[1]]]])('%j is not a record, so it is refused', (data) => {
  expect(() => writeCsv(data)).toThrow(UsageError)
})

test('any text survives a round trip', () => {
  const text = fc.string({ unit: fc.constantFrom(...'ab ,;\t"\r\né😀\ufeff=') })
  fc.assert(
    fc.property(fc.array(fc.record({ a: text, 'b;"c': text, id: fc.nat().map(String) })), (rows) => {
      expect(readCsv(writeCsv(rows))).toEqual(rows)
    }),
    runs(300),
  )
})

test.each([
  ['text/tab-separated-values', 'id\tname, first, last\n1\tLima, Ana, B\n', 'Lima, Ana, B'],
  ['text/csv', 'id\tname, first, last\n1\tLima, Ana, B\n', 'Lima, Ana, B'],
  ['text/csv', 'id;name, first, last\n1;Ana\n', 'Ana'],
])('commas inside a cell do not split %s: %j', (type, text, name) =>
  expect(readCsv(text, type)).toEqual([{ id: '1', 'name, first, last': name }]),
)

test('tab-separated text with one column keeps its commas, and a tab after a comma is padding', () => {
  expect(readCsv('last, first\nLima, Ana', 'Text/Tab-Separated-Values')).toEqual([{ 'last, first': 'Lima, Ana' }])
  expect(readCsv('a,\tb\n1,\t2').map(Object.keys)).toEqual([['a', 'b']])
})

test.each(['text/csv; header=absent', 'text/csv;charset=utf-8;Header="Absent"'])('%s keeps the first row', (type) => {
  expect(readCsv('1, x,\n1,1,1\n', type)).toEqual([
    { 1: '1', 2: ' x', 3: '' },
    { 1: '1', 2: '1', 3: '1' },
  ])
  expect(() => readCsv('1,2\n3', type)).toThrow('row 2 of the CSV has 1 values, but its first row has 2')
})
