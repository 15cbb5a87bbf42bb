// Questions about the types inside a type, which through `t.lazy` may hold itself.
import type { Spec } from './attribute-type.js'
import { chosen, type Mapping, mappingFor } from './shape.js'

/** A type and every type inside it, each once. */
export function typesWithin(spec: Spec): Set<Spec> {
  const found = new Set([spec])
  // A set's iterator also visits what is added meanwhile.
  for (const { item, entry, lazy, members = [], fields = {} } of found)
    for (const inner of [item, entry, lazy?.(), ...members, ...Object.values(fields)]) if (inner) found.add(inner)
  return found
}

const mappings = new WeakMap<Spec, Mapping>()

/** The type that a union or a lazy type has for a value in code, or nothing where none fits. Any other type is itself. */
export function typeFor(spec: Spec, value: unknown): Spec | undefined {
  if (!spec.members && !spec.lazy) return spec
  const mapping = mappings.get(spec) ?? mappingFor(spec, false)
  mappings.set(spec, mapping)
  return chosen(mapping, value, 'code')?.spec
}

/** The type of one member of an object or a map. */
export const memberType = ({ fields, entry }: Spec, name: string): Spec | undefined =>
  fields && Object.hasOwn(fields, name) ? fields[name] : entry
