import { LimitExceeded } from '../errors/index.js'
import { Literal, noteLiteral } from './literal.js'
import { type Plain, put } from './plain.js'
import { JSON_NUMBER, MAX_DIGITS, readInteger } from './scalar.js'

/** A number that a double would change: an integer past 2^53, or one that is written in another way, such as `5.0`. */
export type ExactNumber = bigint | Literal

/** What a number needs beyond its double, if anything. A malformed one is left for the parser to refuse. */
export function exactForm(text: string): ExactNumber | undefined {
  if (text.length > MAX_DIGITS) throw new LimitExceeded(`a number is longer than the limit of ${MAX_DIGITS} digits`)
  const value = Number(text)
  if ((Math.abs(value) < 2 ** 53 && String(value) === text) || !JSON_NUMBER.test(text)) return undefined
  return /[.e]/i.test(text) ? new Literal(value, text, 'float') : (readInteger(text) as bigint)
}

export function putExact(holder: object, key: string | number, form: ExactNumber): void {
  put(holder as Plain, key as string, form instanceof Literal ? form.value : form)
  if (form instanceof Literal) noteLiteral(holder, key, form)
}
