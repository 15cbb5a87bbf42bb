import fc from 'fast-check'
import { expect, test } from 'vitest'
import { fingerprint } from '../../src/formats/fingerprint.js'
import { httpTime, isoTime } from '../../src/server/representations/time-text.js'

test('a time is written as Date writes it, before 1970 and past 9999 too', () => {
  const agrees = (date) => {
    expect([isoTime(date), httpTime(date)]).toEqual([date.toISOString(), date.toUTCString()])
  }
  fc.assert(fc.property(fc.date({ noInvalidDate: true }), agrees), { seed: 1, numRuns: 5000 })
})

test('a fingerprint is the same for a text and its bytes, of any length', () => {
  for (const text of ['', 'é', 'x'.repeat(21_842), '😀'.repeat(20_000)])
    expect(fingerprint(text)).toBe(fingerprint(new TextEncoder().encode(text)))
})

test('bodies that differ a little have different fingerprints', () => {
  const bodies = Array.from(
    { length: 50_000 },
    (_, n) => `{"id":${n % 250},"title":"Same","views":${Math.floor(n / 250)}}`,
  )
  const all = [...bodies, 'a', 'a\0', 'a\0\0']
  expect(new Set(all.map(fingerprint)).size).toBe(all.length)
})
