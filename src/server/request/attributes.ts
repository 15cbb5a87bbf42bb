import { sameValue } from '../../definition/copy.js'
import { chosen, type Field, type Mapping, type Shape } from '../../definition/shape.js'
import { castOrKeep } from '../../definition/to-wire.js'
import { BadRequest, ResourceInvalid, UnsupportedMediaType } from '../../errors/index.js'
import { readJson } from '../../formats/json-read.js'
import { literalAt } from '../../formats/literal.js'
import { isPlain, own, type Plain, put } from '../../formats/plain.js'
import { holdsSecret } from '../records/secrets.js'
import { MAX_MESSAGES } from '../records/validate.js'
import type { Relation } from '../resources/relations.js'
import { nestedName, nestedWire, relationsOf } from '../resources/relations.js'
import type { Served } from '../resources/served.js'
import type { Row } from '../store/store.js'
import { undoActiveResource } from './activeresource.js'
import { MAX_DEPTH, type Received } from './body.js'
import { SEEK, SOUGHT } from './seeking.js'
import { editedValues, typedAttributes } from './submission.js'

type Format = NonNullable<Received['format']>

/** Fields of a form that are about the form, not the record. */
const FORM_FIELDS = ['_method', 'authenticity_token', 'utf8', 'commit', SEEK, SOUGHT]
/** What a representation adds to a record, and a client rightly sends back. */
const ADDED = ['_links', '_embedded']

/** The named values in a body, whether or not they are wrapped in the resource's name. */
export function bodyValues({ definition, shape }: Served, { format, data }: Received): Plain | undefined {
  const content = format === 'xml' ? Object.values(data as Plain)[0] : data
  if (format === 'xml' && (content === null || (typeof content === 'string' && content.trim() === ''))) return {}
  if (!isPlain(content)) return undefined
  const { name } = definition
  const inner = own(content, name)
  const kind = shape.byWire.get(name)?.spec.kind
  const isWrapped = isPlain(inner) && ((kind !== 'json' && kind !== 'object') || Object.hasOwn(inner, name))
  if (!isWrapped && format !== 'form') return content
  const values: Plain = {}
  for (const layer of isWrapped ? [content, inner] : [content])
    for (const key of Object.keys(layer)) {
      const isWrapper =
        layer === content &&
        ((isWrapped && key === name) || (format === 'form' && FORM_FIELDS.includes(key) && !shape.byWire.has(key)))
      if (!isWrapper) put(values, key, literalAt(layer, key) ?? layer[key])
    }
  return values
}

/** XML and forms cannot tell nothing from an empty text or an empty list, so the type decides. */
function blankValue({ spec }: Mapping, format: Format, value: unknown): unknown {
  const isText = spec?.kind === 'string' || spec?.kind === 'text'
  if (format === 'xml') return value === null && isText && !spec.nullable ? '' : value
  if (value !== '' && !(Array.isArray(value) && value.length === 1 && value[0] === '')) return value
  if (spec?.kind === 'array' && !(spec.optional && !spec.nullable && value === ''))
    return value === '' && spec.nullable ? null : []
  if (spec?.nullable) return null
  if (spec?.optional) return undefined
  return isText ? '' : spec?.default === undefined ? null : undefined
}

/** How many values of one attribute have not fitted their type. */
interface Tally {
  misfits: number
}

/** Each misfit costs an exception, so once an attribute has more than a 422 will name, the rest pass as they came. */
function castOrCount(mapping: Mapping, holder: object, key: string | number, tally: Tally): unknown {
  const came = (holder as Plain)[key]
  try {
    return tally.misfits > MAX_MESSAGES ? came : mapping.cast(came, holder, key)
  } catch {
    tally.misfits++
    return came
  }
}

/** A value in the names and types of code. One that does not fit is passed on, so that validation names every fault at once. */
function fromWire(mapping: Mapping, holder: object, key: string | number, format: Format, tally: Tally): unknown {
  const { spec, item, shape } = mapping
  const came = (holder as Plain)[key]
  let value = format === 'json' || !spec ? came : blankValue(mapping, format, came)
  if (value === null || value === undefined) return value
  if (spec && (item || shape || mapping.choices) && format === 'form' && typeof value === 'string') {
    // A page edits a list or an object as JSON in a text area.
    try {
      const data = readJson(value, MAX_DEPTH)
      // A lone line such as `2026` is JSON too, and is still one item of a list.
      if (spec.kind !== 'array' || Array.isArray(data)) return fromWire(mapping, [data], 0, 'json', tally)
    } catch {}
    if (spec.kind === 'array') value = value.split(/\r?\n/).filter((line) => line.trim() !== '')
  }
  if (mapping.choices) {
    const choice = chosen(mapping, value, 'wire')
    return choice ? fromWire(choice, holder, key, format, tally) : value
  }
  if ((spec?.kind === 'object' || spec?.entry) && shape)
    return isPlain(value) ? objectFromWire(shape, value, format, tally) : value
  if (spec?.kind === 'array' && item) {
    if (Array.isArray(value)) return value.map((_, index, list) => fromWire(item, list, index, format, tally) ?? null)
    return format === 'xml' ? castOrCount(mapping, holder, key, tally) : value
  }
  if (spec?.kind === 'string' || spec?.kind === 'text') {
    // JSON has types of its own, so there a number is not text. A browser sends each line break as CRLF.
    if (format === 'json') return value
    if (format === 'form' && typeof value === 'string') return value.replaceAll('\r\n', '\n')
  }
  return value === came ? castOrCount(mapping, holder, key, tally) : value
}

