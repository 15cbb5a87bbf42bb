import { valueAt } from '../../definition/key-path.js'
import { isPlain, type Plain } from '../../formats/plain.js'
import { decodePercent } from '../../http/address.js'

/** Where a problem keeps its message, best first. `__content__` is the text of an XML element that has attributes. */
const TEXT_KEYS = `detail message msg defaultMessage errorMessage error_message description reason title error text
  __content__ code details`.split(/\s+/)

/** Where a problem names its field, besides a `pointer` or a `path`. */
const FIELD_KEYS = `field attribute propertyPath property_path instancePath dataPath property propertyName fieldName
  field_name attr param target`.split(/\s+/)

/** Keys that name a field only in a list that is known to hold problems. */
const LISTED_FIELD_KEYS = ['name', 'fields', 'location', 'parameter']

/** Words in the key of a list that holds problems. */
const PROBLEMS = /err|problem|violation|issue|detail|cause|valid|fail|message|field|extra/i

/** Parts of a request, other than its body, that a problem may be about. */
const ELSEWHERE = /^(query|querystring|headers?|cookies?|params|path)$/

/** How deep a body is searched. */
const MAX_DEPTH = 12

export const firstText = (...values: unknown[]): string | undefined =>
  values.find((value): value is string => typeof value === 'string' && value.trim() !== '')

/** A problem's message. */
export const textOf = (entry: unknown): string | undefined =>
  isPlain(entry) ? firstText(...TEXT_KEYS.map((key) => entry[key])) : undefined

/** The dotted path that a JSON Pointer names. As a URL's fragment, it is percent-encoded too. */
function pointerPath(pointer: string): string {
  const plain = pointer.startsWith('#') ? decodePercent(pointer) : pointer
  return plain
    .replace(/^(\/data\/relationships\/[^/]+)\/data\b.*/s, '$1')
    .replace(/^#$|^#?\/(data(\/(attributes|relationships))?(\/|$))?/, '')
    .replaceAll('/', '.')
    .replaceAll('~1', '/')
    .replaceAll('~0', '~')
}

/** A field's dotted path, from a list of steps, a JSON Pointer, a JSONPath or a name. */
function dottedPath(value: unknown): string | undefined {
  if (Array.isArray(value))
    return value.filter((step, at) => /^(string|number)$/.test(typeof step) && (at > 0 || step !== 'body')).join('.')
  if (typeof value !== 'string') return undefined
  return /^(#|\/)/.test(value) ? pointerPath(value) : value.replace(/^\$?\./, '')
}

/** The field that a problem names beyond doubt. A lone error's `path` and `pointer` may be those of the request. */
export const namedField = (entry: Plain): string | undefined =>
  firstText(...FIELD_KEYS.map((key) => dottedPath(entry[key])))

/** The field that a problem's path leads to, or that it names. */
function locatedField(entry: Plain): string | undefined {
  const { source, path, loc } = entry
  const pointer = isPlain(source) ? source.pointer : entry.pointer
  return firstText(...[pointer, loc, Array.isArray(path) && path, namedField(entry), path].map(dottedPath))
}

/** The field that a problem in a list is about. */
export function fieldOf(entry: Plain): string | undefined {
  // A `key` names a field where the part of the request stands beside it. Elsewhere it names a translation.
  const listed = [
    ...LISTED_FIELD_KEYS.map((key) => entry[key]),
    entry.source && entry.key,
    valueAt(entry, 'extensions.field'),
  ]
  const field = locatedField(entry) ?? firstText(...listed.map(dottedPath))?.replace(/^body(\.|$)/, '')
  // Ajv reports a missing member at the object that lacks it.
  const missing = isPlain(entry.params) ? firstText(entry.params.missingProperty) : undefined
  return [field, missing].filter(Boolean).join('.') || undefined
}

/** Whether a problem is about the request's query, path or headers, and so not about the record. */
export function isElsewhere({ location, loc, in: place, source }: Plain): boolean {
  const part = firstText(location, Array.isArray(loc) && loc[0], place, source)?.replace(/\..*/s, '')
  return ELSEWHERE.test(part ?? '') || (isPlain(source) && ('parameter' in source || 'header' in source))
}

/** The problems of class-validator, which has a message for each constraint and nests by `children`. */
function expanded(entry: Plain, prefix: string, depth: number): Plain[] {
  const { property, constraints, children } = entry
  if (typeof property !== 'string' || textOf(entry) || depth > MAX_DEPTH) return [entry]
  const field = prefix + property
  return [
    ...Object.values(isPlain(constraints) ? constraints : {}).map((message) => ({ field, message })),
    ...[children].flat().flatMap((child) => (isPlain(child) ? expanded(child, `${field}.`, depth + 1) : [])),
  ]
}

/**
 * The items of every list that has a problem with a field and a message, at any depth. `key` is the one that `value`
 * stands under. A list under an attribute's name is that attribute's own, and is left out.
 */
export function findProblems(value: unknown, known: readonly string[], key = 'issues', depth = 0): unknown[] {
  if (depth > MAX_DEPTH || /warning/i.test(key)) return []
  if (isPlain(value))
    return Object.entries(value).flatMap(([name, inner]) => {
      const isAttribute = known.includes(name) || (key === 'errors' && Array.isArray(inner) && !PROBLEMS.test(name))
      return isAttribute && depth > 0 ? [] : findProblems(inner, known, name, depth + 1)
    })
  if (!Array.isArray(value)) return []
  const items = value.flatMap((item) => (isPlain(item) ? expanded(item, '', depth) : [item]))
  const entries = items.filter(isPlain)
  // Any list of things may have a `name` and a `description`.
  const field = PROBLEMS.test(key) ? fieldOf : locatedField
  if (entries.some((entry) => textOf(entry) && field(entry)))
    return items.filter((item) => typeof item === 'string' || textOf(item))
  return entries.flatMap((entry) => findProblems(entry, known, key, depth + 1))
}
