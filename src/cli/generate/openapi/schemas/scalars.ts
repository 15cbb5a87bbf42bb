import { readDate, readDatetime } from '../../../../formats/datetime.js'
import type { Plain } from '../../../../formats/plain.js'
import type { Schema } from './schema.js'

const TEXT_FORMATS: Readonly<Record<string, Schema['kind']>> = {
  date: 'date',
  'date-time': 'datetime',
  datetime: 'datetime',
  decimal: 'decimal',
  byte: 'binary',
  base64: 'binary',
}

const UNIX_FORMATS: Readonly<Record<string, 's' | 'ms'>> = { 'unix-time': 's', unixtime: 's', 'unix-time-ms': 'ms' }

/** Other names that documents give JSON's types. */
const ALIASES: Readonly<Record<string, string>> = {
  int: 'integer',
  long: 'integer',
  float: 'number',
  double: 'number',
  bool: 'boolean',
}

const lookUp = <Value>(table: Readonly<Record<string, Value>>, key: string): Value | undefined =>
  Object.hasOwn(table, key) ? table[key] : undefined

/** The JSON types that a schema names. */
export const typeNames = ({ type }: Plain): string[] =>
  [type]
    .flat()
    .filter((name) => name !== undefined)
    .map((name) => lookUp(ALIASES, String(name).toLowerCase()) ?? String(name).toLowerCase())

/** The values that a schema is limited to. */
export const listedValues = (schema: Plain): unknown[] =>
  'const' in schema ? [schema.const] : Array.isArray(schema.enum) ? schema.enum : []

/** An enum of the values that a schema lists, if they are all text or numbers. */
export function enumOf(schema: Plain): Schema | undefined {
  const listed = listedValues(schema).filter((value) => value !== null)
  const [type, ...others] = typeNames(schema).filter((name) => name !== 'null')
  // YAML reads an unquoted `1` or `true` as no string, whatever the schema's type.
  const values =
    type === 'string' && others.length === 0 ? listed.map((one) => (Object(one) === one ? one : String(one))) : listed
  if (values.length === 0 || type === 'boolean' || type === 'array' || type === 'object') return undefined
  if (!values.every((value) => typeof value === 'string' || Number.isFinite(value))) return undefined
  return { kind: 'enum', values: [...new Set(values as (string | number)[])] }
}

/** What a string holds. One whose own example is not of its format stays text, since replies will be like the example. */
function textKind({ contentEncoding, example }: Plain, format: string): Schema['kind'] {
  const kind = contentEncoding === 'base64' ? 'binary' : (lookUp(TEXT_FORMATS, format) ?? 'string')
  if (typeof example !== 'string') return kind
  // A tool that has turned YAML into JSON writes a date as its midnight.
  if (kind === 'date' && !readDate(example.replace(/T00:00:00(\.0+)?Z$/, ''))) return 'string'
  return kind === 'datetime' && !readDatetime(example) ? 'string' : kind
}

/** The type of a single value. In a body that code writes as plain data, a Unix time stays a number. */
export function scalarOf(type: string, schema: Plain, isWritten: boolean): Schema {
  const format = String(schema.format).toLowerCase()
  if (type === 'boolean') return { kind: type }
  // Only a request can hold a file.
  if (type === 'file' || (type === 'string' && format === 'binary')) return { kind: isWritten ? 'file' : 'string' }
  if (type === 'string') return { kind: textKind(schema, format) }
  if (type !== 'integer' && type !== 'number') return { kind: 'json' }
  const unix = lookUp(UNIX_FORMATS, format)
  if (unix && !isWritten) return { kind: 'datetime', unix }
  if (type === 'number') return { kind: 'float' }
  // Most int64s are ids that stay small. One that does not is an error that names `t.bigint()`, never a wrong value.
  const isLarge = [schema.maximum, schema.example].some((one) => Number(one) > Number.MAX_SAFE_INTEGER)
  return { kind: format === 'bigint' || (isLarge && /int64/.test(format)) ? 'bigint' : 'integer' }
}
