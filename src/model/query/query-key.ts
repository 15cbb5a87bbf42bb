import { sameValue } from '../../definition/copy.js'
import type { Params } from '../../definition/types.js'
import { own, type Plain, writable } from '../../formats/plain.js'
import { scalarText } from '../../formats/scalar.js'
import type { Setup } from '../record/setup.js'

/** What tells one query of a model from another. */
export interface QueryTerms {
  readonly params: Params | undefined
  readonly from: string | undefined
  readonly include: readonly string[] | undefined
  readonly limit: number | undefined
  readonly isEmpty: boolean | undefined
}

/** A value as data that JSON keeps, with its keys in order. */
function plainData(given: unknown, depth = 0): unknown {
  const value = writable(given, 'params', depth)
  if (typeof value !== 'object' || value === null) return typeof value === 'bigint' ? String(value) : value
  if (Array.isArray(value)) return value.filter((item) => item !== undefined).map((item) => plainData(item, depth + 1))
  const members = Object.keys(value)
    .sort()
    .map((key) => [key, plainData((value as Plain)[key], depth + 1)])
  return scalarText(value) ?? Object.fromEntries(members.filter(([, member]) => member !== undefined))
}

/** A query as plain data, with nothing of its site. */
export function describeQuery({ definition, settings, shape, convention }: Setup, terms: QueryTerms): Plain {
  const given = Object.entries(terms.params ?? {})
  // An association copies site-wide values into its params, and a server's link repeats them.
  const params = given.filter(([name, value]) => !sameValue(value, own(settings.params, name)))
  // An `undefined` that is still here takes away a site-wide param.
  const unset = params.filter(([, value]) => value === undefined).map(([name]) => name)
  return plainData({
    ...terms,
    model: definition.name,
    path: convention.paths.index ?? `${definition.prefix}/${definition.collection}`,
    params: Object.fromEntries(params.map(([name, value]) => [shape.wireOf(name), value])),
    unset: unset.length > 0 ? unset.sort() : undefined,
    from: terms.from && settings.showUrl(terms.from),
    include: terms.include?.length ? [...terms.include].sort() : undefined,
    isEmpty: terms.isEmpty || undefined,
  }) as Plain
}
