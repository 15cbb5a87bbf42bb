import { UsageError } from '../errors/index.js'
import { type Plain, writable } from './plain.js'
import { isBlob } from './realm.js'
import { scalarText } from './scalar.js'

export type FormField = [name: string, value: string | Blob]

/** Percent-encodes all but letters, digits and `-._~`. */
export function percentEncode(text: string): string {
  if (/^[\w.~-]*$/.test(text)) return text
  try {
    return encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`)
  } catch {
    throw new UsageError('A value holds half of a surrogate pair, which no URL can carry')
  }
}

/** How data is written as a query or a form. */
export interface QueryStyle {
  /** Default `'brackets'`. */
  readonly arrays?: 'brackets' | 'repeat' | 'comma' | 'indices' | undefined
  /** Default `'+'`. */
  readonly spaces?: '+' | '%20' | undefined
}

/** Values joined by commas. Servers split after they decode, so no escape can keep a comma inside one value. */
export function commaList(name: string, values: readonly unknown[]): string {
  const texts = values.filter((value) => value !== undefined).map((value) => scalarText(writable(value, name, 0)))
  if (texts.some((text) => text === undefined || text.includes(',')))
    throw new UsageError(`${name} is sent joined by commas, so none of its values may hold one; see the arrays option`)
  return texts.join(',')
}

function flatten(given: unknown, name: string, depth: number, style: QueryStyle, fields: FormField[]): void {
  const value = writable(given, name, depth)
  if (value === undefined) return
  const leaf = isBlob(value) ? value : scalarText(value)
  if (leaf !== undefined) fields.push([name, leaf])
  else if (Array.isArray(value)) {
    const { arrays = 'brackets' } = style
    const isFlat =
      (arrays === 'comma' || arrays === 'repeat') &&
      value.every((item) => isBlob(item) || scalarText(writable(item, name, depth + 1)) !== undefined)
    // An empty list is sent as one blank, as Rails' forms do: left out, a filter would match everything.
    if (value.length === 0) fields.push([arrays === 'brackets' ? `${name}[]` : name, ''])
    else if (arrays === 'comma' && isFlat && !value.some((item) => isBlob(item)))
      fields.push([name, commaList(name, value)])
    else
      for (const [index, item] of value.entries()) {
        // A repeated name cannot show where one object ends, so objects are numbered.
        const end = arrays === 'brackets' ? '[]' : isFlat ? '' : `[${index}]`
        flatten(item, name + end, depth + 1, style, fields)
      }
  } else {
    const keys = Object.keys(value as Plain)
    // Inside a list the order tells Rails where one object ends, so it is kept.
    for (const key of name.includes('[]') ? keys : keys.sort())
      flatten((value as Plain)[key], name ? `${name}[${key}]` : key, depth + 1, style, fields)
  }
}

/** Nested data as flat fields, by default with Rails' bracket names: `filter[age][gt]`, `ids[]`. */
export function formFields(data: unknown, style: QueryStyle = {}): FormField[] {
  const fields: FormField[] = []
  flatten(data ?? undefined, '', 0, style, fields)
  return fields
}

/** A query string or form body, by default as Rails' `to_query` writes it. `undefined` is left out and `null` is `key=`. */
export function writeQuery(data: unknown, style: QueryStyle = {}): string {
  return formFields(data, style)
    .map(([name, value]) => {
      if (isBlob(value)) throw new UsageError(`${name} is a file, which only a multipart body can carry`)
      // OData's `$filter` keeps its dollar sign, and a list its commas, since some servers look for them undecoded.
      const key = style.spaces === '%20' ? percentEncode(name).replace(/^%24/, '$') : percentEncode(name)
      const text = style.arrays === 'comma' ? percentEncode(value).replaceAll('%2C', ',') : percentEncode(value)
      return style.spaces === '%20' ? `${key}=${text}` : `${key}=${text}`.replaceAll('%20', '+')
    })
    .join('&')
}
