import { describe } from 'vitest'
import { combinationTests } from './combinations.js'
import { readingTests } from './reading.js'
import { referenceTests } from './references.js'
import type { Open } from './shop.js'
import { writingTests } from './writing.js'

/** What relations, callbacks, transactions, computed attributes and search must do on every store. */
export function relationSuite(open: Open) {
  describe('references', () => referenceTests(open))
  describe('reading', () => readingTests(open))
  describe('writing', () => writingTests(open))
  describe('combinations', () => combinationTests(open))
}
