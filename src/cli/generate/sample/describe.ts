import { AttributeType } from '../../../definition/attribute-type.js'
import { DecodeError } from '../../../errors/index.js'
import type { FormatName } from '../../../formats/format.js'
import { mapValues, own, type Plain } from '../../../formats/plain.js'
import { scalarText } from '../../../formats/scalar.js'
import type { Reply } from '../../../http/types.js'
import { listIn, recordIn } from '../../../model/query/replies.js'
import type { ModelOptions } from '../../../model/record/options.js'
import { type RecordClass, SETUP } from '../../../model/record/setup.js'
import { site } from '../../../model/site.js'
import { wordsOf } from '../../names.js'
import type { Plan } from '../plan.js'
import type { Body } from './body.js'
import { inferAttributes } from './infer.js'
import type { Found } from './locate.js'

/** Stands for the API in a model that was made from a file. */
export const PLACEHOLDER_URL = 'https://api.example.com'

const KEPT_BY_SERVER = /^((created|updated|modified|inserted)(_at|_on)?|last_modified|lock_version)$/
const NATURAL_KEYS = ['slug', 'sku', 'key', 'code']

/** The attributes of these records, and the one that identifies them. */
export function describeRecords(
  records: Plain[],
  format: FormatName,
  model: string,
): Pick<Plan, 'attributes' | 'primaryKey'> {
  const types = inferAttributes(records, format)
  const identifies = (name: string): boolean => {
    const ids = records.map((record) => scalarText(own(record, types[name]?.from ?? name)))
    return ids.every(Boolean) && new Set(ids).size === ids.length
  }
  const candidates = ['id', `${wordsOf(model)}_id`, 'uuid', 'guid', ...NATURAL_KEYS].flatMap((words) =>
    Object.keys(types).filter((name) => wordsOf(name) === words),
  )
  const primaryKey = Object.hasOwn(types, 'id') ? 'id' : candidates.find(identifies)
  const attributes = mapValues(types, (type, name) => {
    // A natural key is chosen by whoever creates the record, so it must be sent.
    const readonly = name === primaryKey ? !NATURAL_KEYS.includes(wordsOf(name)) : KEPT_BY_SERVER.test(wordsOf(name))
    return { ...type, readonly }
  })
  return { attributes, primaryKey }
}

type Draft = Pick<Plan, 'name' | 'collection' | 'singleton' | 'primaryKey' | 'attributes'>

/** The options that the printed model will have, for the client to try. */
function optionsOf({ collection, singleton, primaryKey, attributes }: Draft): ModelOptions {
  return { collection, singleton, primaryKey, attributes: mapValues(attributes, (spec) => new AttributeType(spec)) }
}

/** The `envelope` option that makes the client find these same records: none, where it does so by itself. */
export function envelopeFor(draft: Draft, { data, format }: Body, found: Found): string | undefined {
  const reply: Reply = { status: 200, headers: new Headers(), url: PLACEHOLDER_URL, data }
  for (const envelope of [undefined, found.path.join('.') || undefined]) {
    const model = site(PLACEHOLDER_URL, { format, envelope }).model(draft.name, optionsOf(draft))
    const setup = (model as unknown as RecordClass)[SETUP]
    try {
      const raws = found.single ? [recordIn(setup, reply)] : listIn(setup, reply).raws
      if (raws.length === found.records.length && raws.every((raw, at) => raw === found.records[at])) return envelope
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error
    }
  }
  throw new Error(`a model named ${draft.name} would not find its records; try another --name or --envelope`)
}
