import { DecodeError } from '../../errors/index.js'
import { singularize } from '../../formats/inflection.js'
import { isPlain, put } from '../../formats/plain.js'
import type { Reply } from '../../http/types.js'
import type { ApiBody, ListReply, ModelInfo, RecordData } from '../convention.js'
import { isIdentifier, learn, noteRelationship, schemaOf } from './schema.js'

/** The relationships to embed, each with those to embed below it. */
type Includes = Map<string, Includes>

const identify = ({ type, id }: RecordData): string => `${type}/${id}`
const isResource = (value: unknown): value is RecordData => isPlain(value) && typeof value.type === 'string'
const membersOf = (value: unknown): RecordData => (isPlain(value) ? value : {})

function notJsonApi(what: string): DecodeError {
  return new DecodeError(`${what}, so this is no JSON:API document; check the convention option`)
}

/** What the request asked to include. Relationships run in circles, so only those paths are embedded. */
function includesIn(url: string): Includes | undefined {
  const paths = new URL(url).searchParams.get('include')?.split(',')
  const root: Includes = new Map()
  for (const path of paths ?? [])
    path.split('.').reduce((level, name) => level.get(name) ?? (level.set(name, new Map()).get(name) as Includes), root)
  return paths && root
}

/** Gives a function from a resource object of this reply to a flat record. */
function flattener(
  { data: document, url, status }: Reply<ApiBody>,
  model: ModelInfo,
): (resource: unknown) => RecordData {
  const asked = includesIn(url)
  const resources = [document.included, asked && document.data].flat().filter(isResource)
  const byIdentity = new Map(resources.map((resource) => [identify(resource), resource]))

  /** With no `includes`, the server chose what to include, and one level is embedded. */
  const flatten = (resource: RecordData, includes: Includes | undefined): RecordData => {
    const related: RecordData = {}
    for (const [name, relationship] of Object.entries(membersOf(resource.relationships))) {
      const linkage = relationship?.data
      const below = includes ? includes.get(name) : new Map()
      const embed = (identifier: RecordData): RecordData => {
        const found = below && byIdentity.get(identify(membersOf(identifier)))
        return found ? flatten(found, below) : { id: identifier?.id, type: identifier?.type }
      }
      if (linkage !== undefined)
        put(related, name, Array.isArray(linkage) ? linkage.map(embed) : linkage && embed(linkage))
    }
    return model.merge({ id: resource.id, type: resource.type }, membersOf(resource.attributes), related)
  }

  return (resource) => {
    if (!isResource(resource)) throw notJsonApi('a record has no type')
    // A 202 holds the job that will do a write.
    if (status !== 202) learn(model, resource)
    return flatten(resource, asked)
  }
}

/** Adds the ids of relationships that the model declares as ids: `author`, `author_id`, `authorId` or `tag_ids`. */
export function adapt(record: RecordData, model: ModelInfo): RecordData {
  const schema = schemaOf(model)
  const added: RecordData = {}
  for (const [name, value] of Object.entries(record)) {
    const items: ApiBody[] = [value ?? []].flat()
    if (schema.attributes.has(name) || !items.every(isIdentifier)) continue
    if (items[0]) noteRelationship(schema, name, items[0].type)
    const isMany = Array.isArray(value)
    const ids = isMany ? items.map((item) => item.id) : (value?.id ?? null)
    for (const key of isMany ? [`${singularize(name)}_ids`, `${singularize(name)}Ids`] : [`${name}_id`, `${name}Id`])
      if (model.attribute(key) && !Object.hasOwn(record, key)) put(added, key, ids)
    if (!/^(object|array|json)$/.test(model.attribute(name)?.type ?? 'json')) put(added, name, ids)
  }
  return Object.keys(added).length > 0 ? model.merge(record, added) : record
}

export function readRecord(reply: Reply<ApiBody>, model: ModelInfo): RecordData | null | undefined {
  const { data: document } = reply
  if (document === undefined || Array.isArray(document?.data)) return undefined
  if (document?.data) return flattener(reply, model)(document.data)
  // An empty to-one relationship has `data: null`, and the answer to an update may have `meta` alone.
  if (document?.data === null || document?.meta) return null
  throw notJsonApi('the body has no data')
}

export function readList(reply: Reply<ApiBody>, model: ModelInfo): ListReply {
  const { data, included: _, ...meta } = membersOf(reply.data)
  if (!Array.isArray(data)) throw notJsonApi('the body has no list under data')
  const { next: link, prev } = membersOf(meta.links)
  const next = (isPlain(link) ? link.href : link) || null
  // The specification leaves a total to `meta`. Some servers count only this page there, which shows on the first one.
  const { count, total = count, record_count: stated = total } = membersOf(meta.meta)
  const isTotal = typeof stated === 'number' && !prev && (next ? stated > data.length : stated >= data.length)
  return {
    records: data.map(flattener(reply, model)),
    meta,
    total: isTotal ? stated : undefined,
    next: next ?? (meta.links && !(isTotal && stated > data.length) ? null : undefined),
  }
}
