import { DecodeError } from '../errors/index.js'
import { fromBase64 } from './base64.js'
import { readDatetime } from './datetime.js'
import { tooDeep } from './depth.js'
import { Literal, literalAt, noteLiteral } from './literal.js'
import { type Plain, put } from './plain.js'
import { DECIMAL, excerpt, readBoolean, readInteger } from './scalar.js'
import { markElement } from './xml-element.js'
import { parseXml, scanPlainXml, type XmlEvents } from './xml-events.js'
import { addAttribute, addPrefixed, type Frame, keyFor, openFrame } from './xml-frame.js'
import { CONTENT } from './xml-write.js'

/** Remembers the keys of a document's first names: an engine finds a property faster by a string that it has seen. */
function keyCache(): (name: string) => string {
  const keys = new Map<string, string>()
  return (name) => {
    let key = keys.get(name)
    if (key === undefined) {
      key = keyFor(name)
      if (keys.size < 1000) keys.set(name, key)
    }
    return key
  }
}

/** The value of a typed element, as a Literal where writing the value would not give the same element back. */
function typedValue({ name, text, base64 }: Frame, type: string): unknown {
  const trimmed = text.trim()
  const checked = <T>(value: T | undefined): T => {
    if (value !== undefined) return value
    throw new DecodeError(`<${name}> has type="${type}" but holds ${excerpt(trimmed)}`)
  }
  if (type === 'string') return text
  if (type === 'binary' || type === 'base64Binary')
    return base64 || type !== 'binary' ? checked(fromBase64(trimmed)) : new TextEncoder().encode(text)
  if (trimmed === '') return type === 'hash' ? {} : null
  switch (type) {
    case 'integer':
      return checked(readInteger(trimmed))
    case 'boolean':
      return checked(readBoolean(trimmed))
    case 'float':
    case 'double': {
      const number = checked(DECIMAL.test(trimmed) || /^(NaN|-?Infinity)$/.test(trimmed) ? Number(trimmed) : undefined)
      const plain = String(number) === trimmed && Number.isFinite(number) && !Number.isInteger(number)
      return plain ? number : new Literal(number, trimmed, type)
    }
    case 'dateTime':
    case 'datetime': {
      const date = checked(readDatetime(trimmed))
      const plain = type === 'dateTime' && /^.{10}T.{8}(?:\.(?!000)\d{3})?Z$/.test(trimmed)
      return plain ? date : new Literal(date, trimmed, type)
    }
    case 'decimal':
    case 'date':
      return new Literal(trimmed, trimmed, type)
    default:
      return new Literal(text, text, type)
  }
}

function close(frame: Frame): unknown {
  const { type, text, hasText, hasCdata, attributes, children } = frame
  if (frame.nil) return null
  if (!children && !attributes) return type === undefined ? (hasCdata ? text : text || null) : typedValue(frame, type)
  if (Array.isArray(children)) {
    if (hasText) throw new DecodeError(`<${frame.name}> has type="array" but holds ${excerpt(text.trim())}`)
    return children
  }
  const members = children ?? {}
  // Beside other data a `type` is data too, as in <link type="text/html" href="…"/>.
  if (attributes || type !== undefined)
    for (const [key, value] of Object.entries({ ...attributes, ...(type !== undefined && { type }) }))
      if (!Object.hasOwn(members, key)) put(members, key, value)
  if (hasText || (hasCdata && !children)) members[CONTENT] = text
  return frame.names > 1 ? members : markElement(members)
}

function place(holder: Plain | unknown[], key: string | number, value: unknown): void {
  if (value instanceof Literal) noteLiteral(holder, key, value)
  const plain = value instanceof Literal ? value.value : value
  if (Array.isArray(holder)) holder.push(plain)
  else put(holder, key as string, plain)
}

function adopt(parent: Frame, key: string, value: unknown): void {
  parent.children ??= {}
  const { children } = parent
  if (Array.isArray(children)) place(children, children.length, value)
  else if (!Object.hasOwn(children, key)) {
    parent.names++
    place(children, key, value)
  } else {
    if (!parent.repeated?.has(key)) {
      parent.repeated = (parent.repeated ?? new Set<string>()).add(key)
      const list: unknown[] = []
      place(list, 0, literalAt(children, key) ?? children[key])
      put(children, key, list)
    }
    const list = children[key] as unknown[]
    place(list, list.length, value)
  }
}

/** Events that build a document's data, and the way to take it when they have all come. */
function documentBuilder(depth: number): XmlEvents & { data(): Plain } {
  const keyOf = keyCache()
  const parents: Frame[] = []
  let current = openFrame('')
  let meta: Plain | undefined
  return {
    open(name) {
      if (parents.push(current) > depth) throw tooDeep(depth)
      current = openFrame(name)
    },
    attribute: (name, value) => addAttribute(current, name, value),
    text(piece) {
      current.text += piece
      current.hasText ||= piece.trim() !== ''
    },
    cdata(piece) {
      current.text += piece
      current.hasText ||= piece.trim() !== ''
      current.hasCdata = true
    },
    close() {
      if (current.prefixed) addPrefixed(current, parents)
      const parent = parents.pop() as Frame
      if (parents.length === 0 && current.type === 'array') meta = current.attributes
      adopt(parent, keyOf(current.name), close(current))
      current = parent
    },
    data() {
      const document = current.children as Plain
      for (const [key, value] of Object.entries(meta ?? {}))
        if (!Object.hasOwn(document, key)) put(document, key, value)
      return document
    },
  }
}

/**
 * Reads Rails' typed XML, and untyped XML as text, to `{ root: value }`.
 * The attributes of a root list stand beside it, as they would in a JSON envelope.
 */
export function readXml(whole: string, depth: number): Plain {
  const text = whole.trimStart()
  let builder = documentBuilder(depth)
  if (!scanPlainXml(text, builder)) {
    builder = documentBuilder(depth)
    parseXml(text, builder)
  }
  return builder.data()
}
