import { DecodeError, ResourceryError, UsageError } from '../errors/index.js'
import { writeCsv } from './csv-write.js'
import type { Format, FormatName } from './format.js'
import { readJson } from './json-read.js'
import { writeJson } from './json-write.js'
import { lazy } from './lazy.js'
import { Literal } from './literal.js'
import { charsetOf, essenceOf } from './media-type.js'
import { isPlain, MAX_WRITE_DEPTH, mapValues } from './plain.js'
import { writeQuery } from './query-write.js'
import { decodeText } from './text.js'
import { markElements } from './xml-element.js'
import { writeXmlDocument } from './xml-write.js'

/** A format as the client and the service use it: from data to a body, and from bytes to data. */
export interface Codec {
  readonly name: FormatName | 'custom'
  readonly mediaType: string
  /** With its dot. Forms have none. */
  readonly suffix: string
  encode(data: unknown): string | Uint8Array
  /** The data, or a promise of it. */
  decode(bytes: Uint8Array, contentType: string, depth: number): unknown
}

const xmlReader = lazy(() => import('./xml-read.js'))
const queryReader = lazy(() => import('./query-read.js'))
const csvReader = lazy(() => import('./csv-read.js'))

const textOf = (bytes: Uint8Array, contentType: string): string => decodeText(bytes, charsetOf(contentType))

export const codecs: Readonly<Record<FormatName, Codec>> = {
  json: {
    name: 'json',
    mediaType: 'application/json',
    suffix: '.json',
    encode: writeJson,
    decode: (bytes, type, depth) => readJson(textOf(bytes, type), depth),
  },
  xml: {
    name: 'xml',
    mediaType: 'application/xml',
    suffix: '.xml',
    encode: writeXmlDocument,
    decode: async (bytes, type, depth) => (await xmlReader()).readXml(textOf(bytes, type), depth),
  },
  form: {
    name: 'form',
    mediaType: 'application/x-www-form-urlencoded',
    suffix: '',
    encode: writeQuery,
    decode: async (bytes, type, depth) => (await queryReader()).readQuery(textOf(bytes, type), depth, charsetOf(type)),
  },
  csv: {
    name: 'csv',
    mediaType: 'text/csv',
    suffix: '.csv',
    encode: writeCsv,
    decode: async (bytes, type) => (await csvReader()).readCsv(textOf(bytes, type), type),
  },
}

function withoutLiterals(data: unknown, depth = 0): unknown {
  if (data instanceof Literal) return data.value
  if (!Array.isArray(data) && !isPlain(data)) return data
  if (depth > MAX_WRITE_DEPTH) throw new UsageError('The body cannot be sent: it is nested without end')
  const inner = (value: unknown): unknown => withoutLiterals(value, depth + 1)
  return Array.isArray(data) ? data.map(inner) : mapValues(data, inner)
}

function customCodec(format: Format): Codec {
  return {
    name: 'custom',
    mediaType: format.mediaType,
    suffix: format.extension && `.${format.extension.replace(/^\./, '')}`,
    encode: (data) => format.encode(withoutLiterals(data)),
    async decode(bytes, type, depth) {
      let text = ''
      try {
        text = textOf(bytes, type)
      } catch (error) {
        // A format that takes the bytes too may be binary.
        if (format.decode.length < 2) throw error
      }
      try {
        const data = await format.decode(text, { bytes, depth })
        return /xml/i.test(format.mediaType) ? markElements(data) : data
      } catch (cause) {
        if (cause instanceof ResourceryError) throw cause
        throw new DecodeError(`the body is not valid ${format.mediaType}`, { cause })
      }
    },
  }
}

/** The codec for a `format` option. */
export function codecFor(format: FormatName | Format): Codec {
  if (typeof format === 'string' && Object.hasOwn(codecs, format)) return codecs[format]
  const { mediaType, extension, encode, decode } = (format ?? {}) as Format
  if (!mediaType || typeof extension !== 'string' || typeof encode !== 'function' || typeof decode !== 'function')
    throw new UsageError("format must be 'json', 'xml', 'form', 'csv' or { mediaType, extension, encode, decode }")
  return customCodec(format as Format)
}

/** The built-in codec that a Content-Type names, if any. */
export function codecOfType(contentType: string): Codec | undefined {
  const type = essenceOf(contentType)
  if (type === 'application/json' || /[/+](?:x-)?json$/.test(type)) return codecs.json
  if (/^(?:application|text)\/(?:(?!xhtml).*\+)?xml$/.test(type)) return codecs.xml
  if (/\/(?:(?:x-)?csv|(?:comma|tab)-separated-values)$/.test(type)) return codecs.csv
  return type === codecs.form.mediaType ? codecs.form : undefined
}
