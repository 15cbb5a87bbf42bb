// Finds the numbers that JSON.parse changed, at a fraction of the cost of scanning the text. It walks the parsed data
// and the text side by side, and jumps over each string by its known length.
import { type ExactNumber, exactForm, putExact } from './json-number.js'
import type { Plain } from './plain.js'

// Character codes.
const SPACE = 32
const QUOTE = 34
const COMMA = 44
const MINUS = 45
const POINT = 46
const ZERO = 48
const NINE = 57
const COLON = 58
const OPEN_LIST = 91
const BACKSLASH = 92
const CLOSE_LIST = 93
const OPEN_OBJECT = 123
const CLOSE_OBJECT = 125

/** In place of a position: the text and the data are out of step. */
const LOST = -1
/** Bounds the recursion here. Deeper data is for the scanner. */
const MAX_LEVELS = 200

const REST_OF_NUMBER = /[\d.eE+-]*/y

interface Walk {
  readonly text: string
  readonly found: [holder: object, key: string | number, form: ExactNumber][]
}

/** The first position from `at` that is not white space. */
function pastSpace(text: string, at: number): number {
  let next = at
  while (next < text.length && text.charCodeAt(next) <= SPACE) next++
  return next
}

/** The position after `mark`, which must come next. */
function past(text: string, at: number, mark: number): number {
  if (at < 0 || at >= text.length) return LOST
  if (text.charCodeAt(at) === mark) return at + 1
  const next = pastSpace(text, at)
  return next < text.length && text.charCodeAt(next) === mark ? next + 1 : LOST
}

/** The position after a string whose value has this length. With escapes it is longer, and is read to its end. */
function pastString(text: string, at: number, length: number): number {
  const start = past(text, at, QUOTE)
  const end = start + length
  if (start < 0 || end >= text.length) return LOST
  if (text.charCodeAt(end) === QUOTE && text.charCodeAt(end - 1) !== BACKSLASH) return end + 1
  for (let next = start; next < text.length; next++) {
    const code = text.charCodeAt(next)
    if (code === QUOTE) return next + 1
    if (code === BACKSLASH) next++
  }
  return LOST
}

function pastNumber({ text, found }: Walk, at: number, value: number, holder: object, key: string | number): number {
  const start = pastSpace(text, at)
  let end = start
  let hasPoint = false
  for (; end < text.length; end++) {
    const code = text.charCodeAt(end)
    if (code === POINT) hasPoint = true
    else if ((code < ZERO || code > NINE) && code !== MINUS) break
  }
  if (end === start) return LOST
  // A double prints back up to 15 digits as they are, but for an exponent, a tiny fraction or its last zero.
  const hasExponent = end < text.length && (text.charCodeAt(end) | 32) === 101
  const printsBack = !hasPoint || (text.charCodeAt(end - 1) !== ZERO && Math.abs(value) >= 1e-6)
  if (end - start <= 15 && printsBack && !hasExponent) return end
  if (hasExponent) {
    REST_OF_NUMBER.lastIndex = end
    REST_OF_NUMBER.test(text)
    end = REST_OF_NUMBER.lastIndex
  }
  const written = text.slice(start, end)
  if (Number(written) !== value) return LOST
  const form = exactForm(written)
  if (form !== undefined) found.push([holder, key, form])
  return end
}

function pastList(walk: Walk, at: number, list: unknown[], levels: number): number {
  let next = past(walk.text, at, OPEN_LIST)
  for (let index = 0; index < list.length && next >= 0; index++)
    next = pastValue(walk, index > 0 ? past(walk.text, next, COMMA) : next, list[index], list, index, levels)
  return past(walk.text, next, CLOSE_LIST)
}

/** Whether a string of this length starts at `at`, and ends where it would with no escapes. */
const isBareString = (text: string, at: number, length: number): boolean =>
  at + length + 2 < text.length &&
  text.charCodeAt(at) === QUOTE &&
  text.charCodeAt(at + length + 1) === QUOTE &&
  text.charCodeAt(at + length) !== BACKSLASH

function pastObject(walk: Walk, at: number, object: Plain, levels: number): number {
  const { text } = walk
  let next = at
  let mark = OPEN_OBJECT
  for (const key in object) {
    // An object puts keys that are numbers first, wherever they stood in the text.
    if (mark === OPEN_OBJECT && key.length > 0 && (key.charCodeAt(0) ^ ZERO) < 10) return LOST
    // Most bodies have no white space, and most strings no escape.
    const colon = next + key.length + 3
    if (isBareString(text, next + 1, key.length) && text.charCodeAt(next) === mark && text.charCodeAt(colon) === COLON)
      next = colon + 1
    else {
      next = pastKey(text, next, mark, key.length)
      if (next < 0) return LOST
    }
    mark = COMMA
    const value = object[key]
    if (typeof value === 'string' && isBareString(text, next, value.length)) next += value.length + 2
    else {
      next = pastValue(walk, next, value, object, key, levels)
      if (next < 0) return LOST
    }
  }
  return past(text, mark === COMMA ? next : past(text, next, OPEN_OBJECT), CLOSE_OBJECT)
}

/** The position after a mark, a key and its colon. */
const pastKey = (text: string, at: number, mark: number, length: number): number =>
  past(text, pastString(text, past(text, at, mark), length), COLON)

function pastValue(
  walk: Walk,
  at: number,
  value: unknown,
  holder: object,
  key: string | number,
  levels: number,
): number {
  if (at < 0) return LOST
  if (typeof value === 'number') return pastNumber(walk, at, value, holder, key)
  if (typeof value === 'string') return pastString(walk.text, at, value.length)
  if (value === null || typeof value === 'boolean') return pastSpace(walk.text, at) + (value === false ? 5 : 4)
  if (levels < 1) return LOST
  return Array.isArray(value) ? pastList(walk, at, value, levels - 1) : pastObject(walk, at, value as Plain, levels - 1)
}

/**
 * Makes the numbers in `top.data`, which was parsed from `text`, exact. It gives `false`, and changes nothing, where the
 * data is deeper than `depth` or is not in the text's order, as with a key that is a number or that stands twice.
 */
export function retrace(text: string, top: Plain, depth: number): boolean {
  const walk: Walk = { text, found: [] }
  const end = pastValue(walk, 0, top.data, top, 'data', Math.min(depth, MAX_LEVELS))
  if (end < 0 || pastSpace(text, end) !== text.length) return false
  for (const [holder, key, form] of walk.found) putExact(holder, key, form)
  return true
}
