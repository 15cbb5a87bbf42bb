import { sameValue } from '../../definition/copy.js'
import { valueAt, withValueAt } from '../../definition/key-path.js'
import { defaultOf } from '../../definition/shape.js'
import { castOrKeep } from '../../definition/to-wire.js'
import { ResourceConflict, ResourceInvalid } from '../../errors/index.js'
import { isPlain, own, type Plain } from '../../formats/plain.js'
import { randomId } from '../../formats/random-id.js'
import type { Served } from '../resources/served.js'
import type { Row } from '../store/store.js'
import { holdsSecret, withSecrets } from './secrets.js'
import { changedCreateOnly } from './unchangeable.js'
import { validated } from './validate.js'
import { firstStamps } from './versions.js'

function chosen(served: Served, given: unknown, forced: Row): Plain {
  if (!isPlain(given)) throw new ResourceInvalid(`A ${served.definition.name} must be an object of attributes`)
  return Object.fromEntries(
    Object.entries(given).filter(
      ([name]) => !served.keeps(name) && !Object.hasOwn(forced, name) && !(served.keySteps && name === served.key.name),
    ),
  )
}

function refuse(path: string, message: string): never {
  throw new ResourceInvalid({ [path]: message })
}

/** A key that its own path could not reach would make a record that nobody can read or delete. */
function checkKey({ key, options }: Served, id: unknown): void {
  if (typeof id !== 'string') return
  if (['new', '.', '..'].includes(id) || id.trim() === '' || Object.hasOwn(options.collection ?? {}, id))
    throw new ResourceInvalid({ [key.name]: 'is reserved' })
  if (id.length > 255) throw new ResourceInvalid({ [key.name]: 'is too long (maximum is 255 characters)' })
}

/** The row to insert. `forced` holds the scope and the prefix. */
export async function newValues(served: Served, given: unknown, forced: Row): Promise<Row> {
  const { shape, key, keyFrom } = served
  const isOwn = (name: string): boolean => !served.keeps(name) && !Object.hasOwn(forced, name)
  let wanted = chosen(served, given, forced)
  // A member of an object comes from a request whether it is read-only or not.
  if (served.keySteps && keyFrom === 'service')
    wanted = withValueAt(wanted, served.keySteps, defaultOf(key.spec) ?? randomId())
  const values = await validated(shape, wanted, isOwn, served.isOpen)
  // The column's own default, or the value that the database generates, fills these.
  for (const { name, spec } of shape.fields)
    if (spec.readonly && values[name] === null && own(given as Plain, name) === undefined) delete values[name]
  if (served.keySteps) values[key.name] = valueAt(values, key.name) ?? refuse(key.name, "can't be blank")
  else if (keyFrom === 'service')
    values[key.name] = own(given as Plain, key.name) ?? shape.addDefaults({})[key.name] ?? randomId()
  checkKey(served, values[key.name])
  return { ...values, ...firstStamps(served), ...forced }
}

/** Throws a 409 where `given` has another `lock_version` than the stored row. */
export function checkVersion({ lockVersion, shape, definition }: Served, given: Plain, row: Row): void {
  if (!lockVersion || (own(given, lockVersion) ?? null) === null) return
  const claimed = castOrKeep(shape.mappingOf(lockVersion), given, lockVersion)
  if (typeof claimed !== 'number') throw new ResourceInvalid({ [lockVersion]: 'is not an integer' })
  if (claimed !== (row[lockVersion] ?? 0))
    throw new ResourceConflict(`The ${definition.name} has changed since lock_version ${claimed}; read it again`)
}

/** The values to set on a locked row; none if it would stay as it is. */
export async function changedValues(
  served: Served,
  row: Row,
  given: unknown,
  forced: Row,
  replaces: boolean,
): Promise<Row> {
  const { shape, key, updatedAt, lockVersion } = served
  let wanted = chosen(served, given, forced)
  for (const { name, spec } of shape.fields)
    if (wanted[name] !== undefined) wanted[name] = withSecrets(spec, wanted[name], row[name])
  const [holder] = served.keySteps ?? []
  if (holder && isPlain(wanted[holder]) && (served.keyFrom === 'service' || valueAt(wanted, key.name) === undefined))
    wanted = withValueAt(wanted, served.keySteps ?? [], row[key.name])
  checkVersion(served, given as Plain, row)
  const isReset = (name: string): boolean => {
    const field = shape.byName.get(name)
    return (
      replaces &&
      name !== key.name &&
      !Object.hasOwn(forced, name) &&
      (!field || (served.isWritable(field) && !field.spec.writeonly && !field.spec.createOnly))
    )
  }
  // As in a JSON merge patch, null takes an optional attribute away.
  const removed = shape.fields
    .filter(({ name, spec }) => spec.optional && wanted[name] === null)
    .map(({ name }) => name)
  for (const name of removed) delete wanted[name]
  const values = await validated(shape, wanted, isReset, served.isOpen)
  for (const { name, spec } of shape.fields)
    if (removed.includes(name) || (spec.optional && isReset(name) && values[name] === undefined)) values[name] = null
  if (served.isOpen)
    for (const name of Object.keys(row)) if (isReset(name) && !Object.hasOwn(values, name)) values[name] = null
  const fixed = changedCreateOnly(shape, given, values, row)
  if ((holder ?? key.name) in values && !sameValue(valueAt(values, key.name), row[key.name])) fixed.push(key.name)
  if (fixed.length > 0) throw new ResourceInvalid(Object.fromEntries(fixed.map((path) => [path, 'cannot be changed'])))
  // A write-only value always counts as a change, or the answer would show whether a guess at it was right.
  const changes = Object.entries(values).filter(([name, value]) => {
    const field = shape.byName.get(name)
    return (field && holdsSecret(field.spec)) || !sameValue(value, field ? (own(row, name) ?? null) : own(row, name))
  })
  if (changes.length === 0) return {}
  if (updatedAt) changes.push([updatedAt, new Date()])
  if (lockVersion) changes.push([lockVersion, Number(row[lockVersion] ?? 0) + 1])
  return Object.fromEntries(changes)
}
