import { Literal } from '../formats/literal.js'
import { isPlain, mapValues } from '../formats/plain.js'
import { isBytes, isDate, isMap, isSet } from '../formats/realm.js'

/** A deep copy of data. Instances of other classes, such as files and records, are shared. */
export function copyValue<T>(value: T): T
export function copyValue(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value
  if (value instanceof Literal) return copyValue(value.value)
  if (isDate(value)) return new Date(value.getTime())
  if (isBytes(value)) return new Uint8Array(value)
  if (Array.isArray(value)) return value.map(copyValue)
  if (isSet(value)) return new Set([...value].map(copyValue))
  if (isMap(value)) return new Map([...value].map(([key, inner]) => [key, copyValue(inner)]))
  return isPlain(value) ? mapValues(value, copyValue) : value
}

/** Whether two values hold the same data. A key whose value is `undefined` counts as absent. */
export function sameValue(a: unknown, b: unknown): boolean {
  if (a === b || Object.is(a, b)) return true
  if (a instanceof Literal) return b instanceof Literal && a.text === b.text
  if (isDate(a)) return isDate(b) && Object.is(a.getTime(), b.getTime())
  if (isBytes(a)) return isBytes(b) && a.length === b.length && a.every((x, at) => x === b[at])
  if (Array.isArray(a)) return Array.isArray(b) && a.length === b.length && a.every((x, at) => sameValue(x, b[at]))
  if (isSet(a) || isMap(a)) return (isSet(b) || isMap(b)) && sameValue([...a], [...b])
  if (!isPlain(a) || !isPlain(b)) return false
  return Object.keys({ ...a, ...b }).every((key) => sameValue(a[key], b[key]))
}
