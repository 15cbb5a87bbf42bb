import { isPlain, mapValues } from '../formats/plain.js'
import { commaList } from '../formats/query-write.js'
import type { Convention } from './convention.js'
import { withInclude } from './rest.js'

/** The lookups of django-filter that take several values in one parameter. */
const JOINED_LOOKUP = /__(in|range)$/

/**
 * Collects a serializer's errors by dotted path, and says whether the body has their shape: every message stands in a
 * list. A list of objects has one for each child, and an empty one for a child that is valid.
 */
function collect(value: unknown, path: string[], found: Map<string, string[]>): boolean {
  if (isPlain(value))
    return Object.entries(value).every(([key, inner]) =>
      collect(inner, /^(non_field_errors|__all__)$/.test(key) ? path : [...path, key], found),
    )
  if (!Array.isArray(value)) return false
  const name = path.join('.') || 'base'
  return value.every((item, index) => {
    if (typeof item !== 'string') return item === null || collect(item, [...path, String(index)], found)
    return found.get(name)?.push(item) ?? found.set(name, [item])
  })
}

/**
 * Django REST framework: `/books/1/`, bare records, PATCH and 400, with its page, offset and cursor pagers.
 * A hyperlinked record lives at its `url`.
 * @example site('https://example.com/api', { convention: django })
 */
export const django: Convention = {
  name: 'django',
  suffix: '/',
  root: false,
  update: 'patch',
  arrays: 'repeat',
  invalid: [400],
  foreignKey: (association) => association,
  listParams: ({ params, include }) =>
    mapValues(withInclude(params, include), (value, name) =>
      Array.isArray(value) && JOINED_LOOKUP.test(name) ? commaList(name, value) : value,
    ),
  readList({ data }) {
    if (!Array.isArray(data?.results) || !(data.next === null || typeof data.next === 'string')) return undefined
    const { results, ...meta } = data
    return { records: results, meta, total: typeof meta.count === 'number' ? meta.count : undefined, next: meta.next }
  },
  urlOf: ({ url }) => (typeof url === 'string' ? url : undefined),
  writeReference: ({ id, url }) => url ?? id,
  parseErrors(body) {
    const found = new Map<string, string[]>()
    // An application's own exception handler often puts them under `errors`.
    return collect(isPlain(body.errors) ? body.errors : body, [], found) ? Object.fromEntries(found) : undefined
  },
}
