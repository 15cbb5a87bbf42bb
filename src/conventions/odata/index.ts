import type { Id, Params } from '../../definition/types.js'
import { DecodeError, type Messages } from '../../errors/index.js'
import { isPlain } from '../../formats/plain.js'
import { percentEncode } from '../../formats/query-write.js'
import { readInteger } from '../../formats/scalar.js'
import type { Reply } from '../../http/types.js'
import type { ApiBody, Convention, ListQuery, ListReply, ModelInfo, RecordData, Write } from '../convention.js'
import { expandOf, filterOf, literal, propertyPath } from './filter.js'

/** The key's name on the server, for each model that left `primaryKey` at `id` and was answered with `ID` or `Id`. */
const serverKeys = new WeakMap<ModelInfo, string>()

const serverName = (name: string, model: ModelInfo): string => (name === model.key && serverKeys.get(model)) || name

/** Control information. OData 4.01 may leave the `odata.` out of its name. */
const control = (data: RecordData, name: string): ApiBody => data[`@odata.${name}`] ?? data[`@${name}`]

function keyPath(id: Id, model: ModelInfo): string {
  const { type } = model.attribute(serverName(model.key, model)) ?? model.attribute(model.key) ?? {}
  return `(${percentEncode(literal(id, type)).replaceAll('%27', "'")})`
}

function keyInPath(segment: string): Id | undefined {
  // A key of several properties is no id.
  const key = /^[^(]*\((?:\w+=)?('(?:[^']|'')*'|[^,']+)\)$/.exec(segment)?.[1]
  if (key === undefined) return undefined
  return /^'.*'$/s.test(key) ? key.slice(1, -1).replaceAll("''", "'") : (readInteger(key) ?? key)
}

function listParams({ params, include, count }: ListQuery, model: ModelInfo): Params {
  const entries = Object.entries(params)
  // System options start with `$`, and parameter aliases with `@`. Every other param is a property to compare.
  const isOption = ([name]: [string, unknown]): boolean => /^[$@]/.test(name)
  const options = Object.fromEntries(
    entries.filter(isOption).map(([name, value]) => [name, Array.isArray(value) ? value.join(',') : value]),
  )
  const values = entries.filter((entry) => !isOption(entry)).map(([name, value]) => [serverName(name, model), value])
  const $filter = filterOf(Object.fromEntries(values), options.$filter, model)
  const $expand = [options.$expand, expandOf(include.map(propertyPath))].filter(Boolean).join(',')
  // A count leaves `$top` and `$skip` out of account, so a slice is counted by reading it.
  const counts = count && options.$top === undefined && options.$skip === undefined
  return {
    ...options,
    ...($filter && { $filter }),
    ...($expand && { $expand }),
    ...(counts && { $count: true, $top: 0 }),
  }
}

function readList({ data, url }: Reply<ApiBody>): ListReply {
  // Any other kind of API has ignored the `$filter`, so its list would hold the wrong records.
  if (!Array.isArray(data?.value))
    throw new DecodeError('the body has no list under value, so this is no OData 4 reply; check the convention option')
  const { value: records, ...meta } = data
  const [link, context = '', count] = ['nextLink', 'context', 'count'].map((name) => control(meta, name))
  // A relative link is relative to the context URL, which may itself be relative to the request's.
  const base = URL.canParse(context, url) ? new URL(context, url).href : url
  const next = link ? (URL.canParse(link, base) ? new URL(link, base).href : link) : null
  return { records, meta, total: count === undefined ? undefined : Number(count), next }
}

function adapt(given: RecordData, model: ModelInfo): RecordData {
  const key = Object.hasOwn(given, model.key) ? undefined : ['ID', 'Id'].find((name) => Object.hasOwn(given, name))
  if (key && model.key === 'id') serverKeys.set(model, key)
  const data = model.merge(key && model.key === 'id' ? { id: given[key] } : {}, given)
  for (const name of Object.keys(data)) {
    const [, property, term] = /^(.*)@(?:odata\.)?(context|nextLink)$/.exec(name) ?? []
    if (term) delete data[name]
    // An expanded list that the server cut short is dropped, so that the association loads all of it.
    if (property && term === 'nextLink') delete data[property]
  }
  return data
}

const isReference = (value: unknown): value is RecordData =>
  isPlain(value) && Object.keys(value).length === 1 && '@id' in value

/** Control information that only a server sends. */
const FROM_SERVER = /^@(odata\.)?(etag|id|editLink|readLink|context)$/

/** An entity as it is written, with the entities that are nested in it. */
function entity(data: RecordData): RecordData {
  const members = Object.entries(data).flatMap(([name, value]) => {
    const each = (write: (item: ApiBody) => unknown): unknown =>
      Array.isArray(value) ? value.map(write) : write(value)
    const items = [value].flat()
    if (items.length > 0 && items.every(isReference)) return [[`${name}@odata.bind`, each((item) => item['@id'])]]
    // `adapt` added this `id`, and the server does not know it.
    const isAlias = name === 'id' && value === (data.ID ?? data.Id)
    return isAlias || FROM_SERVER.test(name) ? [] : [[name, each((item) => (isPlain(item) ? entity(item) : item))]]
  })
  return Object.fromEntries(members)
}

function writeBody({ data, id, stored }: Write, model: ModelInfo): RecordData {
  const key = serverName(model.key, model)
  const { [model.key]: given, ...body } = data
  // A `dup` has lost its `id`, but still has the key of its original under the server's name.
  if (id === undefined && body[key] === stored[key]) delete body[key]
  return entity(given === undefined ? body : { ...body, [key]: given })
}

/** The messages of an error that has a `target`. One with none is about the request, not the record. */
function parseErrors(body: ApiBody): Messages | undefined {
  const { details } = body.error
  const problems: RecordData[] = details?.length > 0 ? details : [body.error]
  const found = new Map<string, string[]>()
  for (const { target = body.error.target, message } of problems) {
    const path = /^[^$]/.test(target ?? '') ? target.replace(/\[(\d+)\]/g, '.$1').replaceAll('/', '.') : 'base'
    found.set(path, [...(found.get(path) ?? []), String(message)])
  }
  return [...found.keys()].some((path) => path !== 'base') ? Object.fromEntries(found) : undefined
}

/**
 * OData 4: `/Books(1)`, bare records, PATCH and 400. `where({ author })` is a `$filter`, `include` is `$expand`, and a
 * record that has an ETag sends it as `If-Match`.
 * @example site('https://example.com/odata', { convention: odata }).model('book', { collection: 'Books' })
 */
export const odata: Convention = {
  name: 'odata',
  suffix: false,
  root: false,
  update: 'patch',
  arrays: 'comma',
  invalid: [400],
  associations: 'path',
  foreignKey: (association) => `${association}_ID`,
  keyPath,
  keyInPath,
  listParams,
  batchParams: (name, ids) => ({ [name]: ids }),
  readList,
  // An association that has no record answers with no content.
  readRecord: ({ status }) => (status === 204 ? null : undefined),
  adapt,
  writeBody,
  writeReference: ({ id }, model) => ({ '@id': model.collection + keyPath(id, model) }),
  // The header is the later of the two where an update was answered with no body.
  etagOf: ({ data, header, isAsked }) =>
    isAsked || control(data, 'etag') ? (header ?? control(data, 'etag')) : undefined,
  parseErrors,
}