function objectFromWire(shape: Shape, raw: Plain, format: Format, tally?: Tally): Plain {
  const values: Plain = {}
  for (const wire of Object.keys(raw)) {
    const name = shape.writtenAs.get(wire)?.name ?? shape.nameOf(wire, raw)
    if (name === undefined)
      throw new ResourceInvalid({ base: `${wire} is not a known attribute; it is sent as ${shape.wireOf(wire)}` })
    put(values, name, fromWire(shape.mappingOf(name), raw, wire, format, tally ?? { misfits: 0 }))
  }
  return values
}

/** Whether a client sends back the object that it was shown, under a key that is written as something else. */
function isEcho(shape: Shape, wire: string, raw: Plain, stored: Row): boolean {
  const read = shape.byWire.get(wire) as Field
  const holdsObjects = [own(raw, wire)].flat().some(isPlain)
  return holdsObjects && !holdsSecret(read.spec) && sameValue(castOrKeep(read, raw, wire), stored[read.name])
}

/** The items of a nested list. A form may number them, as Rails' do: `lines_attributes[0][quantity]`. */
function itemsOf(list: unknown, format: Format): unknown {
  if (format !== 'json' && (list === null || (typeof list === 'string' && list.trim() === ''))) return []
  if (!isPlain(list)) return list
  const values = Object.values(list)
  // With no type="array", XML's list is an element whose children all have one name.
  if (format === 'xml' && values.length === 1 && values.flat().every(isPlain)) return values.flat()
  return Object.keys(list).every((key) => /^\d+$/.test(key)) ? values : list
}

/** One nested child. Beside what a client may set, it keeps the key that names it, and its `_destroy`. */
function childIn(served: Served, item: unknown, body: Received): unknown {
  const { key } = served
  const raw = isPlain(item) && bodyValues(served, { ...body, format: 'json', data: item })
  if (!raw) return item
  const _destroy = own(raw, '_destroy')
  const id = literalAt(raw, key.wire) ?? own(raw, key.wire)
  const values = recordIn(served, without(raw, ['_destroy']), { ...body, data: item })
  if (served.keyFrom !== 'client' && id !== undefined) values[key.name] = castOrCount(key, [id], 0, { misfits: 0 })
  return _destroy === undefined ? values : { ...values, _destroy }
}

/** A copy that keeps the exact texts of numbers. */
function without(raw: Plain, wires: readonly string[]): Plain {
  if (!wires.some((wire) => Object.hasOwn(raw, wire))) return raw
  const rest: Plain = {}
  for (const wire of Object.keys(raw)) if (!wires.includes(wire)) put(rest, wire, literalAt(raw, wire) ?? raw[wire])
  return rest
}

/** Throws for new children under the relation's own name, where they would be ignored as an embedded list is. */
function refuseUnsaved(relation: Relation, list: unknown, body: Received): void {
  const { name, target } = relation
  const items = itemsOf(list, body.format as Format)
  const isNew = (item: unknown): boolean => {
    const raw = isPlain(item) && bodyValues(target, { ...body, format: 'json', data: item })
    return Boolean(raw) && (own(raw as Plain, target.key.wire.replace(/\..*/s, '')) ?? '') === ''
  }
  if (Array.isArray(items) && items.some(isNew))
    throw new ResourceInvalid({ [name]: `are saved only when they are sent as ${nestedWire(relation)}` })
}

function recordIn(served: Served, raw: Plain, body: Received, stored?: Row): Plain {
  const { shape } = served
  const { byWire, nested } = relationsOf(served)
  const format = body.format as Format
  const isIgnored = (name: string): boolean => {
    const field = shape.byName.get(name)
    return field ? name !== served.lockVersion && !served.isWritable(field) : ADDED.includes(name)
  }
  // Related records that were embedded in an answer come back with it.
  const sent = byWire.size === 0 ? raw : without(raw, [...byWire.keys(), ...nested.map(nestedWire)])
  const isForm = format === 'form'
  if (!isForm) undoActiveResource(shape, sent, stored, format === 'xml')
  const typed = isForm && served.isOpen ? typedAttributes(sent) : undefined
  const values = objectFromWire(shape, typed ?? (isForm ? editedValues(sent, body) : sent), typed ? 'json' : format)
  if (stored) {
    // An optional attribute whose field was emptied is taken away.
    for (const { name, spec } of shape.fields)
      if (spec.optional && Object.hasOwn(values, name) && values[name] === undefined) values[name] = null
    for (const [wire, { name }] of shape.writtenAs) if (isEcho(shape, wire, raw, stored)) delete values[name]
  }
  const attributes = Object.fromEntries(Object.entries(values).filter(([name]) => !isIgnored(name)))
  for (const relation of nested) {
    const items = itemsOf(own(raw, nestedWire(relation)), format)
    if (items === undefined) refuseUnsaved(relation, own(raw, relation.wire), body)
    else
      attributes[nestedName(relation)] = Array.isArray(items)
        ? items.map((item) => childIn(relation.target, item, body))
        : items
  }
  return attributes
}

/** The record in a body, in the names of code, less the attributes that a client may not set. */
export function attributesIn(served: Served, body: Received, stored?: Row): Plain {
  if (body.bytes.length === 0) return {}
  if (!body.format) throw new UnsupportedMediaType('The Content-Type must be JSON, XML or a form')
  const raw = bodyValues(served, body)
  if (!raw) throw new BadRequest(`The body must be one ${served.definition.name}, as an object of its attributes`)
  return recordIn(served, raw, body, stored)
}
