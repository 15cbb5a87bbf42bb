import { DecodeError } from '../errors/index.js'
import { fromBase64 } from '../formats/base64.js'
import { isUsualDate, readDate, readDatetime } from '../formats/datetime.js'
import { Literal, literalAt } from '../formats/literal.js'
import { isPlain, type Plain } from '../formats/plain.js'
import { isBlob, isBytes, isDate } from '../formats/realm.js'
import { DECIMAL, excerpt, readBoolean, readInteger, scalarText } from '../formats/scalar.js'
import { isElement } from '../formats/xml-element.js'
import { CONTENT } from '../formats/xml-write.js'
import type { Kind, Spec } from './attribute-type.js'

/** Turns what a format gave for `holder[key]` into a declared type. It throws a `CastError` where it cannot. */
export type Cast = (value: unknown, holder: object, key: string | number) => unknown

/** A value that does not fit its type. */
export class CastError extends DecodeError {
  /** From the record down to the value, by the names in code. */
  readonly path: (string | number)[] = []

  /** @param reason ends a sentence that starts with the attribute: "is not an integer". */
  constructor(
    readonly reason: string,
    private readonly shown: string,
  ) {
    super(`${shown} ${reason}`)
  }

  /** Notes one more enclosing name, on the way up. */
  within(step: string | number): this {
    this.path.unshift(step)
    this.message = `${this.path.join('.')} ${this.reason}: it is ${this.shown}`
    return this
  }
}

export function misfit(value: unknown, reason: string): CastError {
  const text = isDate(value) ? String(value) : scalarText(value)
  return new CastError(reason, text === undefined ? (Array.isArray(value) ? 'a list' : 'an object') : excerpt(text))
}

/** Calls a cast, and names the place of a value that does not fit. */
export function castAt(type: { cast: Cast }, holder: object, key: string | number, name: string | number): unknown {
  try {
    return type.cast((holder as Plain)[key], holder, key)
  } catch (error) {
    throw error instanceof CastError ? error.within(name) : error
  }
}

export const isBlank = (value: unknown): boolean => typeof value === 'string' && value.trim() === ''

/** The cast for a list. A lone value is a list of one. `declares` tells whether an item has a member of this name. */
export function listCast(item: { cast: Cast }, declares: (wire: string) => boolean): Cast {
  const itemsOf = (value: unknown): unknown[] => {
    const [only, ...others] = isPlain(value) ? Object.keys(value) : []
    if (only === undefined || others.length > 0 || declares(only)) return [value]
    // Untyped XML has no lists: `<tags><tag>a</tag></tags>` comes as an object with one member.
    if (!isElement(value as Plain)) throw misfit(value, 'is not a list')
    const inner = (value as Plain)[only]
    return Array.isArray(inner) ? inner : [inner]
  }
  return (value) => {
    if (value === null || value === undefined) return value
    if (isBlank(value)) return []
    const items = Array.isArray(value) ? value : itemsOf(value)
    const cast = items.map((_, index) => castAt(item, items, index, index))
    // A form writes an empty list as one blank.
    return cast.length === 1 && cast[0] === null && items[0] === '' ? [] : cast
  }
}

interface Scalar {
  /** Whether a value already has the type. */
  fits(value: unknown): boolean
  /** Reads trimmed text; `undefined` where it cannot. */
  read(text: string, spec: Spec): unknown
  reason: string
}

const never = (): boolean => false

const SCALARS: Record<Exclude<Kind, 'string' | 'text' | 'enum' | 'array' | 'object' | 'json'>, Scalar> = {
  integer: {
    fits: Number.isSafeInteger,
    read(text) {
      const value = readInteger(text) ?? (/e/i.test(text) && DECIMAL.test(text) ? Number(text) : undefined)
      if (typeof value === 'bigint') throw misfit(text, 'is past 2^53, which needs t.bigint()')
      return Number.isSafeInteger(value) ? value : undefined
    },
    reason: 'is not an integer',
  },
  bigint: {
    fits: (value) => typeof value === 'bigint',
    read(text) {
      const value = readInteger(text)
      return value === undefined ? undefined : BigInt(value)
    },
    reason: 'is not an integer',
  },
  float: {
    fits: Number.isFinite,
    read: (text) => (DECIMAL.test(text) && Number.isFinite(Number(text)) ? Number(text) : undefined),
    reason: 'is not a number',
  },
  decimal: { fits: never, read: (text) => (DECIMAL.test(text) ? text : undefined), reason: 'is not a number' },
  boolean: { fits: (value) => typeof value === 'boolean', read: readBoolean, reason: 'is not true or false' },
  date: {
    fits: never,
    read(text, spec) {
      const date = readDate(text, spec.twoDigitYearsFrom)
      if (!date && readDate(text, 2000)) throw misfit(text, 'has a two-digit year, which needs twoDigitYearsFrom')
      return date
    },
    reason: 'is not a date such as 2026-01-31',
  },
  datetime: { fits: never, read: readDatetime, reason: 'is not a time such as 2026-01-31T09:30:00Z' },
  binary: { fits: (value) => isBlob(value), read: fromBase64, reason: 'is not base64' },
}

