// `toJSON` and JSON text turn bigints, bytes and times into strings. These give them their declared types again.
import { isPlain, mapValues, type Plain } from '../formats/plain.js'
import { chosen, type Mapping, type Shape } from './shape.js'
import { castOrKeep } from './to-wire.js'

function revive(declared: Mapping, value: unknown): unknown {
  const mapping = chosen(declared, value, 'code')
  if (!mapping?.spec || (mapping.spec.kind === 'json' && !mapping.spec.entry)) return value
  const { item, shape } = mapping
  if (item) return Array.isArray(value) ? value.map((inner) => revive(item, inner)) : value
  if (shape) return isPlain(value) ? reviveMembers(shape, value) : value
  return typeof value === 'string' ? castOrKeep(mapping, [value], 0) : value
}

/** Values by their names in code, with the text of each declared one read as its type. What does not fit stays. */
export const reviveMembers = (shape: Shape, values: Plain): Plain =>
  mapValues(values, (value, name) => revive(shape.mappingOf(name), value))
