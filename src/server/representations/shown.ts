import { chosen, type Field, type Mapping } from '../../definition/shape.js'
import { wireValue } from '../../definition/to-wire.js'
import { UsageError } from '../../errors/index.js'
import { isPlain, type Plain, put, writable } from '../../formats/plain.js'
import { scalarText } from '../../formats/scalar.js'
import { Collection } from '../records/collection.js'
import { embeddedIn } from '../records/includes.js'
import { ownerOf } from '../records/rows.js'
import { holdsSecret, isSecretIn } from '../records/secrets.js'
import type { Served } from '../resources/served.js'
import type { Row } from '../store/store.js'

/** A value less the write-only attributes inside it. */
function visible(declared: Mapping, value: unknown): unknown {
  if (value === null || !declared.spec || !holdsSecret(declared.spec)) return value
  const mapping = chosen(declared, value, 'code')
  // Where no member of a union fits, nothing says which part is secret.
  if (!mapping) return null
  const { item, shape, spec } = mapping
  if (spec?.item && item && Array.isArray(value)) return value.map((inner) => visible(item, inner))
  if (!(spec?.fields || spec?.entry) || !shape || !isPlain(value)) return value
  const entries = Object.entries(value).filter(([name]) => !shape.byName.get(name)?.spec.writeonly)
  return Object.fromEntries(entries.map(([name, inner]) => [name, visible(shape.mappingOf(name), inner)]))
}

/** One attribute's value for an encoder. */
export const shownValue = (mapping: Mapping, value: unknown): unknown =>
  wireValue(mapping, visible(mapping, value ?? null))

/** Whether an optional attribute has no value, and so is left out. One that is nullable too is shown as null. */
export const isAbsent = ({ spec }: Field, value: unknown): boolean =>
  Boolean(spec.optional) && !spec.nullable && (value ?? null) === null

/** A record for an encoder: by the API's names, in the definition's order, with nothing that is write-only. */
export function shownRow({ shape }: Served, row: Row): Plain {
  const data: Plain = {}
  for (const field of shape.fields)
    if (!field.spec.writeonly && !isAbsent(field, row[field.name]))
      data[field.wire] = shownValue(field, row[field.name])
  for (const name of Object.keys(row))
    if (!shape.byName.has(name)) put(data, shape.wireOf(name), shownValue(shape.mappingOf(name), row[name]))
  return data
}

/** A record's embedded relations by their names, with each related record as `show` gives it. */
export function shownRelated(row: Row, show: (served: Served, row: Row) => Plain): Plain {
  const data: Plain = {}
  for (const [{ wire, target }, related] of embeddedIn(row) ?? [])
    put(data, wire, Array.isArray(related) ? related.map((one) => show(target, one)) : related && show(target, related))
  return data
}

/** As `shownRow`, with the related records that the request has included. */
export const shownWithRelated = (served: Served, row: Row): Plain =>
  embeddedIn(row) ? { ...shownRow(served, row), ...shownRelated(row, shownWithRelated) } : shownRow(served, row)

/** A handler's own data for an encoder. Wherever it holds a record, or a key that is write-only here, the same rules hold. */
export function shownData(served: Served, given: unknown, depth = 0): unknown {
  const owner = ownerOf(given)
  if (owner) return shownRow(owner, given as Row)
  if (given instanceof Collection) throw new UsageError('A query inside other data is not run; await its all()')
  const value = writable(given, '', depth)
  if (Array.isArray(value)) return value.map((item) => shownData(served, item, depth + 1))
  if (scalarText(value) !== undefined) return value
  const { shape } = served
  const data: Plain = {}
  for (const [name, inner] of Object.entries(value as Plain)) {
    const field = shape.byName.get(name) ?? shape.byWire.get(name)
    if (field?.spec.writeonly || isSecretIn(value as Plain, name) || inner === undefined) continue
    const isOwn = field && !ownerOf(inner) && (field.shape || field.item || field.choices || field.spec.unix)
    put(data, field?.wire ?? shape.wireOf(name), isOwn ? shownValue(field, inner) : shownData(served, inner, depth + 1))
  }
  return data
}
