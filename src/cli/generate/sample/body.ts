import { codecOfType, codecs } from '../../../formats/codecs.js'
import type { FormatName } from '../../../formats/format.js'
import { decodeText } from '../../../formats/text.js'

const DEPTH = 100
/** How ZIP (and so .xlsx), .xls and gzip files start. */
const PACKED = ['PK\x03\x04', '\xd0\xcf\x11\xe0', '\x1f\x8b']

export interface Body {
  format: FormatName
  data: unknown
}

/** The format that a file's or a path's extension names. */
export function formatOfExtension(path: string): FormatName | undefined {
  const extension = /\.(json|xml|csv|tsv)$/i.exec(path)?.[1]?.toLowerCase()
  return (extension === 'tsv' ? 'csv' : extension) as FormatName | undefined
}

export function formatOfType(contentType: string): FormatName | undefined {
  return codecOfType(contentType)?.name as FormatName | undefined
}

function formatOfText(text: string): FormatName | undefined {
  if (/^\s*</.test(text)) return 'xml'
  return /^\s*(\{|\[\s*([[\]{"\d]|$))/.test(text) ? 'json' : undefined
}

/** Decodes a body in the format that is `stated`, else the one that it looks like, else the `likely` one. */
export async function decodeBody(text: string, stated?: FormatName, likely: FormatName = 'csv'): Promise<Body> {
  if (text.trim() === '') throw new Error('it is empty')
  if (/^\s*<(!doctype\s+)?html/i.test(text)) throw new Error('it is an HTML page, not JSON, XML or CSV')
  const format = stated ?? formatOfText(text) ?? likely
  // The mark outranks an XML declaration, which names the encoding that the text had before it was decoded.
  const data = await codecs[format].decode(new TextEncoder().encode(`\ufeff${text}`), '', DEPTH)
  const [column = '', ...others] = format === 'csv' ? Object.keys((data as object[])[0] ?? {}) : []
  if (others.length === 0 && column.includes('|'))
    throw new Error('its columns are parted by |, and CSV takes a comma, a semicolon or a tab')
  return { format, data }
}

/** A file's text. A byte-order mark outranks `encoding`. */
export function textOfFile(bytes: Uint8Array, encoding: string | undefined): string {
  if (PACKED.some((mark) => String.fromCharCode(...bytes.subarray(0, 4)).startsWith(mark)))
    throw new Error('it is a workbook or an archive; save or unpack it as JSON, XML or CSV')
  try {
    return decodeText(bytes, encoding?.toLowerCase())
  } catch {
    throw new Error(`it is not ${encoding ?? 'UTF-8'} text; name its encoding, as in --encoding windows-1252`)
  }
}
