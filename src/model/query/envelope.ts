import { DecodeError } from '../../errors/index.js'
import { pluralize } from '../../formats/inflection.js'
import { isPlain, own, type Plain } from '../../formats/plain.js'
import { excerpt, scalarText } from '../../formats/scalar.js'
import { namedCodec } from '../../http/reply-body.js'
import type { Reply } from '../../http/types.js'
import type { Setup } from '../record/setup.js'

const LIST_KEYS = ['data', 'results', 'items', 'records', '_embedded']
/** Keys that stand beside a record in an envelope. */
const BESIDE = /^(data|meta|_?links|included|jsonapi|status|success|message|errors?|code)$/

const loose = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, '')

/** The key that spells one of these names, in any letter case, and has a value that passes the test. */
function keyNamed(data: Plain, names: string[], fits: (value: unknown) => boolean): string | undefined {
  const keys = Object.keys(data).filter((key) => fits(data[key]))
  for (const name of names) for (const key of keys) if (key === name || loose(key) === loose(name)) return key
  return undefined
}

export const without = (data: Plain, key: string): Plain =>
  Object.fromEntries(Object.entries(data).filter(([name]) => name !== key))
const formatOf = ({ settings }: Setup, reply: Reply): string =>
  (namedCodec(settings, reply.headers) ?? settings.codec).name
