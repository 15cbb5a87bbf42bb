import { sameValue } from '../../definition/copy.js'
import { overlay, without } from '../../formats/overlay.js'
import { own, type Plain } from '../../formats/plain.js'
import { attributesOf, removeAttribute, snapshotOf, writeAttribute } from './attributes.js'
import { keepOwnUrl } from './hyperlinks.js'
import { setupOf } from './setup.js'
import { type AnyRecord, type Source, stateOf, writableState } from './state.js'

/** What a save sent of a record. */
export interface Sent {
  /** All its attributes at that moment, by their names in code. */
  readonly snapshot: Plain
  /** The attributes that went out, by the API's names. */
  readonly data: Plain
  /** The data of the related records that went out as references. */
  readonly related: Plain
}

const only = (raw: Plain, key: string): Plain => without(raw, ...Object.keys(raw).filter((other) => other !== key))

/**
 * Marks what was sent as stored, with the server's `answer` over it. An attribute that was edited since the snapshot
 * keeps the edit, and so still counts as changed. If the answer cannot be cast, this throws and changes nothing.
 */
export function markSaved(record: AnyRecord, { snapshot, data, related }: Sent, answer: Plain, source: Source): void {
  const { shape } = setupOf(record)
  const state = writableState(record)
  const values = shape.read(answer)
  const now = snapshotOf(record)
  for (const [name, value] of Object.entries(values)) {
    const current = own(now, name)
    if (sameValue(current, own(snapshot, name)) && !sameValue(current, value)) writeAttribute(record, name, value)
  }
  let raw = overlay(state.status === 'new' ? {} : state.stored.raw, data, related, answer)
  let { written } = state.stored.source
  for (const [wire, { name }] of shape.writtenAs) {
    if (!Object.hasOwn(data, wire)) continue
    const isChanged = !sameValue(written?.[name], own(snapshot, name))
    written = { ...written, [name]: own(snapshot, name) }
    if (Object.hasOwn(answer, wire)) continue
    // What was sent is not what is read under that key, and what was read before a change is out of date.
    raw = overlay(without(raw, wire), isChanged ? {} : only(state.stored.raw, wire))
    if (isChanged) removeAttribute(record, shape.nameOf(wire) as string)
  }
  keepOwnUrl(raw, answer, state.status === 'new' ? {} : state.stored.raw)
  state.stored = { raw, source: written ? { ...source, written } : source }
  state.status = 'persisted'
}

export function markDestroyed(record: AnyRecord): void {
  writableState(record).status = 'destroyed'
}

/** Replaces all that a record holds by what a freshly read one holds. */
export function replaceWith(record: AnyRecord, fresh: AnyRecord): void {
  const state = writableState(record)
  const attributes = attributesOf(fresh)
  for (const name of Object.keys(attributesOf(record)))
    if (!Object.hasOwn(attributes, name)) removeAttribute(record, name)
  for (const [name, value] of Object.entries(attributes)) writeAttribute(record, name, value)
  const { raw, source } = stateOf(fresh).stored
  state.stored = { raw, source: { ...source, url: state.stored.source.url } }
  state.status = 'persisted'
  state.loaded = state.embedded = undefined
  state.errors?.forgetServer()
  state.errors?.clear()
}

/** Drops the related data that came embedded under one key, because it is out of date. */
export function forgetEmbedded(record: AnyRecord, key: string): void {
  const state = writableState(record)
  const { raw, source } = state.stored
  removeAttribute(record, setupOf(record).shape.nameOf(key, raw) ?? key)
  state.stored = { raw: without(raw, key), source }
  keepOwnUrl(state.stored.raw, raw)
}
