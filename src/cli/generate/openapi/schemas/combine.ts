import { isPlain, type Plain } from '../../../../formats/plain.js'
import { asList, asObject, isTrue } from '../read/values.js'
import { listedValues, typeNames } from './scalars.js'

/** Gives what a `$ref` points at, and `undefined` for any other value. */
export type Follow = (schema: Plain) => unknown

/** The keywords that say what type a value has, and do not merely describe or restrict it. */
const STRUCTURAL = ['properties', 'items', 'enum', 'const', 'oneOf', 'anyOf', 'allOf', '$ref', 'format']

export const hasStructure = (schema: Plain): boolean =>
  STRUCTURAL.some((keyword) => keyword in schema) || isPlain(schema.additionalProperties)

export const alternativesOf = (schema: Plain): unknown[] => asList(schema.oneOf ?? schema.anyOf)

/** A schema and all that it includes by `$ref` and `allOf`, the most general first. */
export function partsOf(schema: unknown, follow: Follow, seen = new Set<unknown>()): Plain[] {
  if (!isPlain(schema) || seen.has(schema)) return []
  seen.add(schema)
  return [...[follow(schema), ...asList(schema.allOf)].flatMap((part) => partsOf(part, follow, seen)), schema]
}

/** Several schemas that all hold, as one. Of a keyword that several have, the last counts. */
export function combine(parts: Plain[]): Plain {
  if (parts.length === 1) return parts[0] as Plain
  const properties = new Map<string, unknown[]>()
  for (const part of parts)
    for (const [name, schema] of Object.entries(asObject(part.properties)))
      properties.set(name, [...(properties.get(name) ?? []), schema])
  const merged = [...properties].map(([name, all]) => [name, all.length === 1 ? all[0] : { allOf: all }])
  const required = parts.filter((part) => Array.isArray(part.required))
  return {
    ...Object.fromEntries(parts.flatMap((part) => Object.entries(part))),
    properties: merged.length > 0 ? Object.fromEntries(merged) : undefined,
    required: required.length > 0 ? required.flatMap((part) => part.required) : undefined,
  }
}

export const isOnlyNull = (schema: unknown): boolean =>
  isPlain(schema) &&
  (String(typeNames(schema)) === 'null' || (listedValues(schema).length === 1 && listedValues(schema)[0] === null))

/** Whether one of these parts allows null, in the way of any version. */
export const allowsNull = (parts: Plain[]): boolean =>
  parts.some(
    (part) =>
      isTrue(part.nullable) ||
      isTrue(part['x-nullable']) ||
      typeNames(part).includes('null') ||
      listedValues(part).includes(null) ||
      alternativesOf(part).some((one) => isOnlyNull(one) || isTrue(asObject(one).nullable)),
  )

/** Every schema that can be reached from these. */
export function reachableFrom(roots: unknown[], follow: Follow): Set<unknown> {
  const found = new Set(roots)
  for (const schema of found) {
    if (!isPlain(schema)) continue
    const { properties, items, additionalProperties, allOf } = schema
    const inner = [follow(schema), items, additionalProperties, ...Object.values(asObject(properties))]
    for (const one of [...inner, ...asList(allOf), ...alternativesOf(schema)]) found.add(one)
  }
  return found
}

/** Whether a schema is one of its own alternatives, with no object or list in between. No type can say that. */
export function leadsTo(schema: unknown, goal: Plain, follow: Follow): boolean {
  const found = new Set([schema])
  for (const one of found)
    if (isPlain(one)) for (const next of [follow(one), ...asList(one.allOf), ...alternativesOf(one)]) found.add(next)
  return found.has(goal)
}
