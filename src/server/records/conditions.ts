import { CastError } from '../../definition/cast.js'
import type { Field } from '../../definition/shape.js'
import { BadRequest } from '../../errors/index.js'
import { excerpt, scalarText } from '../../formats/scalar.js'
import { isComputed } from '../resources/computed.js'
import { isCounted } from '../resources/key.js'
import type { Served } from '../resources/served.js'
import type { Condition, Order } from '../store/store.js'

export const OPERATORS: readonly string[] = ['eq', 'ne', 'lt', 'lte', 'gt', 'gte']

/** Whether records can be found and ordered by it. A filter on a write-only attribute would show what it holds. */
export const isFilterable = ({ spec }: Field): boolean =>
  !spec.writeonly && !['json', 'array', 'object', 'binary'].includes(spec.kind) && !isComputed(spec)

/** A value to compare an attribute with, in the attribute's type. */
export function comparand({ shape, key }: Served, name: string, value: unknown): unknown {
  const field = name === key.name ? key : shape.byName.get(name)
  // Left out, a condition would match every record.
  if (value === undefined) throw new BadRequest(`${shape.wireOf(name)} needs a value`)
  if (value === null) return null
  try {
    if (field) return field.cast(value, [value], 0)
  } catch (error) {
    throw error instanceof CastError ? new BadRequest(error.within(field?.wire ?? name).message) : error
  }
  const text = scalarText(value)
  if (text === undefined) throw new BadRequest(`${excerpt(name)} takes a single value`)
  return text
}

export function condition(served: Served, name: string, op: Condition['op'], value: unknown): Condition {
  if (!Array.isArray(value) || op !== 'eq') return { name, op, value: comparand(served, name, value) }
  return { name, op: 'in', value: value.map((item) => comparand(served, name, item)) }
}

/** The key that a path's id names, or `undefined` if none can. A friendly id such as `598-ruby-in-practice` is 598. */
export function keyFor({ key }: Served, id: unknown): unknown {
  const text = isCounted(key.spec) && typeof id === 'string' ? /^-?\d+(?=$|-)/.exec(id)?.[0] : id
  try {
    return key.cast(text, key, 'id') ?? undefined
  } catch {
    return undefined
  }
}

/** An order that ends with the key, so that no two rows tie. The key runs the same way as the rest, as an index does. */
export function totalOrder({ key }: Served, order: readonly Order[]): Order[] {
  const at = order.findIndex(({ name }) => name === key.name)
  return at < 0 ? [...order, { name: key.name, descending: order.at(-1)?.descending ?? false }] : order.slice(0, at + 1)
}
