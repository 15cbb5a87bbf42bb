import type { Params } from '../definition/types.js'
import type { Convention } from './convention.js'

/** The params, with the names given to `include` added to any `include` of their own. */
export const withInclude = (params: Params, include: readonly string[]): Params =>
  include.length > 0 ? { ...params, include: [params.include ?? [], include].flat().join(',') } : params

/**
 * Plain REST, as FastAPI, NestJS, Express and Spring serve it: `/books/1`, bare records, PATCH, and 400 or 422.
 * @example site('https://example.com/api', { convention: rest })
 */
export const rest: Convention = {
  name: 'rest',
  suffix: false,
  root: false,
  update: 'patch',
  arrays: 'repeat',
  spaces: '%20',
  invalid: [400, 422],
  associations: 'filter',
  nestedSuffix: '',
  foreignKey: (association) => `${association}_id`,
  batchParams: (name, ids) => ({ [name]: ids.join(',') }),
  listParams: ({ params, include }) => withInclude(params, include),
  // A message that starts with a capital, such as "Field required", does not continue the attribute's name.
  fullMessage: (label, message) => `${label}${/^\p{Lu}/u.test(message) ? ':' : ''} ${message}`,
}
