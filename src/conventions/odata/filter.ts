import type { Params } from '../../definition/types.js'
import { UsageError } from '../../errors/index.js'
import { isPlain } from '../../formats/plain.js'
import { isBytes, isDate, isSet } from '../../formats/realm.js'
import { DECIMAL, scalarText } from '../../formats/scalar.js'
import type { ModelInfo } from '../convention.js'

const GUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i
const PROPERTY = /^[\p{L}_][\p{L}\d_]*$/u
const COMPARISON = /^(eq|ne|gt|ge|lt|le|gte|lte)$/
const TEXT_FUNCTION = /^(contains|startswith|endswith)$/

/** For each declared type whose values OData writes with no quotes, the text that such a value may have. */
const UNQUOTED: Readonly<Record<string, RegExp>> = {
  integer: DECIMAL,
  bigint: DECIMAL,
  float: DECIMAL,
  decimal: DECIMAL,
  boolean: /^(true|false)$/,
  date: /^\d{4}-\d\d-\d\d$/,
  datetime: /^\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-]\d\d:\d\d)$/,
}

const quoted = (text: string): string => `'${text.replaceAll("'", "''")}'`

function textOf(value: unknown): string {
  const text = value === null ? undefined : scalarText(value)
  if (text === undefined) throw new UsageError('An OData filter compares with single values, not lists or objects')
  return text
}

/** A value as an OData literal. Text stands in quotes, unless it is wholly a GUID or a value of the declared type. */
export function literal(value: unknown, type: string | undefined): string {
  if (value === null) return 'null'
  const text = textOf(value)
  if (isBytes(value)) return `binary'${text.replaceAll('+', '-').replaceAll('/', '_')}'`
  if (typeof value === 'number' && !Number.isFinite(value)) return text.replace('Infinity', 'INF')
  if (isDate(value) && type === 'date') return text.slice(0, 10)
  if (isDate(value) || GUID.test(text) || UNQUOTED[type ?? '']?.test(text)) return text
  return typeof value === 'string' || typeof value === 'object' || type === 'string' ? quoted(text) : text
}

/** A property, or a path of them with dots or slashes. A name is never escaped in OData, so any other is refused. */
export function propertyPath(name: string): string[] {
  const steps = name.split(/[./]/)
  if (steps.every((step) => PROPERTY.test(step))) return steps
  throw new UsageError(`${JSON.stringify(name)} is not the name of an OData property`)
}

function conditions(name: string, value: unknown, model: ModelInfo): string[] {
  if (value === undefined) return []
  const path = propertyPath(name).join('/')
  const declared = model.attribute(name)
  const write = (item: unknown): string => literal(item, declared?.itemType ?? declared?.type)
  if (Array.isArray(value) || isSet(value)) {
    const items = [...value].filter((item) => item !== undefined)
    const listed = items.filter((item) => item !== null).map(write)
    const terms = [listed.length > 0 && `${path} in (${listed.join(',')})`, items.includes(null) && `${path} eq null`]
    return [terms.every(Boolean) ? `(${terms.join(' or ')})` : terms.find(Boolean) || 'false']
  }
  if (!isPlain(value)) return [`${path} eq ${write(value)}`]
  return Object.entries(value).flatMap(([key, operand]) => {
    if (operand === undefined) return []
    if (COMPARISON.test(key)) return `${path} ${key.replace(/te$/, 'e')} ${write(operand)}`
    if (TEXT_FUNCTION.test(key)) return `${key}(${path},${quoted(textOf(operand))})`
    return conditions(key === 'in' ? name : `${name}/${key}`, operand, model)
  })
}

/** The `$filter` for these values by property, joined with one that the caller wrote. */
export function filterOf(values: Params, written: unknown, model: ModelInfo): string | undefined {
  const terms = Object.entries(values).flatMap(([name, value]) => conditions(name, value, model))
  if (written) terms.unshift(terms.length > 0 ? `(${written})` : String(written))
  return terms.join(' and ') || undefined
}

/** The `$expand` for dotted names: `lines.product` is `lines($expand=product)`. */
export function expandOf(paths: readonly string[][]): string {
  const names = new Set(paths.map(([name]) => name))
  const items = [...names].map((name) => {
    const below = paths.filter((path) => path[0] === name && path.length > 1).map((path) => path.slice(1))
    return below.length > 0 ? `${name}($expand=${expandOf(below)})` : name
  })
  return items.join(',')
}
