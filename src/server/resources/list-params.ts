import { type Field, filtersOf } from '../../definition/shape.js'
import { relationsOf } from './relations.js'
import type { Served } from './served.js'
import type { ServeOptions, ServiceOptions } from './types.js'
/** The query parameters of a list that are not filters. */
export const LIST_PARAMS: readonly string[] = ['per_page', 'cursor', 'sort', 'count', 'format']

/** The sizes of one resource's pages. */
export interface PageSizes {
  readonly default: number
  readonly max: number
  /** A request that asks for no page gets the whole list, in the formats that can stream it. */
  readonly isUnpaged: boolean
}

export function pageSizesOf(service: ServiceOptions, resource: ServeOptions): PageSizes {
  const given = resource.perPage ?? service.perPage
  const { default: usual, max = Math.max(1000, usual ?? 0) } = given || {}
  return { default: usual ?? Math.min(100, max), max, isUnpaged: given === false }
}

const isInParams = ({ params = [] }: ServeOptions, { name, wire }: Field): boolean =>
  params.includes(name) || params.includes(wire)

/**
 * The declared filters that the resource's own code applies: those in its `params` option, and with an `index` of its
 * own, those that name no attribute. With neither, such a filter is refused, since nothing would apply it.
 */
export function handlerFilters({ definition, options, shape }: Served): Field[] {
  return (filtersOf(definition)?.fields ?? []).filter(
    (filter) =>
      isInParams(options, filter) ||
      (options.actions?.index && !shape.byWire.has(filter.wire) && !LIST_PARAMS.includes(filter.wire)),
  )
}

/** The declared filters in a resource's `params` option. Its rules see these however its records are reached. */
export const paramFilters = (served: Served): Field[] =>
  handlerFilters(served).filter((filter) => isInParams(served.options, filter))

/** Whether the resource's own attribute or `params` has this name, and so wins over a built-in parameter. */
const isOwn = (served: Served, wire: string): boolean =>
  served.shape.byWire.has(wire) ||
  Boolean(served.options.params?.includes(wire)) ||
  handlerFilters(served).some((filter) => filter.wire === wire)

/** Whether `?q=` searches its lists. */
export const takesSearch = (served: Served): boolean => Boolean(served.options.search?.length) && !isOwn(served, 'q')

/** Whether `?include=` names its relations. */
export function takesInclude(served: Served): boolean {
  const { byWire, ambiguous } = relationsOf(served)
  return byWire.size + ambiguous.size > 0 && !isOwn(served, 'include')
}
