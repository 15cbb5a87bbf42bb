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