const listNames = ({ definition: { collection, name } }: Setup): string[] => [
  collection.replace(/.*\//, ''),
  pluralize(name),
]
/** Null counts, since `{ "item": null }` is an envelope with nothing in it. */
const isObject = (value: unknown): boolean => typeof value === 'object'
const isBlank = (value: unknown): boolean => value === null || (typeof value === 'string' && value.trim() === '')

function missing(what: string, data: unknown): DecodeError {
  if (data === undefined) return new DecodeError(`${what} was due, and the body is empty`)
  const found = isPlain(data)
    ? `the keys ${excerpt(Object.keys(data).join(', '), 200)}`
    : Array.isArray(data)
      ? 'a list'
      : excerpt(data === null ? 'null' : (scalarText(data) ?? ''))
  return new DecodeError(`${what} was due, and the body has ${found}; say where it is with the envelope option`)
}

const rootOf = (document: unknown): unknown => (isPlain(document) ? Object.values(document)[0] : undefined)

/** What the `envelope` option picks. A key may be dotted, and in XML may leave out the root element. */
function picked(envelope: string | ((body: unknown) => unknown), data: unknown, isXml: boolean): unknown {
  if (typeof envelope === 'function') {
    try {
      return envelope(data)
    } catch (cause) {
      throw new DecodeError('the envelope function failed on this body', { cause })
    }
  }
  const step = (inner: unknown, key: string): unknown => (isPlain(inner) ? own(inner, key) : undefined)
  const at = (top: unknown): unknown => step(top, envelope) ?? envelope.split('.').reduce(step, top)
  const found = at(data)
  return found === undefined && isXml ? at(rootOf(data)) : found
}

/** Takes off a wrapper named after the model, or `data`. Anything with an id of its own is the record itself. */
function unwrapped({ definition, shape }: Setup, data: Plain, mayBeData: boolean): unknown {
  const id = shape.wireOf(definition.primaryKey)
  if (Object.hasOwn(data, id)) return data
  const keys = Object.keys(data)
  const isEnvelope = (key: string): boolean => keys.every((other) => other === key || BESIDE.test(other))
  const key = keyNamed(data, mayBeData ? [definition.name, 'data'] : [definition.name], isObject)
  if (key === undefined) return data
  const inner = data[key]
  if (isPlain(inner) && Object.hasOwn(inner, id) && !(definition.singleton && key === 'data' && !isEnvelope(key)))
    return inner
  // An attribute may have the model's own name; unless it is declared to hold objects, an object there is a wrapper.
  const field = shape.byWire.get(key)
  if (inner instanceof Date || (field && (field.shape || field.item || !isPlain(inner)))) return data
  return isEnvelope(key) || (key !== 'data' && isPlain(inner)) ? inner : data
}

/** A table's headers are written for people, so `Born On` and `ID` are the attributes `born_on` and `id`. */
function withDeclaredHeaders({ definition, shape }: Setup, rows: Plain[]): Plain[] {
  const [first = {}] = rows
  const wanted = [shape.wireOf(definition.primaryKey), ...shape.byWire.keys()]
  const spare = Object.fromEntries(Object.entries(first).filter(([header]) => !wanted.includes(header)))
  const names = new Map(
    wanted.filter((wire) => !Object.hasOwn(first, wire)).map((wire) => [keyNamed(spare, [wire], () => true), wire]),
  )
  names.delete(undefined)
  if (names.size === 0) return rows
  return rows.map((row) =>
    Object.fromEntries(Object.entries(row).map(([header, cell]) => [names.get(header) ?? header, cell])),
  )
}

/** What a body holds once its format's own wrapping is off: an XML root, or the table around one row. */
function content(setup: Setup, data: unknown, format: string): unknown {
  const { definition } = setup
  if (format === 'csv' && Array.isArray(data) && data.length === 1) return withDeclaredHeaders(setup, data)[0]
  if (format !== 'xml' || !isPlain(data)) return data
  const [root = ''] = Object.keys(data)
  if (/^(html|errors?)$/i.test(root) && root !== definition.name) return undefined
  return isBlank(data[root]) ? {} : data[root]
}

/** The record in a reply. */
export function recordIn(setup: Setup, reply: Reply): Plain {
  const { data } = reply
  const { envelope } = setup.settings.options
  const id = setup.shape.wireOf(setup.definition.primaryKey)
  const hasId = (value: unknown): value is Plain => isPlain(value) && Object.hasOwn(value, id)
  if (!envelope && hasId(data)) return data
  const format = formatOf(setup, reply)
  const inner = content(setup, data, format)
  let found = isPlain(inner) ? unwrapped(setup, inner, true) : inner
  // An API that wraps its lists often leaves single records bare.
  if (envelope && data !== undefined) found = picked(envelope, data, format === 'xml') ?? (hasId(found) && found)
  if (!isPlain(found)) throw missing(`a ${setup.definition.name}`, data)
  return found
}

/** A list, and what stood beside it. */
type Found = [items: unknown[], meta: Plain]

/** Untyped XML has no lists: `<items><item/></items>` is an object with a member named after the model. */
export function namedItems({ definition }: Setup, holder: unknown): Found | undefined {
  if (!isPlain(holder) || Object.hasOwn(holder, definition.primaryKey)) return undefined
  const key = keyNamed(holder, [definition.name], isObject)
  return key === undefined ? undefined : [[holder[key] ?? {}].flat(), without(holder, key)]
}

/** As `namedItems`, or an empty list: `<items/>`, perhaps with counts as its attributes. */
function untypedList(setup: Setup, holder: unknown): Found | undefined {
  if (isBlank(holder)) return [[], {}]
  const isEmpty =
    isPlain(holder) &&
    !Object.hasOwn(holder, setup.definition.primaryKey) &&
    Object.values(holder).every((value) => typeof value === 'string' && /^\d+$/.test(value))
  return isEmpty ? [[], holder] : namedItems(setup, holder)
}

function findList(setup: Setup, data: unknown, names: string[], isXml: boolean, depth = 0): Found | undefined {
  if (Array.isArray(data)) return [data, {}]
  if (!isPlain(data) || depth > 2) return undefined
  // The name of an XML root says nothing: Rails calls an empty list `nil-classes`.
  const root = isXml && depth === 0 && !('errors' in data) ? Object.keys(data).slice(0, 1) : []
  for (const name of [...names, ...root]) {
    const key = keyNamed(data, [name], (value) => isXml || isObject(value))
    if (key === undefined) continue
    // HAL puts nothing but related records here, so a lone list is the one, whatever its name.
    const embedded = key === '_embedded' && isPlain(data[key]) ? Object.keys(data[key]) : []
    const found =
      findList(setup, data[key], embedded.length === 1 ? embedded : names, isXml, depth + 1) ??
      (isXml && (names.includes(name) ? untypedList : namedItems)(setup, data[key]))
    if (found) return [found[0], { ...without(data, key), ...found[1] }]
  }
  return undefined
}

/** All that stands beside a value, at each level from the top of `data` down to it. */
function beside(data: unknown, value: unknown): Plain | undefined {
  if (data === value) return {}
  if (!isPlain(data)) return undefined
  for (const key of Object.keys(data)) {
    const inner = beside(data[key], value)
    if (inner) return { ...without(data, key), ...inner }
  }
  return undefined
}

function pickedList(setup: Setup, data: unknown, list: unknown, isXml: boolean): Found | undefined {
  if (!Array.isArray(list) && (!isXml || list === undefined)) return undefined
  const [items, meta] = Array.isArray(list) ? [list] : (untypedList(setup, list) ?? [[list]])
  // A function may have made a new list, which stands nowhere in the body.
  const top = isXml && isPlain(rootOf(data)) ? rootOf(data) : data
  return [items, { ...(beside(data, list) ?? (isPlain(top) && top)), ...meta }]
}

/** The records of a list, each of which may be wrapped in the model's name. */
export function rawsIn(setup: Setup, list: readonly unknown[]): Plain[] {
  return list.map((item, index) => {
    const raw = isPlain(item) ? unwrapped(setup, item, false) : item
    if (!isPlain(raw)) throw new DecodeError(`item ${index + 1} of the list is not a record`)
    return raw
  })
}

/** The list in a reply. `from` is the name that it was asked for by, if any. */
export function listIn(setup: Setup, reply: Reply, from?: string): { raws: Plain[]; meta: Plain } {
  const { data, status } = reply
  if (status === 204) return { raws: [], meta: {} }
  const { envelope } = setup.settings.options
  const format = formatOf(setup, reply)
  const isXml = format === 'xml'
  const names = listNames(setup)
  const found =
    envelope && data !== undefined
      ? pickedList(setup, data, picked(envelope, data, isXml), isXml)
      : findList(setup, data, [...names, ...(from ? [from] : []), ...LIST_KEYS], isXml)
  if (!found) throw missing(`a list of ${names[0]}`, data)
  const raws = rawsIn(setup, found[0])
  return { raws: format === 'csv' ? withDeclaredHeaders(setup, raws) : raws, meta: found[1] }
}

/** A custom method's data, less its root: the XML root, or a lone key named after the model or the method. */
export function withoutRoot(setup: Setup, reply: Reply, action: string): unknown {
  const { data } = reply
  if (!isPlain(data)) return data
  if (formatOf(setup, reply) === 'xml') return rootOf(data)
  const names = [setup.definition.name, ...listNames(setup), action, 'data']
  const key = Object.keys(data).length === 1 ? keyNamed(data, names, isObject) : undefined
  return key === undefined ? data : data[key]
}
