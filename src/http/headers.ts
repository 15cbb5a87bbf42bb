import type { ReceivedHeaders } from '../errors/errors.js'
import { type ReplyHeaders, UsageError } from '../errors/index.js'
import type { HeaderValues } from './call-options.js'

export const isHeaderName = (name: string): boolean => /^[\w!#$%&'*+.^`|~-]+$/.test(name)

/** Refuses text that would end the header early or change on the way. The value is never shown. */
export function headerValue(name: string, value: unknown): string {
  const text = typeof value === 'string' || typeof value === 'number' ? String(value) : '\n'
  if (!isHeaderName(name)) throw new UsageError(`${JSON.stringify(name)} cannot be a header's name`)
  if (/[^\t\x20-\x7e\x80-\xff]/.test(text))
    throw new UsageError(`The header ${name} must be one line of Latin-1 text; encode it first`)
  return text
}

/** `base` with these headers over it, by lower-case name. */
export function mergeHeaders(base: Readonly<Record<string, string>>, added?: HeaderValues): Record<string, string> {
  const headers = { ...base }
  if (!added) return headers
  for (const [name, value] of Symbol.iterator in added ? added : Object.entries(added)) {
    if (value === undefined) delete headers[name.toLowerCase()]
    else headers[name.toLowerCase()] = headerValue(name, value)
  }
  return headers
}

type Received = Readonly<Record<string, string | string[] | undefined>>

/** Reply headers over a plain object with lower-case names; far cheaper to make than `Headers`. */
export class HeaderMap implements ReceivedHeaders {
  constructor(private readonly values: Received) {}

  get(name: string): string | null {
    const value = this.values[name.toLowerCase()]
    return typeof value === 'string' ? value : Array.isArray(value) ? value.join(', ') : null
  }

  has(name: string): boolean {
    return this.get(name) !== null
  }

  getSetCookie(): string[] {
    return [this.values['set-cookie'] ?? []].flat()
  }

  /** Cookies come one by one, since a comma does not part them. */
  *[Symbol.iterator](): Iterator<[string, string]> {
    for (const [name, value] of Object.entries(this.values))
      for (const line of name === 'set-cookie' ? [value ?? []].flat() : [this.get(name) ?? '']) yield [name, line]
  }
}

/** The same headers, with the `getSetCookie` that those of a middleware's own reply may lack. */
export function withSetCookie(headers: ReplyHeaders): ReceivedHeaders {
  if ('getSetCookie' in headers) return headers as ReceivedHeaders
  const getSetCookie = (): string[] => [...headers].flatMap(([name, line]) => (name === 'set-cookie' ? [line] : []))
  return {
    get: (name) => headers.get(name),
    has: (name) => headers.has(name),
    getSetCookie,
    [Symbol.iterator]: () => headers[Symbol.iterator](),
  }
}
