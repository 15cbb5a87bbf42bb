import { UsageError } from '../errors/index.js'
import { singularize } from './inflection.js'
import { Literal } from './literal.js'
import { type Plain, writable } from './plain.js'
import { isBlob, isBytes, isDate } from './realm.js'
import { scalarText } from './scalar.js'

/** The options of Rails' `to_xml`. */
export interface XmlOptions {
  /** Spaces for each level; 0 writes one line. Default 2. */
  indent?: number
  /** Writes `first_name` as `first-name`. Default true. */
  dasherize?: boolean
  /** Writes `first_name` as `FirstName`, or with `'lower'` as `firstName`. */
  camelize?: boolean | 'lower'
  /** Leaves out the `<?xml …?>` line. */
  skipInstruct?: boolean
}

/** Holds the text of an element that has XML attributes too: `<price currency="EUR">5</price>`. */
export const CONTENT = '__content__'

const NAME = /^[A-Za-z_À-ÖØ-öø-˿Ͱ-ͽͿ-\u1fff\u3001-\ud7ff][\w.:·À-ÖØ-öø-ͽͿ-\u1fff\u3001-\ud7ff-]*$/
/** The characters that XML 1.0 has no way to write. */
export const NOT_XML: RegExp = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' }

function escapeXml(text: string, key: string, special: RegExp): string {
  if (NOT_XML.test(text)) throw new UsageError(`${key} holds a character that XML cannot carry; use JSON`)
  return text.replace(special, (character) => ENTITIES[character] ?? `&#${character.charCodeAt(0)};`)
}

function tagFor(key: string, { camelize, dasherize = true }: XmlOptions): string {
  if (!NAME.test(key)) throw new UsageError(`${JSON.stringify(key)} cannot be the name of an XML element; use JSON`)
  if (camelize) {
    const joined = key.replace(/(?<=[^_])_([^_])/g, (_, letter: string) => letter.toUpperCase())
    return camelize === 'lower' ? joined : joined.charAt(0).toUpperCase() + joined.slice(1)
  }
  return dasherize ? key.replace(/(?<=[^_])_+(?=[^_])/g, (run) => '-'.repeat(run.length)) : key
}

function typeOf(value: unknown): string | undefined {
  if (value instanceof Literal) return value.type
  if (isDate(value)) return 'dateTime'
  if (isBytes(value)) return 'binary'
  if (typeof value === 'number') return Number.isSafeInteger(value) ? 'integer' : 'float'
  if (typeof value === 'bigint') return 'integer'
  if (typeof value === 'boolean') return 'boolean'
  // With no type, Rails reads an empty element as nil.
  return value === '' ? 'string' : undefined
}

function element(key: string, given: unknown, depth: number, options: XmlOptions): string {
  const value = writable(given, key, depth)
  if (value === undefined) return ''
  if (isBlob(value)) throw new UsageError(`${key} is a file, which only a multipart body can carry`)
  const { indent = 2 } = options
  const margin = ' '.repeat(indent * depth)
  const newline = indent > 0 ? '\n' : ''
  const tag = tagFor(key, options)
  const attribute = (name: string, text: unknown): string =>
    ` ${name}="${escapeXml(scalarText(text) ?? '', key, /[&<>"\t\n\r]/g)}"`
  const leaf = (attributes: string, text: string): string =>
    `${margin}<${tag}${attributes}>${escapeXml(text, key, /[&<>\r]/g)}</${tag}>${newline}`
  const branch = (attributes: string, children: string[]): string =>
    children.some(Boolean)
      ? `${margin}<${tag}${attributes}>${newline}${children.join('')}${margin}</${tag}>${newline}`
      : `${margin}<${tag}${attributes || ' type="hash"'}/>${newline}`

  if (value === null) return branch(' nil="true"', [])
  const text = scalarText(value)
  if (text !== undefined) {
    const type = typeOf(value)
    const attributes = type ? attribute('type', type) + (type === 'binary' ? ' encoding="base64"' : '') : ''
    return leaf(attributes, isDate(value) ? text.replace('.000Z', 'Z') : text)
  }
  if (Array.isArray(value)) {
    const name = singularize(key) || key
    return branch(
      ' type="array"',
      Array.from(value, (item) => element(name, item ?? null, depth + 1, options)),
    )
  }
  const { [CONTENT]: content, ...members } = value as Plain
  const entries = Object.entries(members)
  if (typeof content === 'string' && entries.every(([, member]) => typeof member === 'string'))
    return leaf(entries.map(([name, member]) => attribute(tagFor(name, options), member)).join(''), content)
  return branch(
    '',
    Object.entries(value as Plain).map(([name, member]) => element(name, member, depth + 1, options)),
  )
}

/** Writes a value as Rails' typed XML, under the element `root`. */
export function writeXml(root: string, value: unknown, options: XmlOptions = {}): string {
  const { indent = 2 } = options
  if (!Number.isInteger(indent) || indent < 0 || indent > 100)
    throw new UsageError('indent must be a whole number of spaces, from 0 to 100')
  const declaration = `<?xml version="1.0" encoding="UTF-8"?>${indent === 0 ? '' : '\n'}`
  return (options.skipInstruct ? '' : declaration) + element(root, value ?? null, 0, options)
}

/** Writes data whose single key names the root. Other data gets the roots that Rails gives it. */
export function writeXmlDocument(data: unknown): string {
  const value = writable(data, '', 0)
  if (Array.isArray(value)) return writeXml('objects', value)
  const entries = scalarText(value) === undefined ? Object.entries(value as Plain) : []
  return entries[0] && entries.length === 1 ? writeXml(...entries[0]) : writeXml('hash', value)
}
