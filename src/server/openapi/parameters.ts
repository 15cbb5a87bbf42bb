import { type Field, filtersOf } from '../../definition/shape.js'
import type { Plain } from '../../formats/plain.js'
import { isFilterable, OPERATORS } from '../records/conditions.js'
import type { Host } from '../request/host.js'
import type { Endpoint } from '../resources/endpoints.js'
import { handlerFilters, LIST_PARAMS, pageSizesOf, takesInclude, takesSearch } from '../resources/list-params.js'
import type { Served } from '../resources/served.js'
import { filterPaths, readableRelations } from './relations.js'
import { type Place, typeSchema } from './schemas.js'

const TEXT = { type: 'string' }

const parameter = (where: string, name: string, schema: Plain, description?: string): Plain => ({
  name,
  in: where,
  schema,
  description,
})

function pathParameter(served: Served, name: string, place: Place): Plain {
  const held = served.layout.links.find(({ param }) => param === name)?.name
  const field = name === 'id' ? served.key : served.shape.byName.get(held ?? '')
  return {
    ...parameter('path', name, field ? typeSchema(field, place) : TEXT),
    required: true,
    ...(name === 'id' && served.key.wire !== 'id' && { 'x-primary-key': served.key.wire }),
  }
}

/** One value, a list of them, or comparisons such as `priority[gte]=2`. */
function filterParameter(name: string, field: Field, place: Place): Plain {
  const value = typeSchema(field, place)
  const tests = Object.fromEntries(OPERATORS.map((op) => [op, value]))
  const anyOf = [
    value,
    { type: 'array', items: value },
    { type: 'object', properties: tests, additionalProperties: false },
  ]
  const description = `Only records with this value, or with any of several; \`${name}[gte]\` and the like compare.`
  return { ...parameter('query', name, { anyOf }, description), style: 'deepObject', explode: true }
}

const filterable = ({ shape }: Served): Field[] => shape.fields.filter(isFilterable)

function includeParameter(served: Served): Plain[] {
  const names = takesInclude(served) ? readableRelations(served).map(({ wire }) => wire) : []
  const description = `Relations to embed, joined by commas: ${names.join(', ')}. A dot leads on to theirs.`
  return names.length > 0 ? [parameter('query', 'include', TEXT, description)] : []
}

function listParameters(host: Host, served: Served, place: Place): Plain[] {
  const { options, definition } = served
  const sizes = pageSizesOf(host.options, options)
  const fields = filterable(served)
  const declared = filtersOf(definition)?.fields.filter(
    (filter) => handlerFilters(served).includes(filter) || fields.some(({ wire }) => wire === filter.wire),
  )
  const filters = (declared ?? fields)
    .filter(({ wire }) => !LIST_PARAMS.includes(wire))
    .map((field) =>
      declared ? parameter('query', field.wire, typeSchema(field, place)) : filterParameter(field.wire, field, place),
    )
  const across = (declared ? [] : filterPaths(served)).flatMap(([path, target]) =>
    filterable(target).map((field) => filterParameter(`${path}.${field.wire}`, field, place)),
  )
  const searched = options.search?.map((name) => served.shape.wireOf(name)).join(', ')
  const search = takesSearch(served)
  const names = fields.map(({ wire }) => wire).join(', ')
  return [
    parameter('query', 'per_page', {
      type: 'integer',
      minimum: 1,
      maximum: sizes.max,
      ...(!sizes.isUnpaged && { default: sizes.default }),
    }),
    parameter('query', 'cursor', TEXT, 'From the `Link` header of the page before.'),
    parameter('query', 'sort', TEXT, `Names joined by commas, each with \`-\` before it for descending: ${names}.`),
    parameter('query', 'count', { type: 'boolean' }, 'Adds `X-Total-Count`.'),
    ...(search ? [parameter('query', 'q', TEXT, `Words, each of which must start a word in ${searched}.`)] : []),
    ...filters,
    ...across,
  ]
}

export function parametersOf(
  host: Host,
  { served, params, route, isStandard, onMember }: Endpoint,
  place: Place,
): Plain[] {
  const isRead = route.method === 'GET'
  const filters = filtersOf(served.definition)
  const own = (served.options.params ?? []).map((name) => filters?.byName.get(name)?.wire ?? served.shape.wireOf(name))
  const typeOf = (wire: string): Plain =>
    filters?.byWire.has(wire) ? typeSchema(filters.byWire.get(wire) as Field, place) : TEXT
  const listed = isStandard && route.action === 'index' ? listParameters(host, served, place) : []
  return [
    ...params.map((name) => pathParameter(served, name, place)),
    ...listed.filter(({ name }) => !own.includes(name as string)),
    ...(isStandard && !['new', 'destroy'].includes(route.action) ? includeParameter(served) : []),
    ...own.map((name) => parameter('query', name, typeOf(name))),
    ...(isRead ? [parameter('header', 'If-None-Match', TEXT, 'The `ETag` of a copy that the client holds.')] : []),
    ...(!isRead && onMember
      ? [parameter('header', 'If-Match', TEXT, 'Writes only if the record still has this `ETag`.')]
      : []),
    ...(isRead ? [] : [parameter('header', 'Idempotency-Key', TEXT, 'A repeat with this key gets the first answer.')]),
  ]
}
