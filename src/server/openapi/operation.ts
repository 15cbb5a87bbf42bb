import { humanize } from '../../errors/index.js'
import type { Plain } from '../../formats/plain.js'
import { hasPages } from '../request/has-pages.js'
import type { Host } from '../request/host.js'
import { type Endpoint, routeNames } from '../resources/endpoints.js'
import { relationsOf } from '../resources/relations.js'
import type { Served } from '../resources/served.js'
import { parametersOf } from './parameters.js'
import type { RecordSchemas } from './relations.js'
import type { NamedTypes } from './schemas.js'

const PROBLEMS: Readonly<Record<number, string>> = {
  400: 'The query or the body cannot be read.',
  401: 'The request has no valid credentials.',
  403: 'The user may not do this.',
  404: 'There is no such record for this user.',
  409: 'A unique value is taken, `lock_version` is stale, or other records stand in the way of a delete.',
  412: 'The record has changed since `If-Match`.',
  429: 'There have been too many requests; see `Retry-After`.',
}

const problem = (description: string): Plain => ({
  description,
  content: { 'application/problem+json': { schema: { $ref: '#/components/schemas/resourcery.Problem' } } },
})

const header = (type: string, description: string): Plain => ({ description, schema: { type } })

const jsonType = ({ options: { version } }: Served): string =>
  version ? `application/json; version=${version}` : 'application/json'

function failures(host: Host, { served, route, params, onMember }: Endpoint): Plain {
  const isWrite = route.method !== 'GET'
  const statuses = [
    400,
    host.authenticators.length > 0 && !served.options.public && 401,
    served.options.authorize && 403,
    (onMember || params.length > 0) && 404,
    isWrite && (route.method !== 'DELETE' || relationsOf(served).dependents.length > 0) && 409,
    isWrite && onMember && 412,
    host.limiter && 429,
  ].filter((status) => typeof status === 'number')
  const invalid = {
    description: 'The record is not valid.',
    content: { 'application/json': { schema: { $ref: '#/components/schemas/resourcery.Errors' } } },
  }
  return {
    ...Object.fromEntries(statuses.map((status) => [status, problem(PROBLEMS[status] as string)])),
    ...(isWrite && { 422: invalid }),
    default: problem('Any other failure.'),
  }
}

function successes(host: Host, { served, route, isStandard }: Endpoint, schemas: RecordSchemas): Plain {
  const { action, method } = route
  const cached = method === 'GET' && { 304: { description: "The client's copy is current." } }
  // What a handler returns is known only once it has run.
  if (!isStandard)
    return {
      '2XX': { description: "The action's result.", content: { [jsonType(served)]: { schema: {} } } },
      ...cached,
    }
  if (action === 'destroy') return { 204: { description: 'It is deleted.' } }
  const record = action === 'new' ? schemas.blank(served) : schemas.reply(served)
  const isList = action === 'index'
  const readable = isList || action === 'show'
  const others = [
    'application/xml',
    'application/hal+json',
    readable && 'application/atom+xml',
    readable && 'text/csv',
    readable && served.options.calendar && 'text/calendar',
    method === 'GET' && hasPages(host, served) && 'text/html',
  ].filter((type) => typeof type === 'string')
  // A generated client would type the reply as any of the listed types, so only JSON is listed.
  const content = { [jsonType(served)]: { schema: isList ? { type: 'array', items: record } : record } }
  const headers = {
    ETag: header('string', 'For `If-None-Match` and `If-Match`.'),
    ...(action === 'create' && { Location: header('string', "The record's URL.") }),
    ...(isList && {
      Link: header('string', 'The next page as `rel="next"`, if there is one.'),
      'X-Total-Count': header('integer', 'With `count=true`.'),
    }),
  }
  const what = isList ? 'One page of records.' : action === 'new' ? "A new record's defaults." : 'The record.'
  const description = `${what} \`Accept\` may also ask for ${others.join(', ')}.`
  return { [action === 'create' ? 201 : 200]: { description, headers, content }, ...cached }
}

const INPUT_NAMES: Readonly<Record<string, string>> = { POST: 'Create', PUT: 'Replace', PATCH: 'Update' }

function requestBody({ served, route: { method }, isStandard }: Endpoint, schemas: RecordSchemas): Plain | undefined {
  const name = INPUT_NAMES[method]
  if (!name) return undefined
  const schema = isStandard ? schemas.input(served, method, name) : { type: 'object' }
  return {
    required: isStandard,
    content: { [jsonType(served)]: { schema }, 'application/x-www-form-urlencoded': { schema } },
  }
}

const VERBS: Readonly<Record<string, string>> = { index: 'list', show: 'get', destroy: 'delete' }

/** `list_tasks`, `replace_task`, `put_priority_task`. */
function idOf({ route: { action, method, name }, isStandard, served }: Endpoint): string {
  if (!isStandard || action === 'new' || action === 'edit') return `${method.toLowerCase()}_${name}`
  if (action === 'create') return `create_${routeNames(served).blank.slice('new_'.length)}`
  return `${VERBS[action] ?? INPUT_NAMES[method]?.toLowerCase()}_${name}`
}

export function operationOf(host: Host, endpoint: Endpoint, schemas: RecordSchemas, named: NamedTypes): Plain {
  const operationId = idOf(endpoint)
  return {
    operationId,
    summary: humanize(operationId),
    tags: [humanize(endpoint.served.plural)],
    parameters: parametersOf(host, endpoint, { direction: 'request', named }),
    requestBody: requestBody(endpoint, schemas),
    responses: { ...successes(host, endpoint, schemas), ...failures(host, endpoint) },
  }
}
