import { Errors } from '../../errors/index.js'
import type { Served } from '../resources/served.js'
import { clashOf } from '../store/failures.js'

const taken = new WeakMap<object, Errors>()

/** For a 409 that a unique value caused: the attributes, by their paths in code. */
export const conflictErrors = (error: unknown): Errors | undefined => taken.get(error as object)

export function setConflictErrors(error: object, errors: Errors): void {
  taken.set(error, errors)
}

/** Notes the attributes of a store's unique clash, less those that only say among which records it holds. */
export function noteClash({ shape, options }: Served, error: unknown): unknown {
  const errors = new Errors()
  for (const name of clashOf(error) ?? [])
    if (shape.byName.has(name) && !options.uniqueWithin?.includes(name)) errors.add(name, 'has already been taken')
  if (errors.size > 0) setConflictErrors(error as object, errors)
  return error
}
