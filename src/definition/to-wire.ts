import { Literal, literalAt } from '../formats/literal.js'
import { isPlain, own, type Plain, put } from '../formats/plain.js'
import { isDate } from '../formats/realm.js'
import { isElement, markElement } from '../formats/xml-element.js'
import { UNIX_UNITS } from './cast.js'
import { copyValue, sameValue } from './copy.js'
import { chosen, type Mapping, type Shape } from './shape.js'

/** Decoded data, ready to be encoded exactly as it came. */
export function verbatim(holder: object, key: string | number): unknown {
  const value = (holder as Plain)[key]
  if (Array.isArray(value)) return value.map((_, index) => verbatim(value, index))
  if (!isPlain(value)) return literalAt(holder, key) ?? value
  const copy = Object.fromEntries(Object.keys(value).map((inner) => [inner, verbatim(value, inner)]))
  return isElement(value) ? markElement(copy) : copy
}

/** What `holder[key]` is in code; a value that does not fit its type stays as it is. */
export function castOrKeep(mapping: Mapping, holder: object, key: string | number): unknown {
  const value = (holder as Plain)[key]
  try {
    return mapping.cast(value, holder, key)
  } catch {
    return copyValue(value)
  }
}

/** An attribute's value for an encoder. Each part that still equals `holder[key]` is written as it came. */
export function wireValue(mapping: Mapping, value: unknown, holder?: object, key: string | number = 0): unknown {
  const came = holder && own(holder as Plain, key as string)
  if (holder && came !== undefined && sameValue(value, castOrKeep(mapping, holder, key))) return verbatim(holder, key)
  const { item, shape, spec } = chosen(mapping, value, 'code') ?? mapping
  if (item && Array.isArray(value)) {
    const before = Array.isArray(came) ? came : undefined
    return value.map((inner, index) => wireValue(item, inner, before, index))
  }
  if (shape && isPlain(value)) return wireObject(shape, value, isPlain(came) ? came : undefined)
  if (typeof value === 'string' && (spec?.kind === 'decimal' || spec?.kind === 'date'))
    return new Literal(value, value, spec.kind)
  // An invalid `Date` stays one, for the encoder to refuse by name.
  if (spec?.unix && isDate(value) && !Number.isNaN(value.getTime()))
    return Math.floor(value.getTime() / UNIX_UNITS[spec.unix])
  return copyValue(value)
}

/** Attributes in code as data for an encoder. `raw` is the decoded data that they came from, if any. */
export function wireObject(shape: Shape, values: Plain, raw?: Plain): Plain {
  const data: Plain = {}
  for (const wire of Object.keys(raw ?? {}))
    if (raw && shape.nameOf(wire, raw) === undefined) put(data, wire, verbatim(raw, wire))
  for (const name of Object.keys(values)) {
    const wire = shape.wireOf(name, raw)
    if (values[name] !== undefined) put(data, wire, wireValue(shape.mappingOf(name), values[name], raw, wire))
  }
  // Of two attributes with one name on the wire, the write-only one is what is sent.
  for (const [wire, field] of shape.writtenAs)
    if (values[field.name] !== undefined) put(data, wire, wireValue(field, values[field.name]))
  return data
}
