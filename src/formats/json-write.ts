import { UsageError } from '../errors/index.js'
import { Literal } from './literal.js'
import { type Plain, writable } from './plain.js'
import { isBlob, isDate } from './realm.js'
import { JSON_NUMBER, scalarText } from './scalar.js'

/** Whether JSON.stringify, which is several times as fast, writes this with no loss. */
function isOrdinary(value: unknown, depth: number): boolean {
  if (typeof value === 'number') return Number.isFinite(value)
  if (typeof value !== 'object' || value === null) return typeof value !== 'bigint' && typeof value !== 'function'
  if (depth > 100) return false
  if (Array.isArray(value)) return !('toJSON' in value) && value.every((item) => isOrdinary(item, depth + 1))
  if (value.constructor !== Object) return value.constructor === Date && !Number.isNaN(Number(value))
  for (const key in value) if (!isOrdinary((value as Plain)[key], depth + 1)) return false
  return true
}

function write(given: unknown, key: string, depth: number): string | undefined {
  const value = writable(given, key, depth)
  if (typeof value === 'bigint') return String(value)
  if (typeof value !== 'object' || value === null) return JSON.stringify(value)
  if (isBlob(value)) throw new UsageError(`${key} is a file, which only a multipart body can carry`)
  if (value instanceof Literal && !isDate(value.value))
    return typeof value.value === 'number' && JSON_NUMBER.test(value.text) ? value.text : write(value.value, key, depth)
  if (Array.isArray(value)) return `[${Array.from(value, (item) => write(item, key, depth + 1) ?? 'null').join(',')}]`
  const text = scalarText(value)
  if (text !== undefined) return JSON.stringify(text)
  let members = ''
  for (const name of Object.keys(value)) {
    const member = write((value as Plain)[name], name, depth + 1)
    if (member !== undefined) members += `${members && ','}${JSON.stringify(name)}:${member}`
  }
  return `{${members}}`
}

/** JSON.stringify with no loss: a bigint keeps its digits, bytes are base64, and NaN is refused, not sent as null. */
export function writeJson(data: unknown): string {
  return (isOrdinary(data, 0) ? JSON.stringify(data) : write(data, '', 0)) ?? 'null'
}
