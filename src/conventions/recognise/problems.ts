import { isPlain, type Plain } from '../../formats/plain.js'

/** Where a problem keeps its message, best first. `__content__` is the text of an XML element that has attributes. */
const TEXT_KEYS = `detail message msg defaultMessage errorMessage error_message description reason title error text
  __content__ code`.split(/\s+/)

/** Where a problem names its field. */
const FIELD_KEYS = `pointer loc path field attribute propertyPath property_path instancePath dataPath property
  propertyName fieldName field_name attr param target`.split(/\s+/)

/** Keys that name a field in a list of problems. In an object that stands alone they mean something else. */
const LISTED_FIELD_KEYS = ['name', 'key', 'fields', 'location', 'parameter']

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
  let plain = pointer
  try {
    if (pointer.startsWith('#')) plain = decodeURIComponent(pointer)
  } catch {
    // A bare `%` stands for itself.
  }
  return plain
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
  return /^(#|\/)/.test(value) ? pointerPath(value) : value.replace(/^(\$|body)?\./, '')
}

/** The field that a problem is about. */
export function fieldOf(entry: Plain, isListed = true): string | undefined {
  const named = { ...entry, ...(isPlain(entry.source) && { pointer: entry.source.pointer }) }
  // A lone error's `path` and `pointer` may be those of the request.
  const keys = isListed ? [...FIELD_KEYS, ...LISTED_FIELD_KEYS] : FIELD_KEYS.slice(3)
  const field = firstText(...keys.map((key) => dottedPath((named as Plain)[key])))
  // Ajv reports a missing member at the object that lacks it.
  const missing = isPlain(entry.params) ? firstText(entry.params.missingProperty) : undefined
  return missing ? [field, missing].filter(Boolean).join('.') : field === 'body' ? undefined : field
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
 * The problems in every list that has one with a field and a message, at any depth. What stands under a `known`
 * attribute is that attribute's own, and is left out.
 */
export function findProblems(value: unknown, known: readonly string[], depth = 0): Plain[] {
  if (depth > MAX_DEPTH) return []
  if (isPlain(value))
    return Object.entries(value).flatMap(([key, inner]) =>
      known.includes(key) && depth > 0 ? [] : findProblems(inner, known, depth + 1),
    )
  if (!Array.isArray(value)) return []
  const entries = value.filter(isPlain).flatMap((entry) => expanded(entry, '', depth))
  const problems = entries.filter(textOf)
  if (problems.some((problem) => fieldOf(problem))) return problems
  return entries.flatMap((entry) => findProblems(entry, known, depth + 1))
}
