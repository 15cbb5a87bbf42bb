import { MissingPrefixParam, UsageError } from '../errors/index.js'
import { percentEncode } from '../formats/query-write.js'
import type { Params } from './types.js'

/**
 * A `:name` at the start of a segment, after punctuation, or after a lone `v`: `/:id`, `/api-:region`, `/v:version`.
 * After a word a colon is text, as in `/places:search` and `/urn:li:person`. `ParamNames` says the same to the compiler.
 */
export const PARAMETER: RegExp = /(?<=[/@~.(=,;_-]|[/._-][vV]):([A-Za-z_]\w*)/g

/** The names of the `:parameters` in a path. */
export function paramNames(template: string): string[] {
  return Array.from(template.matchAll(PARAMETER), (match) => match[1] as string)
}

/** `people` for `admin/people`. */
export const lastStep = (path: string): string => path.replace(/.*\//, '')

/** A value as one path segment. Values that would name another path are refused. */
export function segment(value: unknown, what: string): string {
  if (typeof value === 'bigint' || Number.isSafeInteger(value)) return String(value)
  // A whole number past 2^53 has been rounded already, and would name another record.
  const text = typeof value === 'number' && value % 1 ? String(value) : value
  if (typeof text === 'string' && text.trim() !== '' && text !== '.' && text !== '..') return percentEncode(text)
  const shown = typeof value === 'string' ? `'${value}'` : typeof value === 'object' && value ? 'an object' : value
  const why = typeof value === 'string' ? 'it would name another path' : 'pass a string, a safe integer or a bigint'
  throw new UsageError(`${what} cannot be ${String(shown)}: ${why}`)
}

/** Fills the `:parameters` of a path. `owner` and `tail` are for the error message. */
export function fillPath(template: string, params: Params, owner: string, tail = ''): string {
  return template.replace(PARAMETER, (_, name: string) => {
    if (params[name] === undefined)
      throw new MissingPrefixParam(`${owner} needs ${name} for ${template}${tail}: pass it in params`)
    return segment(params[name], name)
  })
}

/** Percent-encodes what a path or query cannot hold, and leaves its structure and its escapes alone. */
export function escapePath(path: string): string {
  return path.replace(/[^\w.~!$&'()*+,;=:@/?%[\]-]+|%(?![\dA-Fa-f]{2})/g, percentEncode)
}
