import { escapePath, fillPath } from '../../definition/path.js'
import type { Params } from '../../definition/types.js'
import { UsageError } from '../../errors/index.js'
import { writeQuery } from '../../formats/query-write.js'
import type { Router } from './router.js'

/** A path with its parameters filled. A dot in the last one is escaped where it could be taken for a format's suffix. */
export function fillRoute(template: string, params: Params, owner: string): string {
  const path = escapePath(fillPath(template, params, owner))
  return /\/:\w+$/.test(template) ? path.replace(/\.(?=[a-z]+$)/i, '%2E') : path
}

/** A named route's path. `format` becomes its suffix, and params that the path does not take become its query. */
export function namedPath(router: Router, name: string, params: Params = {}): string {
  const endpoint = router.endpoints.find(({ route }) => route.name === name)
  if (!endpoint) {
    const names = new Set(router.endpoints.map(({ route }) => route.name))
    throw new UsageError(`There is no route ${name}; there are ${[...names].join(', ')}`)
  }
  const { format, ...rest } = params
  const query = writeQuery(Object.fromEntries(Object.entries(rest).filter(([key]) => !endpoint.params.includes(key))))
  const suffix = format === undefined ? '' : `.${encodeURIComponent(String(format))}`
  return fillRoute(endpoint.route.path, params, name) + suffix + (query && `?${query}`)
}