/** The milliseconds in each unit of a Unix time. */
export const UNIX_UNITS = { s: 1000, ms: 1 } as const

/** The start of the year 0 and of the year 10000. A time in the wrong unit is nearly always outside them. */
const TIME_RANGE = [-62_167_219_200_000, 253_402_300_800_000] as const

/** A number is a Unix time. A `Date` is cut to whole units, as it will be written. Other text goes to `spelt`. */
function unixCast(unix: 's' | 'ms', spelt: Cast): Cast {
  const unit = UNIX_UNITS[unix]
  return (value, holder, key) => {
    if (isDate(value) && !Number.isNaN(value.getTime())) return new Date(Math.floor(value.getTime() / unit) * unit)
    const text = typeof value === 'number' ? undefined : sourceText(value, holder, key)?.trim()
    if (typeof value !== 'number' && !DECIMAL.test(text ?? '')) return spelt(value, holder, key)
    const time = Math.round(Number(text ?? value) * unit)
    if (time >= TIME_RANGE[0] && time < TIME_RANGE[1]) return new Date(time)
    throw misfit(value, `is not a Unix time in ${unix === 's' ? 'seconds' : 'milliseconds'}`)
  }
}

/** A single value's text as it was written, so that a number keeps all its digits. */
function sourceText(value: unknown, holder: object, key: string | number): string | undefined {
  if (typeof value === 'string') return value
  if (isPlain(value)) return typeof value[CONTENT] === 'string' ? value[CONTENT] : undefined
  if (Array.isArray(value) || (isDate(value) && Number.isNaN(value.getTime()))) return undefined
  return literalAt(holder, key)?.text ?? scalarText(value)
}

const castText: Cast = (value, holder, key) => {
  if (typeof value === 'string' || value === null || value === undefined) return value
  const text = sourceText(value, holder, key)
  if (text === undefined) throw misfit(value, 'is not text')
  return text
}

/** The cast for a type that holds one value. Blank text, which is how XML, CSV and forms write nothing, is null. */
export function scalarCast(spec: Spec): Cast {
  if (spec.kind === 'string' || spec.kind === 'text') return castText
  if (spec.kind === 'enum') {
    const members = new Map(spec.values?.map((member) => [String(member), member]))
    return (value, holder, key) => {
      const text = castText(value, holder, key) as string | null | undefined
      if (text === null || text === undefined) return text
      return members.get(text) ?? (text === '' ? null : value instanceof Literal ? value.value : value)
    }
  }
  const { fits, read, reason } = SCALARS[spec.kind as keyof typeof SCALARS]
  const cast: Cast = (value, holder, key) => {
    if (fits(value) || value === null || value === undefined) return value
    if (isDate(value) && spec.kind === 'datetime' && !Number.isNaN(value.getTime())) return new Date(value)
    if (isBytes(value) && spec.kind === 'binary') return new Uint8Array(value)
    const text = sourceText(value, holder, key)?.trim()
    if (text === '') return spec.kind === 'binary' ? new Uint8Array() : null
    const result = text === undefined ? undefined : read(text, spec)
    if (result === undefined) throw misfit(value, reason)
    return result
  }
  if (spec.unix) return unixCast(spec.unix, cast)
  // Dates and times nearly always come in one spelling, which is tried first.
  if (spec.kind === 'date')
    return (value, holder, key) => (typeof value === 'string' && isUsualDate(value) ? value : cast(value, holder, key))
  if (spec.kind !== 'datetime') return cast
  return (value, holder, key) => (typeof value === 'string' && readDatetime(value)) || cast(value, holder, key)
}
