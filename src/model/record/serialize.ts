import { wireObject } from '../../definition/to-wire.js'
import { toBase64 } from '../../formats/base64.js'
import { isPlain, mapValues, type Plain } from '../../formats/plain.js'
import { writeXml, type XmlOptions } from '../../formats/xml-write.js'
import { prefixOf } from '../query/routes.js'
import { attributesOf, mapRecords, readAttribute, snapshotOf, writeAttribute } from './attributes.js'
import { unsavedCopy } from './instantiate.js'
import { classOf, setupOf } from './setup.js'
import { type AnyRecord, isRecord, STATE } from './state.js'

/** Chooses attributes by their names in code. */
export interface JsonOptions<Name = string> {
  only?: readonly Name[]
  except?: readonly Name[]
}

function selected(record: AnyRecord, { only, except }: JsonOptions<unknown>): Plain {
  const wanted = (name: string): boolean => (only?.includes(name) ?? true) && !except?.includes(name)
  return Object.fromEntries(Object.entries(snapshotOf(record)).filter(([name]) => wanted(name)))
}

function stringifiable(value: unknown): unknown {
  if (typeof value === 'bigint') return String(value)
  if (value instanceof Uint8Array) return toBase64(value)
  if (Array.isArray(value)) return value.map(stringifiable)
  return isPlain(value) ? mapValues(value, stringifiable) : value
}

export const jsonOf = (record: AnyRecord, selection: JsonOptions<unknown>): Plain =>
  stringifiable(selected(record, selection)) as Plain

export function xmlOf(record: AnyRecord, options: XmlOptions & JsonOptions<unknown>): string {
  const { definition, shape } = setupOf(record)
  return writeXml(definition.name, wireObject(shape, selected(record, options), record[STATE].stored.raw), options)
}

/** A new, deep copy with no id. */
export function copyOf(record: AnyRecord, withNested: boolean): AnyRecord {
  const { shape } = setupOf(record)
  // A nested record is a model's instance, or undeclared data that has an id.
  const isNested = (name: string, value: unknown): boolean =>
    [value].flat().some((item) => isRecord(item) || (!shape.byName.has(name) && isPlain(item) && 'id' in item))
  const kept = Object.entries(attributesOf(record)).filter(([name, value]) => withNested || !isNested(name, value))
  const attributes = mapRecords(Object.fromEntries(kept), twinOf) as Plain
  return unsavedCopy(classOf(record), attributes, {
    raw: record[STATE].stored.raw,
    source: { prefix: prefixOf(record) },
  })
}

/** A copy of a nested record that still stands for the same stored one. */
function twinOf(record: AnyRecord): AnyRecord {
  const twin = copyOf(record, true)
  const { stored, status } = record[STATE]
  Object.assign(twin[STATE], { stored, status })
  for (const name of ['id', setupOf(record).definition.primaryKey]) {
    const id = readAttribute(record, name)
    if (id !== undefined) writeAttribute(twin, name, id)
  }
  return twin
}
