import type { Context } from '../context.js'
import { isScalar, membersOf, type Schema, typeAt } from '../schemas/schema.js'
import { loose, singular, splitWords } from '../words.js'
import { type Resource, readFields } from './actions.js'
import { paramsIn, paramsOf } from './paths.js'

/** The attribute whose value stands in a record's path. */
export interface Key {
  /** By the API's names; `['metadata', 'name']` for a key inside an object. */
  path: string[]
  /** Set where the document leaves it open: what to tell the user. */
  doubt?: string
  /** The record has attributes, and none of them is the key. */
  isUndeclared?: boolean
}

const IDS = ['id', 'gid', 'sid', 'uuid', 'uid', 'guid', 'pk', 'identifier']
/** `login` comes before `name`, which beside a login is only for display. */
const HANDLES = ['slug', 'login', 'username', 'handle', 'key', 'code', 'sha', 'name', 'number']

const isNumeric = (type: Schema): boolean =>
  membersOf(type).every(({ kind }) => kind === 'integer' || kind === 'float' || kind === 'bigint')

export function keyOf({ schemas }: Context, resource: Resource): Key | undefined {
  const { member, actions, word } = resource
  const operation = actions.show ?? actions.destroy ?? actions.update ?? member?.operations[0]
  const param = member && operation && paramsIn(operation.path)[paramsOf(member).length - 1]
  if (!param) return undefined
  const parameter = operation.parameters.find(({ name, place }) => place === 'path' && name === param)
  const fields = readFields(resource)
  if (parameter?.primaryKey)
    return {
      path: Object.hasOwn(fields, parameter.primaryKey) ? [parameter.primaryKey] : parameter.primaryKey.split('.'),
    }
  const scalars = Object.keys(fields).filter((name) => isScalar(fields[name] as Schema))
  // JSON-LD's `@id` is a URL, and `$id` a mark within one body. Of `id` and `_id`, the plain one comes first.
  const named = (wanted: string): string[] =>
    scalars
      .filter((name) => loose(name) === loose(wanted) && !/^[@$]/.test(name))
      .sort((a, b) => Number(a.startsWith('_')) - Number(b.startsWith('_')))

  // `issue_number` is the attribute of that name, or else `number`.
  const words = splitWords(param)
  const [stated] = words.flatMap((_, at) => named(words.slice(at).join('')))
  if (stated !== undefined) return { path: [stated] }
  if (words.at(-1) === 'name' && typeAt(fields.metadata, ['name'])) return { path: ['metadata', 'name'] }

  const saysId = words.some((one) => IDS.includes(one))
  const ids = [...IDS, `${singular(word)}_id`].flatMap(named)
  const wantsNumber = isNumeric(schemas.read(parameter?.schema))
  const fits = (name: string): boolean => isNumeric(fields[name] as Schema) === wantsNumber
  // `{customer}` may be anything that names a customer, but `{username}` is no id.
  const isVague = !HANDLES.some((handle) => words.at(-1)?.endsWith(handle))
  const [guessed] = saysId ? ids : [...(isVague ? ids : []), ...HANDLES.flatMap(named)].filter(fits)
  if (guessed === undefined) {
    const isKnown = scalars.length === 0 || ('url' in fields && param === 'id')
    const path = [saysId && !('id' in fields) ? 'id' : (member.params[0] as string)]
    return isKnown
      ? { path }
      : {
          path,
          isUndeclared: true,
          doubt: `no attribute looks like {${param}}, so only records from find() know their path`,
        }
  }
  return ids.includes(guessed)
    ? { path: [guessed] }
    : { path: [guessed], doubt: `{${param}} is taken to be ${guessed}` }
}
