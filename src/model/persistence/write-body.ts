import { sameValue } from '../../definition/copy.js'
import { wireObject, wireValue } from '../../definition/to-wire.js'
import { UsageError } from '../../errors/index.js'
import { camelCase } from '../../formats/inflection.js'
import { own, type Plain, put } from '../../formats/plain.js'
import { isBlob } from '../../formats/realm.js'
import { attributesOf, snapshotOf, storedId, storedValue } from '../record/attributes.js'
import { urlOfRecord } from '../record/hyperlinks.js'
import { withKey } from '../record/key.js'
import { classOf, hasOwnMember, type Setup, setupOf } from '../record/setup.js'
import { type AnyRecord, isRecord, stateOf } from '../record/state.js'
import type { Sent } from '../record/stored.js'

/** What one save says about a record. */
export interface Written extends Sent {
  readonly changed: boolean
  /** It holds children, which a repeat of the request would add again. */
  readonly adds: boolean
}

export const isLockVersion = (wire: string): boolean => wire === 'lock_version' || wire === 'lockVersion'

/** Whether an attribute holds nested children, as `comments_attributes` does. A server adds those each time it is sent them. */
function addsChildren(record: AnyRecord, name: string, value: unknown): boolean {
  const suffix = setupOf(record).convention.nestedSuffix
  const end = suffix && [suffix, camelCase(`a${suffix}`).slice(1)].find((spelling) => name.endsWith(spelling))
  if (!end || end === name) return false
  return name.slice(0, -end.length) in classOf(record).prototype || [value].flat().some(isRecord)
}

/** A record that is the value of another's attribute: a reference where the convention has them, else all its data. */
function relatedData(owner: Setup, record: AnyRecord): unknown {
  const { status, stored } = stateOf(record)
  const id = status === 'new' ? undefined : storedId(record)
  const { writeReference } = owner.convention
  if (id === undefined || !writeReference) return written(record, false).data
  return writeReference({ id, url: urlOfRecord(record), data: stored.raw }, setupOf(record).info)
}

function warnOfUnsent({ settings, definition }: Setup, name: string): void {
  const message = `${name} of a stored ${definition.name} was changed, but it is .createOnly(), so an update does not send it`
  settings.warn(`createOnly ${name}`, message, definition)
}

/** With `partial`, a stored record gives only what changed. */
export function written(record: AnyRecord, partial: boolean): Written {
  const setup = setupOf(record)
  const { shape } = setup
  const { stored, status } = stateOf(record)
  const attributes = attributesOf(record)
  const snapshot = snapshotOf(record)
  let changed = status === 'new'
  let adds = false
  const names = new Map<string, string>()
  const outgoing = Object.entries(snapshot).filter(([name, value]) => {
    const wire = shape.wireOf(name, stored.raw)
    const spec = shape.byName.get(name)?.spec
    if (spec?.readonly && shape.writtenAs.has(wire)) return false
    if (names.has(wire)) throw new UsageError(`${names.get(wire)} and ${name} are both sent as ${wire}: keep one`)
    names.set(wire, name)
    if (status === 'new') return !spec?.readonly
    if (isLockVersion(wire)) return true
    if (spec?.readonly) return false
    const differs = !sameValue(value, storedValue(record, name))
    if (spec?.createOnly) {
      if (differs) warnOfUnsent(setup, name)
      return false
    }
    changed ||= differs
    const isChildren = addsChildren(record, name, attributes[name])
    adds ||= differs && isChildren
    // A file is large, so it too goes only once.
    const goesOnce = isChildren || [value].flat().some((item) => isBlob(item))
    return differs || spec?.alwaysSent || !(partial || goesOnce)
  })
  const data = wireObject(shape, Object.fromEntries(outgoing), stored.raw)
  const related: Plain = {}
  for (const key of Object.keys(data)) {
    const name = shape.writtenAs.get(key)?.name ?? shape.nameOf(key, stored.raw)
    const value = name === undefined ? undefined : own(attributes, name)
    if (name === undefined && partial && status !== 'new') delete data[key]
    // A nested record is written by its own model's names.
    else if (isRecord(value) || (Array.isArray(value) && value.length > 0 && value.every(isRecord))) {
      if (setup.convention.writeReference) put(related, key, data[key])
      data[key] = Array.isArray(value) ? value.map((item) => relatedData(setup, item)) : relatedData(setup, value)
    }
  }
  return { snapshot, data, related, changed, adds }
}

/** A record's data as the whole body of a request. XML must have a root, and CSV can have none. */
export function bodyOf(record: AnyRecord, data: Plain): unknown {
  const { convention, settings, definition, info, shape } = setupOf(record)
  const { root, writeBody } = convention
  if (writeBody) {
    const { status, stored } = stateOf(record)
    const hasMethod = (wire: string): boolean => hasOwnMember(classOf(record), shape.nameOf(wire) ?? wire)
    return writeBody({ data, id: status === 'new' ? undefined : storedId(record), stored: stored.raw, hasMethod }, info)
  }
  const format = settings.codec.name
  if (format === 'csv' || (!root && format !== 'xml')) return data
  return { [typeof root === 'string' ? root : definition.name]: data }
}

/** A child that is saved with its parent. */
export interface NestedChild {
  readonly record: AnyRecord
  readonly written: Written
  /** The association's name, as the API spells it. */
  readonly key: string
}

/** What `save({ nested })` adds to a save. */
export interface Nested {
  /** The associations' names, as the API spells them. */
  readonly keys: string[]
  /** The children's data, under the keys that the convention gives them. */
  readonly data: Plain
  /** The records among them. */
  readonly children: NestedChild[]
}

export function nestedData({ shape, convention }: Setup, given: Readonly<Record<string, object>>): Nested {
  const nested: Nested = { keys: [], data: {}, children: [] }
  for (const [name, value] of Object.entries(given)) {
    const suffix = convention.nestedSuffix
    if (suffix === false)
      throw new UsageError(`The convention ${convention.name} has no nested saves: save each of ${name} by itself`)
    const key = shape.wireOf(name)
    const dataOf = (child: unknown): unknown => {
      if (!isRecord(child)) return wireValue(shape.mappingOf(''), child)
      const outgoing = written(child, suffix !== '')
      nested.children.push({ record: child, written: outgoing, key })
      if (stateOf(child).status === 'new') return outgoing.data
      const id = storedId(child) ?? missingId(name)
      return withKey(setupOf(child), { ...withKey(setupOf(child), {}, id), ...outgoing.data }, id)
    }
    nested.keys.push(key)
    nested.data[key + suffix] = Array.isArray(value) ? value.map(dataOf) : dataOf(value)
  }
  return nested
}

function missingId(name: string): never {
  throw new UsageError(`One of ${name} was saved, but the server did not give its id: load the association again`)
}
