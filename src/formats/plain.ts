import { UsageError } from '../errors/index.js'
import { Literal } from './literal.js'
import { isArrayBuffer, isBlob, isBytes, isDate, isMap, isPromise, isSet } from './realm.js'

/** An object of named values. */
export type Plain = Record<string, unknown>

/** Deeper data is taken to refer to itself. */
export const MAX_WRITE_DEPTH = 1000

export function isPlain(value: unknown): value is Plain {
  if (typeof value !== 'object' || value === null) return false
  const prototype = Object.getPrototypeOf(value)
  // The last test admits a plain object of another realm, such as a REPL's.
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null
}

/** `holder[key]`, never an inherited value. */
export function own(holder: Plain, key: string): unknown {
  return Object.hasOwn(holder, key) ? holder[key] : undefined
}

/** `holder[key] = value`, where a key of `__proto__` is a key like any other. */
export function put(holder: Plain, key: string, value: unknown): void {
  if (key !== '__proto__') holder[key] = value
  else Object.defineProperty(holder, key, { value, enumerable: true, writable: true, configurable: true })
}

export function mapValues<From, To>(
  source: Readonly<Record<string, From>>,
  change: (value: From, key: string) => To,
): Record<string, To> {
  const changed: Record<string, To> = {}
  for (const key of Object.keys(source)) put(changed, key, change(source[key] as From, key))
  return changed
}

function refuse(key: string, what: string): never {
  throw new UsageError(`${key || 'The body'} cannot be sent: it is ${what}`)
}

/**
 * One value as an encoder should see it. It refuses what JSON.stringify would quietly turn into `null` or `{}`.
 * The result is a primitive, a Date, a Uint8Array, a Blob, a Literal, an array or an object of named values.
 */
export function writable(value: unknown, key: string, depth: number): unknown {
  if (typeof value === 'number') return Number.isFinite(value) ? value : refuse(key, String(value))
  if (typeof value === 'function' || typeof value === 'symbol') return undefined
  if (typeof value !== 'object' || value === null) return value
  if (depth > MAX_WRITE_DEPTH) refuse(key, 'nested without end')
  if (isDate(value)) return Number.isNaN(value.getTime()) ? refuse(key, 'an invalid Date') : value
  if (value instanceof Literal || isBytes(value) || isBlob(value)) return value
  const { toJSON } = value as Plain
  if (typeof toJSON === 'function') return writable(toJSON.call(value), key, depth + 1)
  if (Array.isArray(value) || isPlain(value)) return value
  if (isSet(value)) return [...value]
  if (isMap(value)) return Object.fromEntries(value)
  if (isArrayBuffer(value)) return new Uint8Array(value)
  if (isPromise(value)) refuse(key, 'a promise; await it first')
  // A built-in object keeps its content where Object.keys does not see it.
  const kind = Object.prototype.toString.call(value).slice(8, -1)
  return kind === 'Object' ? value : refuse(key, `of the class ${kind}; turn it into plain data first`)
}
