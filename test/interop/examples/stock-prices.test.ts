import { expect, test } from 'vitest'
import { serve } from '../../support/server.js'
import { example } from './command.js'

const HEADER = 'Date,Open,High,Low,Close,Volume'
const history = (...args) => example('stock-prices', 'history', ...args)
const rowsOf = ({ lines }) => lines.slice(5).map((line) => line.trim().replace(/ +/g, ' '))
const csv = (body, type = 'text/csv') => serve(() => ({ headers: { 'content-type': type }, body }))

test('it prints the final URL, the content type, the last-modified time and typed rows', async () => {
  const result = await history('demo')
  expect(result.lines.slice(0, 3)).toEqual([
    expect.stringMatching(/^URL: +http:\/\/127\.0\.0\.1:\d+\/files\/history\.csv\?ticker=DEMO$/),
    'Content type:  text/csv; charset=utf-8',
    'Last modified: Mon, 10 Sep 2007 21:30:00 GMT',
  ])
  expect(rowsOf(result)).toEqual([
    '2007-09-10 41.20 42.05 40.85 41.90 1204300',
    '2007-09-07 40.10 41.45 39.95 41.15 987600',
    '2007-09-06 40.55 40.80 39.70 40.05 1011250',
    '1999-12-31 12.00 12.50 11.75 12.25 310000',
  ])
  expect(result.code).toBe(0)
})

test('tickers with a caret or a slash reach their prices', async () => {
  const [index, share] = await Promise.all([history('^MADE'), history('FAKE/B')])
  expect(rowsOf(index)[0]).toBe('2007-09-10 1510.25 1522.80 1498.10 1519.60 -')
  expect(rowsOf(share)).toEqual(['2007-09-10 3905.00 3940.00 3890.50 3921.10 8200'])
})

test('a ticker stays one segment of the path, and may have no prices', async () => {
  const { url, requests } = await csv(`${HEADER}\n`)
  const result = await history('../A B?c#é', '--url', url)
  expect(requests.map(({ path }) => path)).toEqual(['/quotes/..%2FA%20B%3Fc%23%C3%A9/history.csv'])
  expect(result.lines[2]).toBe('Last modified: not given')
  expect([result.code, rowsOf(result)]).toEqual([0, []])
})

test("a spreadsheet's export, with a byte order mark, semicolons and Excel's type, gives the same rows", async () => {
  const { url } = await csv(
    `\ufeff${HEADER}\r\n10-SEP-07,1,2,0.5,1.5,7\r\n`.replaceAll(',', ';'),
    'application/vnd.ms-excel',
  )
  expect(rowsOf(await history('X', '--url', url))).toEqual(['2007-09-10 1 2 0.5 1.5 7'])
})

test('an unknown ticker fails, and one that cannot be a path is a usage error', async () => {
  const [unknown, odd] = await Promise.all([history('NONE'), history('..')])
  expect(unknown).toMatchObject({ code: 1, error: expect.stringMatching(/^error: .*There is no ticker "NONE"/) })
  expect(odd).toMatchObject({ code: 2, error: expect.stringMatching(/^error: ticker cannot be '\.\.'/) })
})

test.each([
  ['an impossible date', `${HEADER}\n31-Feb-07,1,2,1,2,3\n`, /^error: .*date.*31-Feb-07/i],
  ['a missing column', 'Date,Close\n10-Sep-07,2\n', /^error: .*lacks one of the columns/],
])('%s is a plain error, and no row is printed', async (_, body, message) => {
  const { url } = await csv(body)
  expect(await history('X', '--url', url)).toMatchObject({ code: 1, stdout: '', error: expect.stringMatching(message) })
})
