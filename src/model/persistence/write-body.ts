import { sameValue } from '../../definition/copy.js'
import { wireObject, wireValue } from '../../definition/to-wire.js'
import { UsageError } from '../../errors/index.js'
import { own, type Plain } from '../../formats/plain.js'
import { attributesOf, snapshotOf, storedId, storedValue } from '../record/attributes.js'
import { classOf, type Setup, setupOf } from '../record/setup.js'
import { type AnyRecord, isRecord, STATE } from '../record/state.js'

/** What one save says about a record. */
export interface Written {
  /** All its attributes at that moment, by their names in code. */
  readonly snapshot: Plain
  /** Those that go out, by the API's names. */
  readonly data: Plain
  readonly changed: boolean
  /** It holds children, which a repeat of the request would add again. */
  readonly adds: boolean
}

export const isLockVersion = (wire: string): boolean => wire === 'lock_version' || wire === 'lockVersion'

/** Rails adds the children in `comments_attributes` each time that it is sent them. */
function addsChildren(record: AnyRecord, name: string, value: unknown): boolean {
  const association = /^(.+?)(?:_a|A)ttributes$/.exec(name)?.[1]
  return association !== undefined && (association in classOf(record).prototype || [value].flat().some(isRecord))
}

/** With `partial`, a stored record gives only what changed. */
export function written(record: AnyRecord, partial: boolean): Written {
  const { shape } = setupOf(record)
  const { stored, status } = record[STATE]
  const attributes = attributesOf(record)
  const snapshot = snapshotOf(record)
  let changed = status === 'new'
  let adds = false
  const names = new Map<string, string>()
  const outgoing = Object.entries(snapshot).filter(([name, value]) => {
    const wire = shape.wireOf(name, stored.raw)
    if (names.has(wire)) throw new UsageError(`${names.get(wire)} and ${name} are both sent as ${wire}: keep one`)
    names.set(wire, name)
    const spec = shape.byName.get(name)?.spec
    if (status === 'new') return !spec?.readonly
    if (isLockVersion(wire)) return true
    if (spec?.readonly) return false
    const differs = !sameValue(value, storedValue(record, name))
    changed ||= differs
    const isChildren = addsChildren(record, name, attributes[name])
    adds ||= differs && isChildren
    // A file is large, so it too goes only once.
    const goesOnce = isChildren || [value].flat().some((item) => item instanceof Blob)
    return differs || spec?.alwaysSent || !(partial || goesOnce)
  })
  const data = wireObject(shape, Object.fromEntries(outgoing), stored.raw)
  for (const key of Object.keys(data)) {
    const name = shape.nameOf(key, stored.raw)
    const value = name === undefined ? undefined : own(attributes, name)
    if (name === undefined && partial && status !== 'new') delete data[key]
    // A nested record is written by its own model's names.
    else if (isRecord(value) || (Array.isArray(value) && value.length > 0 && value.every(isRecord)))
      data[key] = Array.isArray(value) ? value.map((item) => written(item, false).data) : written(value, false).data
  }
  return { snapshot, data, changed, adds }
}

/** A record's data as the whole body. XML must have a root, and CSV can have none. */
export function rooted({ settings, definition }: Setup, data: Plain): Plain {
  const { name } = settings.codec
  return name === 'xml' || (name !== 'csv' && settings.options.root !== false) ? { [definition.name]: data } : data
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
  /** Each `<name>_attributes`. */
  readonly data: Plain
  /** The records among them. */
  readonly children: NestedChild[]
}

export function nestedData({ shape }: Setup, given: Readonly<Record<string, object>>): Nested {
  const nested: Nested = { keys: [], data: {}, children: [] }
  for (const [name, value] of Object.entries(given)) {
    const key = shape.wireOf(name)
    const dataOf = (child: unknown): unknown => {
      if (!isRecord(child)) return wireValue(shape.mappingOf(''), child)
      const outgoing = written(child, true)
      nested.children.push({ record: child, written: outgoing, key })
      if (child[STATE].status === 'new') return outgoing.data
      const { definition, shape: childShape } = setupOf(child)
      return { [childShape.wireOf(definition.primaryKey)]: storedId(child) ?? missingId(name), ...outgoing.data }
    }
    nested.keys.push(key)
    nested.data[`${key}_attributes`] = Array.isArray(value) ? value.map(dataOf) : dataOf(value)
  }
  return nested
}

function missingId(name: string): never {
  throw new UsageError(`One of ${name} was saved, but the server did not give its id: load the association again`)
}
