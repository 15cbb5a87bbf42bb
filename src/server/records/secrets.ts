import type { Spec } from '../../definition/attribute-type.js'
import { memberType, typeFor, typesWithin } from '../../definition/inner-types.js'
import { writeJson } from '../../formats/json-write.js'
import { isPlain, own, put } from '../../formats/plain.js'

const secretHolders = new WeakMap<Spec, boolean>()

/** Whether a type is write-only, or has one inside it that is. */
export function holdsSecret(spec: Spec): boolean {
  if (!secretHolders.has(spec))
    secretHolders.set(
      spec,
      [...typesWithin(spec)].some(({ writeonly }) => writeonly),
    )
  return secretHolders.get(spec) as boolean
}

/** What a client sees of a value, in an order of its own. */
function seen(spec: Spec, value: unknown): unknown {
  const { item, fields, entry } = typeFor(spec, value) ?? spec
  if (item && Array.isArray(value)) return value.map((inner) => seen(item, inner))
  if (entry && isPlain(value))
    return Object.keys(value)
      .sort()
      .map((key) => [key, seen(entry, value[key])])
  if (!fields || !isPlain(value)) return value ?? null
  return Object.entries(fields).map(([name, inner]) => (inner.writeonly ? null : seen(inner, own(value, name))))
}

/** Nothing for a value that JSON cannot hold, which validation then refuses. */
function lookOf(item: Spec, value: unknown): string | undefined {
  try {
    return writeJson(seen(item, value))
  } catch {
    return undefined
  }
}

/** Items have no key, and move, so each is paired with a stored one that looks the same. */
function itemsWithSecrets(item: Spec, given: unknown[], stored: unknown[]): unknown[] {
  const alike = new Map<string | undefined, unknown[]>()
  for (const value of [...stored].reverse()) {
    const look = lookOf(item, value)
    if (!alike.get(look)?.push(value)) alike.set(look, [value])
  }
  return given.map((value) => withSecrets(item, value, alike.get(lookOf(item, value))?.pop()))
}

/**
 * A client cannot send back what it was never shown, and does not send again what only a create takes. So inside an
 * object too, a write-only or create-only value that is left out stays.
 */
export function withSecrets(declared: Spec, given: unknown, stored: unknown): unknown {
  const spec = typeFor(declared, given)
  // A value of one member of a union is nothing to another.
  if (!spec || spec !== typeFor(declared, stored)) return given
  if (spec.item && holdsSecret(spec.item) && Array.isArray(given) && Array.isArray(stored))
    return itemsWithSecrets(spec.item, given, stored)
  if (!(spec.fields || spec.entry) || !isPlain(given) || !isPlain(stored)) return given
  const merged = { ...given }
  for (const name of Object.keys(spec.fields ?? given)) {
    const [inner, value, before] = [memberType(spec, name) as Spec, own(given, name), own(stored, name)]
    put(
      merged,
      name,
      value === undefined && (inner.writeonly || inner.createOnly) ? before : withSecrets(inner, value, before),
    )
  }
  return merged
}

const holders = new WeakMap<object, Spec>()

/** Notes the objects in a stored value that hold a write-only one, since a handler may return them without their record. */
export function markHolders(declared: Spec, value: unknown): void {
  const spec = typeFor(declared, value) ?? declared
  if (spec.item && Array.isArray(value)) for (const inner of value) markHolders(spec.item, inner)
  if (!(spec.fields || spec.entry) || !isPlain(value)) return
  holders.set(value, spec)
  for (const name of Object.keys(spec.fields ?? value)) markHolders(memberType(spec, name) as Spec, own(value, name))
}

export const isSecretIn = (holder: object, name: string): boolean =>
  Boolean(holders.get(holder)?.fields?.[name]?.writeonly)
