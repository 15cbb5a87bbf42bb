import { toBase64 } from './base64.js'
import { Literal } from './literal.js'
import { isBytes, isDate } from './realm.js'

/** The text of a single value, or `undefined` for a list or an object. Null is empty. */
export function scalarText(value: unknown): string | undefined {
  if (value === null || value === undefined) return ''
  if (typeof value !== 'object') return String(value)
  if (value instanceof Literal) return value.text
  if (isDate(value)) return value.toISOString()
  return isBytes(value) ? toBase64(value) : undefined
}

export const DECIMAL: RegExp = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i
export const JSON_NUMBER: RegExp = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?$/i

/** Reading digits into a bigint takes more than linear time, so their count is bounded. */
export const MAX_DIGITS = 4096

/** A whole number, as a bigint past 2^53; `undefined` for any other text. */
export function readInteger(text: string): number | bigint | undefined {
  if (/^\d{1,15}$/.test(text)) return Number(text)
  const digits = /^([+-]?\d+)(?:\.0*)?$/.exec(text)?.[1]
  if (digits === undefined || digits.length > MAX_DIGITS) return undefined
  const number = Number(digits)
  return Number.isSafeInteger(number) ? number + 0 : BigInt(digits)
}

export function readBoolean(text: string): boolean | undefined {
  if (/^(?:true|t|1|yes|y|on)$/i.test(text)) return true
  return /^(?:false|f|0|no|n|off)$/i.test(text) ? false : undefined
}

/** The start of a value, quoted, for an error message. */
export function excerpt(text: string, length = 60): string {
  return JSON.stringify(text.length > length ? `${text.slice(0, length)}…` : text)
}
