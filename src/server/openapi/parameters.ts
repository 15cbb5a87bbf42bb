import type { Field } from '../../definition/shape.js'
import type { Plain } from '../../formats/plain.js'
import { isComparable, OPERATORS } from '../records/conditions.js'
import type { Host } from '../request/host.js'
import type { Endpoint } from '../resources/endpoints.js'
import { LIST_PARAMS, pageSizesOf } from '../resources/list-params.js'
import type { Served } from '../resources/served.js'
import { typeSchema } from './schemas.js'

const TEXT = { type: 'string' }

const parameter = (where: string, name: string, schema: Plain, description?: string): Plain => ({
  name,
  in: where,
  schema,
  description,
})

function pathParameter(served: Served, name: string): Plain {
  const held = served.layout.links.find(({ param }) => param === name)?.name
  const field = name === 'id' ? served.key : served.shape.byName.get(held ?? '')
  return {
    ...parameter('path', name, field ? typeSchema(field, 'request') : TEXT),
    required: true,
    ...(name === 'id' && served.key.wire !== 'id' && { 'x-primary-key': served.key.wire }),
  }
}

/** One value, a list of them, or comparisons such as `priority[gte]=2`. */
function filterParameter(name: string, field: Field): Plain {
  const value = typeSchema(field, 'request')
  const tests = Object.fromEntries(OPERATORS.map((op) => [op, value]))
  const anyOf = [
    value,
    { type: 'array', items: value },
    { type: 'object', properties: tests, additionalProperties: false },
  ]
  const description = `Only records with this value, or with any of several; \`${name}[gte]\` and the like compare.`
  return { ...parameter('query', name, { anyOf }, description), style: 'deepObject', explode: true }
}

function listParameters(host: Host, { shape, options }: Served): Plain[] {
  const sizes = pageSizesOf(host.options, options)
  const fields = shape.fields.filter((field) => !field.spec.writeonly && isComparable(field))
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
    ...fields.filter(({ wire }) => !LIST_PARAMS.includes(wire)).map((field) => filterParameter(field.wire, field)),
  ]
}

export function parametersOf(host: Host, { served, params, route, isStandard, onMember }: Endpoint): Plain[] {
  const isRead = route.method === 'GET'
  const own = (served.options.params ?? []).map((name) => served.shape.wireOf(name))
  const listed = isStandard && route.action === 'index' ? listParameters(host, served) : []
  return [
    ...params.map((name) => pathParameter(served, name)),
    ...listed.filter(({ name }) => !own.includes(name as string)),
    ...own.map((name) => parameter('query', name, TEXT)),
    ...(isRead ? [parameter('header', 'If-None-Match', TEXT, 'The `ETag` of a copy that the client holds.')] : []),
    ...(!isRead && onMember
      ? [parameter('header', 'If-Match', TEXT, 'Writes only if the record still has this `ETag`.')]
      : []),
    ...(isRead ? [] : [parameter('header', 'Idempotency-Key', TEXT, 'A repeat with this key gets the first answer.')]),
  ]
}
