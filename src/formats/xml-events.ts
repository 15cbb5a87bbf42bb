import { SaxesParser } from 'saxes'
import { DecodeError, ResourceryError } from '../errors/index.js'
import { NOT_XML } from './xml-write.js'

/** What a document holds, in its order. */
export interface XmlEvents {
  open(name: string): void
  attribute(name: string, value: string): void
  text(piece: string): void
  cdata(piece: string): void
  close(): void
}

/** Reads any XML, strictly. */
export function parseXml(text: string, events: XmlEvents): void {
  const parser = new SaxesParser({ position: false, xmlns: false })
  parser.on('text', events.text)
  parser.on('cdata', events.cdata)
  parser.on('doctype', (doctype) => {
    if (doctype.includes('<!ENTITY')) throw new DecodeError('the XML defines entities, which are never expanded')
  })
  parser.on('opentagstart', ({ name }) => events.open(name))
  parser.on('attribute', ({ name, value }) => events.attribute(name, value))
  parser.on('closetag', events.close)
  try {
    parser.write(text).close()
  } catch (error) {
    if (error instanceof ResourceryError) throw error
    throw new DecodeError(`the body is not valid XML at line ${parser.line}: ${(error as Error).message.slice(0, 100)}`)
  }
}

const DECLARATION = /(?:<\?xml version="1\.0"(?: encoding="[A-Za-z][\w-]*")?\?>)?[ \t\n]*(?=<)|/y
/** Text, then a closing tag, or an opening tag with its `type`, its other attributes, and all the rest of a leaf. */
const TOKEN =
  /([^<]*)<(?:\/([\w.-]+)>|([A-Za-z_][\w.-]*)(?: type="(\w*)")?((?: [A-Za-z_][\w.:-]*="[^"<\t\n]*"){0,20})(?: ?(\/)>|>(?:([^<]*)<\/\3>)?))/y
const ATTRIBUTE = / ([^=]+)="([^"]*)"/g
/** What only the full parser gets right: line ends to even out, other entities, and a mark that text may not hold. */
const UNCOMMON = /\r|]]>|&(?!(?:amp|lt|gt|quot|apos);)/

function unescaped(text: string): string {
  if (!text.includes('&')) return text
  const marks = text.replaceAll('&lt;', '<').replaceAll('&gt;', '>').replaceAll('&quot;', '"').replaceAll('&apos;', "'")
  return marks.replaceAll('&amp;', '&')
}

/**
 * Reads the plain XML that APIs write, an element at a time, in a fraction of the parser's time. At anything else,
 * well-formed or not, it gives up with `false`, and the document is for `parseXml`.
 */
export function scanPlainXml(text: string, events: XmlEvents): boolean {
  if (UNCOMMON.test(text) || NOT_XML.test(text)) return false
  const names: string[] = []
  DECLARATION.lastIndex = 0
  DECLARATION.test(text)
  TOKEN.lastIndex = DECLARATION.lastIndex
  do {
    const token = TOKEN.exec(text)
    if (!token || (token[1] && names.length === 0)) return false
    const [, before, closing, name = '', type, attributes, empty, content] = token
    if (before) events.text(unescaped(before))
    if (closing) {
      if (names.pop() !== closing) return false
      events.close()
      continue
    }
    events.open(name)
    if (type !== undefined) events.attribute('type', type)
    if (attributes) {
      const seen = type === undefined ? [] : ['type']
      ATTRIBUTE.lastIndex = 0
      for (let found = ATTRIBUTE.exec(attributes); found; found = ATTRIBUTE.exec(attributes)) {
        const [, key = '', value = ''] = found
        if (seen.includes(key)) return false
        seen.push(key)
        events.attribute(key, unescaped(value))
      }
    }
    if (content) events.text(unescaped(content))
    if (empty || content !== undefined) events.close()
    else names.push(name)
  } while (names.length > 0)
  return /^[ \t\n]*$/.test(text.slice(TOKEN.lastIndex))
}
