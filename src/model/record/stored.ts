import { sameValue } from '../../definition/copy.js'
import { overlay, without } from '../../formats/overlay.js'
import { own, type Plain } from '../../formats/plain.js'
import { attributesOf, removeAttribute, snapshotOf, writeAttribute } from './attributes.js'
import { setupOf } from './setup.js'
import { type AnyRecord, type Source, stateOf, writableState } from './state.js'

/** What a save sent of a record. */
export interface Sent {
  /** All its attributes at that moment, by their names in code. */
  readonly snapshot: Plain
  /** The attributes that went out, by the API's names. */
  readonly data: Plain
}

/**
 * Marks what was sent as stored, with the server's `answer` over it. An attribute that was edited since the snapshot
 * keeps the edit, and so still counts as changed. If the answer cannot be cast, this throws and changes nothing.
 */
export function markSaved(record: AnyRecord, { snapshot, data }: Sent, answer: Plain, source: Source): void {
  const { shape } = setupOf(record)
  const state = writableState(record)
  const values = shape.read(answer)
  const now = snapshotOf(record)
  for (const [name, value] of Object.entries(values)) {
    const current = own(now, name)
    if (sameValue(current, own(snapshot, name)) && !sameValue(current, value)) writeAttribute(record, name, value)
  }
  state.stored = { raw: overlay(state.status === 'new' ? {} : state.stored.raw, data, answer), source }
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
  state.loaded = undefined
  state.errors?.forgetServer()
  state.errors?.clear()
}

/** Drops the related data that came embedded under one key, because it is out of date. */
export function forgetEmbedded(record: AnyRecord, key: string): void {
  const state = writableState(record)
  const { raw, source } = state.stored
  removeAttribute(record, setupOf(record).shape.nameOf(key, raw) ?? key)
  state.stored = { raw: without(raw, key), source }
}
