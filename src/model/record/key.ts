// A record's primary key, which may be an attribute or a member of one.
import { placeOf, valueAt, withValueAt } from '../../definition/key-path.js'
import type { Mapping } from '../../definition/shape.js'
import { castOrKeep } from '../../definition/to-wire.js'
import { isPlain, type Plain } from '../../formats/plain.js'
import type { Setup } from './setup.js'

/** The names that lead to the key. A dotted key that `data` and the definition do not show to be nested is one name. */
export function keySteps(
  { definition: { primaryKey }, shape, info }: Setup,
  side: 'name' | 'wire',
  data: Plain,
): string[] {
  const path = side === 'name' ? primaryKey : info.key
  const [head = '', ...rest] = path.split('.')
  if (rest.length === 0 || shape.byName.has(primaryKey) || Object.hasOwn(data, path)) return [path]
  const isNested = (side === 'name' ? shape.byName : shape.byWire).has(head) || isPlain(data[head])
  return isNested ? [head, ...rest] : [path]
}

/** The key's type. */
export function keyMapping({ definition: { primaryKey }, shape }: Setup): Mapping {
  const [head = '', ...rest] = primaryKey.split('.')
  if (shape.byName.has(primaryKey) || !shape.byName.has(head)) return shape.mappingOf(primaryKey)
  return rest.reduce((outer, step) => (outer.shape ?? shape).mappingOf(outer.shape ? step : ''), shape.mappingOf(head))
}

/** The key in decoded data, in its declared type. */
export const keyIn = (setup: Setup, raw: Plain): unknown =>
  valueAt(raw, setup.info.key) === undefined
    ? undefined
    : castOrKeep(keyMapping(setup), ...placeOf(raw, setup.info.key))

/** Decoded data with this key, unless it has one of its own. */
export const withKey = (setup: Setup, raw: Plain, id: unknown): Plain =>
  id === undefined || (valueAt(raw, setup.info.key) ?? null) !== null
    ? raw
    : withValueAt(raw, keySteps(setup, 'wire', raw), id)
