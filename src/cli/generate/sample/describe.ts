import type { Convention } from '../../../conventions/convention.js'
import { jsonApi } from '../../../conventions/json-api/index.js'
import { odata } from '../../../conventions/odata/index.js'
import { AttributeType } from '../../../definition/attribute-type.js'
import { DecodeError } from '../../../errors/index.js'
import type { FormatName } from '../../../formats/format.js'
import { pluralize } from '../../../formats/inflection.js'
import { mapValues, own, type Plain } from '../../../formats/plain.js'
import { scalarText } from '../../../formats/scalar.js'
import type { Reply } from '../../../http/types.js'
import { listIn, recordIn } from '../../../model/query/replies.js'
import { type RecordClass, SETUP } from '../../../model/record/setup.js'
import { site } from '../../../model/site.js'
import { wordsOf } from '../../names.js'
import type { Inferred, Plan } from '../plan.js'
import type { Body } from './body.js'
import { inferAttributes } from './infer.js'
import type { Found } from './locate.js'

/** Stands for the API in a model that was made from a file. */
export const PLACEHOLDER_URL = 'https://api.example.com'

const KEPT_BY_SERVER = /^((created|updated|modified|inserted)(_at|_on)?|last_modified|lock_version)$/
const NATURAL_KEYS = ['slug', 'sku', 'key', 'code']

type Described = Pick<Plan, 'attributes' | 'primaryKey'>
type Draft = Pick<Plan, 'name' | 'collection' | 'singleton'>

/** The primary key as the API spells it. */
export const wireKeyOf = ({ primaryKey, attributes }: Described): string | undefined =>
  primaryKey && (attributes[primaryKey]?.from ?? primaryKey)

/** Whether each record names its own URL in this collection, as a hyperlinked one of Django REST framework does. */
const areHyperlinked = (
  records: Plain[],
  { name, collection = pluralize(name) }: Draft,
  { urlOf }: Convention,
): boolean => records.every((record) => urlOf?.(record)?.includes(`/${collection}/`))

function keyAmong(types: Plan['attributes'], records: Plain[], model: string): string | undefined {
  const identifies = (name: string): boolean => {
    const ids = records.map((record) => scalarText(own(record, types[name]?.from ?? name)))
    return ids.every(Boolean) && new Set(ids).size === ids.length
  }
  const candidates = ['id', `${wordsOf(model)}_id`, 'uuid', 'guid', ...NATURAL_KEYS].flatMap((words) =>
    Object.keys(types).filter((name) => wordsOf(name) === words),
  )
  return Object.hasOwn(types, 'id') ? 'id' : candidates.find(identifies)
}

/** The attributes of these records, and the one that identifies them. */
export function describeRecords(records: Plain[], format: FormatName, draft: Draft, convention: Convention): Described {
  const inferred = Object.entries(inferAttributes(records, format))
  // OData's annotations, such as `@odata.etag`, are about a record and no part of it.
  const types = Object.fromEntries(inferred.filter(([, { from }]) => convention !== odata || !from?.includes('@')))
  const isLinked = areHyperlinked(records, draft, convention)
  const primaryKey = isLinked ? 'id' : keyAmong(types, records, draft.name)
  const attributes = mapValues(types, (type, name): Inferred => {
    // A natural key is chosen by whoever creates the record, so it must be sent.
    if (name === primaryKey) return { ...type, readonly: !NATURAL_KEYS.includes(wordsOf(name)) }
    // A create must name the resource type, which need not be spelt as the collection is.
    if (convention === jsonApi && name === 'type' && records.every((record) => record.type === records[0]?.type))
      return { ...type, default: records[0]?.type }
    return { ...type, readonly: KEPT_BY_SERVER.test(wordsOf(name)) || (isLinked && name === 'url') }
  })
  return { attributes, primaryKey }
}

/**
 * Reads the body as the printed model will. It gives the `envelope` option that makes the model find the same records,
 * or none where it does so by itself, and those records as its convention presents them.
 */
export function readAsModel(
  draft: Draft,
  convention: Convention,
  { data, format }: Body,
  found: Found,
): { envelope: string | undefined; records: Plain[] } {
  const reply: Reply = { status: 200, headers: new Headers(), url: PLACEHOLDER_URL, data }
  const { name, collection, singleton } = draft
  const { attributes, primaryKey } = describeRecords(found.records, format, draft, convention)
  // A resource object's members are not the record's, so they are left undeclared.
  const declared = convention === jsonApi ? {} : mapValues(attributes, (spec) => new AttributeType(spec))
  const makesCopies = Boolean(convention.readRecord ?? convention.adapt ?? convention.urlOf)
  for (const envelope of [undefined, found.path.join('.') || undefined]) {
    const api = site(PLACEHOLDER_URL, { convention, format, envelope })
    const model = api.model(name, { collection, singleton, primaryKey, attributes: declared })
    const setup = (model as unknown as RecordClass)[SETUP]
    try {
      const records = found.single ? [recordIn(setup, reply)] : listIn(setup, reply).raws
      const areTheSame = makesCopies || records.every((raw, at) => raw === found.records[at])
      if (records.length === found.records.length && areTheSame) return { envelope, records }
    } catch (error) {
      if (!(error instanceof DecodeError) || error.message.includes('convention option')) throw error
    }
  }
  throw new Error(`a model named ${name} would not find its records; try another --name or --envelope`)
}
