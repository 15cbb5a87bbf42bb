import { isPlain, type Plain } from '../../formats/plain.js'
import { attributesOf, mapRecords, readAttribute, readKey, writeAttribute, writeKey } from './attributes.js'
import { takeEmbeddedEdits } from './embedded.js'
import { prefixOf } from './identity.js'
import { unsavedCopy } from './instantiate.js'
import { classOf, setupOf } from './setup.js'
import { type AnyRecord, isRecord, stateOf, writableState } from './state.js'

/** A new, deep copy with no id. */
export function duplicate(record: AnyRecord, withNested: boolean): AnyRecord {
  const { shape } = setupOf(record)
  // A nested record is a model's instance, or undeclared data that has an id.
  const isNested = (name: string, value: unknown): boolean =>
    [value].flat().some((item) => isRecord(item) || (!shape.byName.has(name) && isPlain(item) && 'id' in item))
  const kept = Object.entries(attributesOf(record)).filter(([name, value]) => withNested || !isNested(name, value))
  const attributes = mapRecords(Object.fromEntries(kept), copyRecord) as Plain
  return unsavedCopy(classOf(record), attributes, {
    raw: stateOf(record).stored.raw,
    source: { prefix: prefixOf(record) },
  })
}

/** A deep copy that still stands for the same stored record, with the same changes. */
export function copyRecord(record: AnyRecord): AnyRecord {
  takeEmbeddedEdits(record)
  const copy = duplicate(record, true)
  const { stored, status, unanswered } = stateOf(record)
  // The copy repeats a write of unknown outcome under the same key, as the record itself would.
  Object.assign(writableState(copy), { stored, status, unanswered })
  if (readAttribute(record, 'id') !== undefined) writeAttribute(copy, 'id', readAttribute(record, 'id'))
  if (readKey(record) !== undefined) writeKey(copy, readKey(record))
  return copy
}
