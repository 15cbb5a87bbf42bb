import type { Kind } from '../../../definition/attribute-type.js'
import { readDate, readDatetime } from '../../../formats/datetime.js'
import { literalAt } from '../../../formats/literal.js'
import { MAX_DIGITS } from '../../../formats/scalar.js'

/** One value, and the place where a decoder may have noted how it was written. */
export interface Cell {
  value: unknown
  holder: object
  key: string | number
}

/** What one value could be. A `localtime` has no zone, and `digits` is a number that no double holds. */
export type Guess = Kind | 'localtime' | 'digits'

/** How far text is taken for something else. JSON has its own numbers, and typed XML also marks its decimals and times. */
export type Typing = 'json' | 'typed' | 'untyped'

/** Numbers in form only: the next record's may start with a zero or hold a letter. */
export const LABEL = /(^|_)(zip|zipcode|postcode|phone|telephone|tel|mobile|fax|isbn|ean|upc|sku|ssn|iban|code)(_|$)/

const significant = (text: string): string => text.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '')

function guessTime(text: string): Guess | undefined {
  if (/\d:\d\d/.test(text)) {
    if (!readDatetime(text)) return undefined
    return /:\d\d(?:[.,]\d+)?\s*(?:z|utc?|gmt|[+-]\d\d)/i.test(text) ? 'datetime' : 'localtime'
  }
  // With dots or with no separator, a date may as well be a version or a number.
  return !/^[\d.]+$/.test(text) && readDate(text) ? 'date' : undefined
}

function guessText(whole: string, typing: Typing): Guess {
  if (typing === 'typed') return 'string'
  const text = typing === 'untyped' ? whole.trim() : whole
  if (text.length > MAX_DIGITS) return 'string'
  if (/^-?(?:0|[1-9]\d*)\.\d+$/.test(text)) return 'decimal'
  if (typing === 'untyped') {
    if (/^(?:0|-?[1-9]\d*)$/.test(text)) return Number.isSafeInteger(Number(text)) ? 'integer' : 'bigint'
    // With no point and no sign, `12e45` may as well be hexadecimal.
    if (/^-?\d(?:\.\d+e[+-]?|e[+-])\d{1,3}$/i.test(text)) return 'decimal'
    if (/^(?:true|false)$/i.test(text)) return 'boolean'
  }
  return (text.length <= 64 && guessTime(text)) || 'string'
}

/** The narrowest type that reads one value with nothing lost. */
export function guess({ value, holder, key }: Cell, typing: Typing): Guess {
  const literal = literalAt(holder, key)
  if (typeof value === 'string')
    return literal?.type === 'decimal' || literal?.type === 'date' ? literal.type : guessText(value, typing)
  if (typeof value === 'number') {
    if (!Number.isFinite(value)) return 'json'
    if (!literal) return Number.isSafeInteger(value) ? 'integer' : 'float'
    // Seventeen digits are how many languages print a double.
    return significant(literal.text).length > 17 ? 'digits' : 'float'
  }
  if (typeof value === 'bigint' || typeof value === 'boolean') return typeof value as Kind
  if (value instanceof Date) return 'datetime'
  return value instanceof Uint8Array ? 'binary' : 'json'
}

/** Why these texts stay text, though they look like something else: each could be read in two ways. */
export function ambiguityOf(texts: string[], typing: Typing): string | undefined {
  const all = (pattern: RegExp): boolean => texts.length > 0 && texts.every((text) => pattern.test(text.trim()))
  if (all(/^\d\d?([/.-])\d\d?\1\d{4}$/)) return 'dates with the day or the month first, kept as text'
  const isGrouped = all(/^-?(?:\d{1,3}|[1-9]\d{0,2}\.\d{3})$/) && !all(/^[^.]*$/) && !all(/\./)
  const hasCommas = all(/^-?\d[\d.,\s]*$/) && !all(/^[^,]*$/)
  return typing === 'untyped' && (isGrouped || hasCommas) ? 'its separator may mark thousands or decimals' : undefined
}

/** The type that holds all of these, where there is one. */
export function commonKind(guesses: ReadonlySet<Guess>): Kind | undefined {
  const within = (...allowed: Guess[]): boolean => [...guesses].every((one) => allowed.includes(one))
  const [first] = guesses
  if (guesses.size === 1 && first !== 'localtime' && first !== 'digits') return first
  if (within('integer', 'bigint')) return 'bigint'
  if (within('integer', 'float')) return 'float'
  return within('integer', 'bigint', 'float', 'decimal', 'digits') ? 'decimal' : undefined
}
