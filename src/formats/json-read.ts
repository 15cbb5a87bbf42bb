import { DecodeError } from '../errors/index.js'
import { tooDeep } from './depth.js'
import { type ExactNumber, exactForm, putExact } from './json-number.js'
import { retrace } from './json-retrace.js'
import type { Plain } from './plain.js'

/**
 * Passes over all that needs no look: strings with no escape, punctuation, words, and numbers that a double prints back
 * as they are (15 digits at most, no exponent, no zero at the end of a fraction). The count bounds the engine's stack.
 */
const ORDINARY = /(?:"[^"\\]*"[:,]?|[^"[\]{}\d-]+|-?(?:\d{1,15}|(?!0\.0{6})\d{1,7}\.\d{0,7}[1-9])(?![\d.eE+-])){0,500}/y
const STRING_PART = /[^"\\]*(?:\\[\s\S][^"\\]*){0,500}/y
const NUMBER = /[\d.eE+-]*/y

/** While the text is parsed, the nth number that a double would change is written as n times this. */
const MARK = 1e20

function skip(pattern: RegExp, text: string, from: number): number {
  pattern.lastIndex = from
  pattern.test(text)
  return pattern.lastIndex
}

/** Checks the depth before anything is built, and moves the numbers that a double would change into `exact`. */
function markNumbers(text: string, limit: number, exact: ExactNumber[]): string {
  const marks = new Map<string, string>()
  const parts: string[] = []
  let copied = 0
  let depth = 0
  for (let at = 0; at < text.length; ) {
    const code = text.charCodeAt(at)
    // `| 32` makes a square bracket a brace.
    if ((code | 32) === 123) {
      if (++depth > limit) throw tooDeep(limit)
      at++
    } else if ((code | 32) === 125) {
      depth--
      at++
    } else {
      const start = at
      at = skip(ORDINARY, text, start)
      if (at > start) continue
      if (code === 34) {
        at = skip(STRING_PART, text, at + 1)
        while (text[at] === '\\' && at + 1 < text.length) at = skip(STRING_PART, text, at)
        at++
        continue
      }
      at = skip(NUMBER, text, start)
      const number = text.slice(start, at)
      let mark = marks.get(number)
      if (!mark) {
        const form = exactForm(number)
        if (form === undefined) continue
        mark = `${exact.push(form)}e20`
        if (exact.length < 1000) marks.set(number, mark)
      }
      parts.push(text.slice(copied, start), mark)
      copied = at
    }
  }
  return copied === 0 ? text : parts.concat(text.slice(copied)).join('')
}

function restoreNumbers(top: object, exact: ExactNumber[]): void {
  const pending = [top as Plain]
  const visit = (holder: Plain, key: string | number, value: unknown): void => {
    if (typeof value === 'object') {
      if (value) pending.push(value as Plain)
    } else if (typeof value === 'number' && value >= MARK) {
      putExact(holder, key, exact[Math.round(value / MARK) - 1] as ExactNumber)
    }
  }
  for (let holder = pending.pop(); holder; holder = pending.pop()) {
    if (Array.isArray(holder)) for (let index = 0; index < holder.length; index++) visit(holder, index, holder[index])
    else for (const key in holder) visit(holder, key, holder[key])
  }
}

/** A longer text has its depth checked before it is parsed, so that refusing it builds nothing large. */
const PARSE_FIRST = 4 * 2 ** 20

/** JSON.parse with no loss: an integer past 2^53 is a bigint, and the digits of other numbers are noted. */
export function readJson(text: string, depth: number): unknown {
  if (text.length > PARSE_FIRST) return scanThenParse(text, depth)
  // A body that is deep from its start is refused at once.
  if (text.length > 20_000) markNumbers(text.slice(0, 1000), depth, [])
  const top: Plain = { data: undefined }
  try {
    top.data = JSON.parse(text)
  } catch {
    return scanThenParse(text, depth)
  }
  return retrace(text, top, depth) ? top.data : scanThenParse(text, depth)
}

/** The way that reads any text, and names what is wrong with a bad one. */
function scanThenParse(text: string, depth: number): unknown {
  const exact: ExactNumber[] = []
  const marked = markNumbers(text, depth, exact)
  const top: Plain = {}
  try {
    top.data = JSON.parse(marked)
  } catch {
    throw invalid(text)
  }
  if (exact.length > 0) restoreNumbers(top, exact)
  return top.data
}

/** The engine's message quotes the body, which may hold a secret; only the place of the fault is kept. */
function invalid(text: string): DecodeError {
  let place: string | undefined
  try {
    JSON.parse(text)
  } catch (error) {
    place = /^Unexpected (?:token '.'|end)|at position \d+/.exec((error as Error).message)?.[0].replace('U', 'u')
  }
  return new DecodeError(`the body is not valid JSON${place ? ` (${place})` : ''}`)
}
