import { escapePath, fillPath, paramNames } from '../definition/path.js'
import type { Params } from '../definition/types.js'
import { type ReplyHeaders, UsageError } from '../errors/index.js'
import { type QueryStyle, writeQuery } from '../formats/query-write.js'

export const HIDDEN = '[hidden]'

/** Whether text is a whole URL, not a path. */
export const isAbsolute = (target: string): boolean => /^https?:\/\//i.test(target)

/** A link or a `Location` as a whole URL, with no user, password or fragment; `undefined` unless it is http(s). */
export function resolveUrl(reference: string, base?: string): string | undefined {
  if (!URL.canParse(reference, base)) return undefined
  const { protocol, origin, pathname, search } = new URL(reference, base)
  return /^https?:$/.test(protocol) ? origin + pathname + search : undefined
}

/** A header that holds URLs. It has one character for each byte, and a byte past ASCII is escaped as it is. */
export const urlHeader = (headers: ReplyHeaders | undefined, name: string): string | undefined =>
  headers?.get(name)?.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`)

export function decodePercent(text: string): string {
  try {
    return decodeURIComponent(text)
  } catch {
    return text
  }
}

/** `filter` for the field `filter%5Bage%5D=3`. */
const nameOfField = (field: string): string => decodePercent(field.replace(/=.*/s, '').replaceAll('+', ' '))
const isFieldOf = (field: string, params: Params): boolean => {
  const name = nameOfField(field)
  return [name, name.replace(/\[.*/s, '')].some((key) => Object.hasOwn(params, key) && params[key] !== undefined)
}

function editQuery(url: string, edit: (fields: string[]) => string[]): string {
  const at = url.indexOf('?')
  const fields = edit(at < 0 ? [] : url.slice(at + 1).split('&')).filter(Boolean)
  return (at < 0 ? url : url.slice(0, at)) + (fields.length > 0 ? `?${fields.join('&')}` : '')
}

/** The URL with these parameters in place of any of the same names. */
export const withParams = (url: string, params: Params, style: QueryStyle): string =>
  editQuery(url, (fields) => [...fields.filter((field) => !isFieldOf(field, params)), writeQuery(params, style)])

/** The URL with those of the parameters that it lacks. */
export const withMissingParams = (url: string, params: Params, style: QueryStyle): string =>
  editQuery(url, (fields) => {
    const present = (name: string): boolean => fields.some((field) => isFieldOf(field, { [name]: true }))
    return [...fields, writeQuery(Object.fromEntries(Object.entries(params).filter(([name]) => !present(name))), style)]
  })

/** The URL less each field that repeats one of these parameters, value and all. */
export function withoutParams(url: string, params: Params, style: QueryStyle): string {
  const plain = (field: string): string => decodePercent(field.replaceAll('+', ' '))
  const own = writeQuery(params, style).split('&').map(plain)
  return editQuery(url, (fields) => fields.filter((field) => !own.includes(plain(field))))
}

/** The URL with the values of these parameters hidden. */
export const hideParams = (url: string, params: Params): string =>
  editQuery(url, (fields) =>
    fields.map((field) => (isFieldOf(field, params) ? field.replace(/=.*/s, `=${HIDDEN}`) : field)),
  )

/** Where a site is. Every client that `with` derives from one `site()` shares this object. */
export class Address {
  readonly origin: string
  /** With no slash at its end; it may hold `:parameters`. */
  readonly path: string
  readonly paramNames: readonly string[]

  constructor(url: URL) {
    this.origin = url.origin
    this.path = url.pathname.replace(/\/+$/, '')
    this.paramNames = paramNames(this.path)
  }

  basePath(params: Params): string {
    return this.paramNames.length > 0 ? fillPath(this.path, params, 'The site') : this.path
  }

  /** Whether a whole URL is of the site's own origin. */
  holds(url: string): boolean {
    return url.startsWith(this.origin) && url[this.origin.length] === '/'
  }
}

export function parseSiteUrl(url: string | URL): URL {
  const page = typeof location === 'undefined' ? undefined : location.href
  const parsed = url !== undefined && URL.canParse(url, page) ? new URL(url, page) : undefined
  if (!parsed || !/^https?:$/.test(parsed.protocol))
    throw new UsageError("A site needs an http or https URL, such as 'https://api.example.com'")
  return parsed
}

/** A path that a user wrote, made safe to join under the site's own. */
export function checkedPath(path: string): string {
  if (typeof path !== 'string') throw new UsageError("A path must be a string, such as '/people'")
  if (/^[^?]*(?:^|\/)(?:\.|%2e){1,2}(?:[/?]|$)/i.test(path))
    throw new UsageError("A path cannot hold '.' or '..' as a segment, since it must stay under the site's own")
  return escapePath(/^(?:[/?]|$)/.test(path) ? path : `/${path}`)
}
