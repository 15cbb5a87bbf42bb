// A primary key may lie inside an object: `metadata.name`. A key that really has a dot in its name, as `@odata.id`
// has, is looked for first.
import { overlay } from '../formats/overlay.js'
import { isPlain, own, type Plain } from '../formats/plain.js'

/** The object that holds the end of a path, and the key there. */
export function placeOf(data: Plain, path: string): [holder: Plain, key: string] {
  const dot = Object.hasOwn(data, path) ? -1 : path.indexOf('.')
  const inner = dot < 0 ? undefined : own(data, path.slice(0, dot))
  return isPlain(inner) ? placeOf(inner, path.slice(dot + 1)) : [data, path]
}

export const hasPath = (data: Plain, path: string): boolean =>
  Object.hasOwn(data, path) || (path.includes('.') && Object.hasOwn(...placeOf(data, path)))

/** The value at a key, which may be a dotted path. */
export const valueAt = (data: unknown, path: string): unknown =>
  isPlain(data) ? own(...placeOf(data, path)) : undefined

/** A copy of the data with a value at the end of these steps. Objects that are lacking on the way are made. */
export function withValueAt(data: Plain, [step = '', ...rest]: readonly string[], value: unknown): Plain {
  const inner = own(data, step)
  return overlay(data, { [step]: rest.length === 0 ? value : withValueAt(isPlain(inner) ? inner : {}, rest, value) })
}
