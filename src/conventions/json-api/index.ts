import type { Params } from '../../definition/types.js'
import { isPlain } from '../../formats/plain.js'
import type { Convention, ListQuery, ModelInfo } from '../convention.js'
import { withInclude } from '../rest.js'
import { adapt, readList, readRecord } from './read.js'
import { typeOf } from './schema.js'
import { writeBody } from './write.js'

/** The families of query parameters that the specification reserves, such as `sort` and `page[size]`. */
const RESERVED = /^(sort|page|include|fields|filter)(\[|$)/

function listParams({ params, include }: ListQuery, model: ModelInfo): Params {
  const entries = Object.entries(params)
  const isReserved = ([name]: [string, unknown]): boolean => RESERVED.test(name) && !model.attribute(name)
  const reserved = withInclude(Object.fromEntries(entries.filter(isReserved)), include)
  const filters = entries.filter((entry) => !isReserved(entry))
  if (isPlain(reserved.filter)) return { ...reserved, filter: { ...reserved.filter, ...Object.fromEntries(filters) } }
  return { ...reserved, ...Object.fromEntries(filters.map(([name, value]) => [`filter[${name}]`, value])) }
}

/**
 * JSON:API: resource objects, PATCH and its media type. Attributes and relationships are flat on the record,
 * `included` feeds associations, and `where({ author })` is `filter[author]`.
 * @example site('https://example.com/api', { convention: jsonApi })
 */
export const jsonApi: Convention = {
  name: 'jsonApi',
  suffix: false,
  root: false,
  update: 'patch',
  arrays: 'comma',
  invalid: [400, 422],
  mediaType: 'application/vnd.api+json',
  associations: 'path',
  nestedSuffix: false,
  listParams,
  readList,
  readRecord,
  adapt,
  writeBody,
  writeReference: ({ id, data }, model) => ({ type: typeOf(model, data), id: String(id) }),
  isReference: (data) => Object.keys(data).every((key) => key === 'id' || key === 'type'),
}
