// Casts are forgiving: `t.string()` reads the number 5, and `t.object()` reads any object. So a union cannot take the
// first member whose cast succeeds. It measures how far the value is from each member, and takes the first of the closest.

import { Literal } from '../formats/literal.js'
import { isPlain, own, type Plain } from '../formats/plain.js'
import { isBlob, isBytes, isDate } from '../formats/realm.js'
import { isElement } from '../formats/xml-element.js'
import { CONTENT } from '../formats/xml-write.js'
import type { Spec } from './attribute-type.js'
import { type Cast, isBlank } from './cast.js'

/** Whether a value has the names and types that a format decoded, or those of code. */
export type Side = 'wire' | 'code'

/** What a union needs to know of a prepared type. */
interface Member {
  readonly spec: Spec | undefined
  readonly cast: Cast
  readonly item: Member | undefined
  readonly shape: Members | undefined
  readonly choices?: () => readonly Member[]
}

interface Members {
  readonly fields: readonly (Member & { readonly name: string; readonly wire: string; readonly spec: Spec })[]
  mappingOf(name: string): Member
}

export const NO_MEMBER = 'fits none of its types'

// Distances, from the slightest to the worst.
const EXACT = 0
const UNDECLARED_KEY = 1
const CONVERTED = 1e3
const MISSING_KEY = 1e6
const MISFIT_INSIDE = 1e8
const UNKNOWN_VALUE = 1e10
const WRONG_LITERAL = 1e12
const MISFIT = Number.POSITIVE_INFINITY

/** How many levels of objects and lists are compared. Without a bound, a recursive union would take exponential time. */
const LEVELS = 3

/** Whether a single value is written the way that its type is usually written. */
function isUsual({ kind, unix }: Spec, value: unknown): boolean {
  const type = typeof value
  switch (kind) {
    case 'integer':
    case 'float':
      return type === 'number'
    case 'bigint':
      return type === 'number' || type === 'bigint'
    case 'boolean':
      return type === 'boolean'
    case 'decimal':
      return type === 'string' || type === 'number'
    case 'date':
      return type === 'string' && /^\d{4}-\d\d-\d\d$/.test(value as string)
    case 'datetime':
      return isDate(value) || (unix ? type === 'number' : type === 'string' && (value as string).includes(':'))
    case 'binary':
      return type === 'string' || isBytes(value) || isBlob(value)
    default:
      return type === 'string'
  }
}

function scalarDistance({ cast }: Member, spec: Spec, value: unknown): number {
  if (Array.isArray(value) || (isPlain(value) && !(CONTENT in value))) return MISFIT
  try {
    const read = cast(value, [value], 0)
    if (read === null) return CONVERTED
    if (spec.values)
      return read !== value && spec.values.includes(read as string) ? CONVERTED : enumDistance(spec, read)
    return isUsual(spec, value) ? EXACT : CONVERTED
  } catch {
    return MISFIT
  }
}

const enumDistance = ({ values }: Spec, value: unknown): number =>
  values?.includes(value as string) ? EXACT : values?.length === 1 ? WRONG_LITERAL : UNKNOWN_VALUE

function objectDistance(shape: Members, spec: Spec, value: Plain, side: Side, levels: number): number {
  if (spec.entry) {
    const entry = shape.mappingOf('')
    return Object.values(value).reduce(
      (worst: number, inner) => Math.max(worst, distance(entry, inner, side, levels)),
      0,
    )
  }
  let total = Object.keys(value).length * UNDECLARED_KEY
  for (const field of shape.fields) {
    const { optional, nullable, readonly, writeonly, default: fallback } = field.spec
    // On the wire, a write-only member may share its key with a read-only one of another type.
    const isShared =
      side === 'wire' && writeonly && shape.fields.some((other) => other !== field && other.wire === field.wire)
    const inner = isShared ? undefined : own(value, side === 'wire' ? field.wire : field.name)
    const far = inner === undefined ? undefined : distance(field, inner, side, levels)
    // A misfit inside does not rule an object out, so that the error can name the member at fault.
    if (far !== undefined) total += (far === MISFIT ? MISFIT_INSIDE : far) - UNDECLARED_KEY
    else if (!(optional || nullable || readonly || writeonly || fallback !== undefined)) total += MISSING_KEY
  }
  return total
}

function distance(member: Member, given: unknown, side: Side, levels: number): number {
  const { spec, item, shape, choices } = member
  const value = given instanceof Literal ? given.value : given
  if (value === null || value === undefined) return spec?.nullable ? EXACT : CONVERTED
  if (choices) return Math.min(...choices().map((choice) => distance(choice, value, side, levels)))
  if (!spec || (spec.kind === 'json' && !spec.entry)) return EXACT
  if (!item && !shape) return scalarDistance(member, spec, value)
  if (side === 'wire' && isBlank(value)) return CONVERTED
  if (shape) return !isPlain(value) ? MISFIT : levels > 0 ? objectDistance(shape, spec, value, side, levels - 1) : EXACT
  if (levels === 0) return Array.isArray(value) ? EXACT : CONVERTED
  const from = (inner: unknown): number => distance(item as Member, inner, side, levels - 1)
  if (Array.isArray(value)) return value.reduce((worst: number, inner) => Math.max(worst, from(inner)), EXACT)
  if (side === 'code') return MISFIT
  // What a list's cast also reads: a lone value, and the one member of an XML element.
  const [wrapped, ...others] = isPlain(value) && isElement(value) ? Object.values(value) : []
  const asElement =
    wrapped === undefined || others.length > 0 ? MISFIT : Math.max(...[wrapped].flat().slice(0, 100).map(from))
  return CONVERTED + Math.min(from(value), asElement)
}

/** The first of the members that are closest to a value, or nothing where none can read it. */
export function closestMember<Type extends Member>(
  members: readonly Type[],
  value: unknown,
  side: Side,
): Type | undefined {
  let closest: Type | undefined
  let least = MISFIT
  for (const member of members) {
    const far = distance(member, value, side, LEVELS)
    if (far === EXACT) return member
    if (far < least) [closest, least] = [member, far]
  }
  return closest
}
