import { copyValue, sameValue } from '../../definition/copy.js'
import { valueAt, withValueAt } from '../../definition/key-path.js'
import { castOrKeep } from '../../definition/to-wire.js'
import type { Id } from '../../definition/types.js'
import { UsageError } from '../../errors/index.js'
import { isPlain, mapValues, own, type Plain, put } from '../../formats/plain.js'
import { keyIn, keySteps } from './key.js'
import { classOf, setupOf } from './setup.js'
import { type AnyRecord, isRecord, stateOf, writableState } from './state.js'

const propertiesOf = (record: AnyRecord): Plain => record as unknown as Plain

/** Whether an own property is an attribute, and not a field of the user's class. */
export function isAttribute(record: AnyRecord, name: string): boolean {
  const { definition, shape } = setupOf(record)
  const { stored, hidden, added } = stateOf(record)
  if (hidden && Object.hasOwn(hidden, name)) return false
  if (!definition.attributes) return typeof propertiesOf(record)[name] !== 'function'
  return (
    shape.byName.has(name) ||
    name === definition.primaryKey ||
    added?.has(name) ||
    (Object.hasOwn(stored.raw, shape.wireOf(name, stored.raw)) && !shape.byWire.has(shape.wireOf(name, stored.raw)))
  )
}

export function readAttribute(record: AnyRecord, name: string): unknown {
  const { hidden } = stateOf(record)
  if (hidden && Object.hasOwn(hidden, name)) return hidden[name]
  return isAttribute(record, name) ? own(propertiesOf(record), name) : undefined
}

/** Sets an attribute: as a property, or out of sight where that would hide something of the class. */
export function writeAttribute(record: AnyRecord, name: string, value: unknown): void {
  const state = writableState(record)
  if (name in classOf(record).prototype || (Object.hasOwn(record, name) && !isAttribute(record, name))) {
    state.hidden ??= {}
    put(state.hidden, name, value)
  } else propertiesOf(record)[name] = value
}

export function removeAttribute(record: AnyRecord, name: string): void {
  const { hidden } = stateOf(record)
  if (hidden && Object.hasOwn(hidden, name)) delete hidden[name]
  else if (isAttribute(record, name)) delete propertiesOf(record)[name]
}

/** Every attribute that has a value, by its name in code. The values are the record's own, not copies. */
export function attributesOf(record: AnyRecord): Plain {
  const attributes: Plain = {}
  const take = (name: string, value: unknown): void => {
    if (value !== undefined) put(attributes, name, value)
  }
  for (const name of Object.keys(record)) if (isAttribute(record, name)) take(name, propertiesOf(record)[name])
  const { hidden } = stateOf(record)
  if (hidden) for (const name of Object.keys(hidden)) take(name, hidden[name])
  return attributes
}

/** An attribute as the server last had it. */
export function storedValue(record: AnyRecord, name: string): unknown {
  const { shape } = setupOf(record)
  const { stored, status } = stateOf(record)
  const wire = shape.wireOf(name, stored.raw)
  if (status !== 'new' && shape.isWrittenTwin(name)) return stored.source.written?.[name]
  if (status === 'new' || !Object.hasOwn(stored.raw, wire)) return undefined
  return castOrKeep(shape.mappingOf(name), stored.raw, wire)
}

/** The primary key as the record has it now. */
export function readKey(record: AnyRecord): unknown {
  const { primaryKey } = setupOf(record).definition
  return primaryKey.includes('.') ? valueAt(attributesOf(record), primaryKey) : readAttribute(record, primaryKey)
}

export function writeKey(record: AnyRecord, id: unknown): void {
  const attributes = attributesOf(record)
  const steps = keySteps(setupOf(record), 'name', attributes)
  const name = steps[0] as string
  writeAttribute(record, name, withValueAt(attributes, steps, id)[name])
}

/** The id that the server knows the record by, which an unsaved edit of the key does not change. */
export function storedId(record: AnyRecord): Id | undefined {
  const setup = setupOf(record)
  const { primaryKey } = setup.definition
  const { stored, status } = stateOf(record)
  const known =
    primaryKey.includes('.') && status !== 'new' ? keyIn(setup, stored.raw) : storedValue(record, primaryKey)
  return (known ?? readKey(record) ?? undefined) as Id | undefined
}

/** The values that are being copied, from the outermost inwards. */
const enclosing = new Set<unknown>()

/** A copy of a value in which each nested record is replaced. */
export function mapRecords(value: unknown, change: (record: AnyRecord) => unknown): unknown {
  if (typeof value !== 'object') return value
  if (!isRecord(value) && !Array.isArray(value) && !isPlain(value)) return copyValue(value)
  if (enclosing.has(value)) throw new UsageError('A record or value holds itself: refer back by id instead')
  const copy = (inner: unknown): unknown => mapRecords(inner, change)
  enclosing.add(value)
  try {
    return isRecord(value) ? change(value) : Array.isArray(value) ? value.map(copy) : mapValues(value, copy)
  } finally {
    enclosing.delete(value)
  }
}

/** A deep copy of the attributes as plain data, nested records included. */
export const snapshotOf = (record: AnyRecord): Plain => mapRecords(attributesOf(record), snapshotOf) as Plain

/** `{ name: [before, after] }`. Edits in place show, because the stored data shares nothing with the record. */
export function changesOf(record: AnyRecord): Record<string, [unknown, unknown]> {
  const changes: Record<string, [unknown, unknown]> = {}
  for (const [name, now] of Object.entries(snapshotOf(record))) {
    const before = storedValue(record, name)
    if (!sameValue(before, now)) put(changes, name, [before, now])
  }
  return changes
}

/** Sets attributes given in code. A value that does not fit its type is kept as given, for validation to report. */
export function assignAttributes(record: AnyRecord, attributes: Plain): void {
  const { shape, pathParams } = setupOf(record)
  const state = writableState(record)
  const { raw, source } = state.stored
  for (const [given, value] of Object.entries(attributes)) {
    if (value === undefined) continue
    // The API's spelling names the same attribute, and must not stand beside it as a second one.
    const name = shape.byName.has(given) ? given : (shape.nameOf(given, raw) ?? given)
    const field = shape.byName.get(name)
    const param = state.status === 'new' && pathParams.find((known) => known === name || shape.nameOf(known) === name)
    if (param && !field && !Object.hasOwn(raw, shape.wireOf(name, raw))) {
      state.stored = { raw, source: { ...source, prefix: { ...state.stored.source.prefix, [param]: value } } }
      continue
    }
    // Objects and lists are already in the names of code, which a cast would take for the API's.
    const isSingle = field && !field.shape && !field.item && !field.choices
    writeAttribute(
      record,
      name,
      isSingle ? castOrKeep(field, attributes, given) : mapRecords(value, (nested) => nested),
    )
    if (!field) state.added = (state.added ?? new Set<string>()).add(name)
  }
}
