import type { Context } from '../context.js'
import type { Content, Operation } from '../read/operations.js'
import { fieldsOf, membersOf, type Schema, type SchemaFields, typeAt, unionOf } from '../schemas/schema.js'
import { loose, singular } from '../words.js'

/** A record's type, and the keys under which a body holds it or a list of it. */
export interface Located {
  readonly path: readonly string[]
  readonly type: Schema
  readonly fields: SchemaFields
}

// These match a name in lower case with no separators.
const IDENTIFIER = /^(id|[gs]id|uuid)$/
const LIST_KEY = /^(data|results?|items|records|values?|entries|elements|content|rows|list|objects|resources|embedded)$/
const RECORD_KEY = /^(data|result|item|record|value|resource|response|payload)$/
const BESIDE_RECORD =
  /^(meta(data)?|links|included|jsonapi|status(code)?|(is)?success|ok|messages?|msg|errors?|err(or)?(code|msg|message)|warnings?|code|timestamp|(request|trace)id)$/
const BESIDE_LIST =
  /^(total|next|prev|odata|has|incomplete)|pag(e|ing|ination)|limit$|offset|cursor|marker|token$|^((item|result|record|row)s?)?count$|^(start(at|index)?|end|size|max(results)?|(is)?(first|last)|order|sort|self|object|kind|etag|ur[il]|href|apiversion|expand)$/

export const hasIdentifier = (fields: SchemaFields): boolean =>
  Object.keys(fields).some((name) => IDENTIFIER.test(loose(name)))

/** The type of a body that is data, and not text or bytes. */
export const typeOf = ({ schemas }: Context, content: Content | undefined): Schema | undefined =>
  content && content.encoding !== 'text' && content.encoding !== 'bytes' ? schemas.read(content.schema) : undefined

/** Whether the document says nothing of what a body holds, beyond that it may be an object. */
export const isUntyped = (context: Context, content: Content | undefined): boolean =>
  !content || ['json', 'record'].includes(typeOf(context, content)?.kind ?? '')

/** Under JSON:API, a record's attributes stand beside its id. */
function located({ convention }: Context, path: readonly string[], type: Schema | undefined): Located | undefined {
  const fields = fieldsOf(type)
  if (!type || !fields) return undefined
  const attributes = convention === 'jsonApi' && fieldsOf(fields.attributes)
  if (!attributes) return { path, type, fields }
  const flat = { ...(fields.id && { id: fields.id }), ...attributes }
  return { path, type: { kind: 'object', fields: flat }, fields: flat }
}

export const recordAt = (
  context: Context,
  content: Content | undefined,
  path: readonly string[],
): Located | undefined => located(context, path, typeAt(typeOf(context, content), path))

function itemOf(type: Schema): Schema | undefined {
  const items = membersOf(type).flatMap(({ item, kind }) => (kind === 'array' && item ? [item] : []))
  return items.length > 1 ? unionOf(items) : items[0]
}

function findList(context: Context, type: Schema, word: string, path: string[], like?: Located): Located | undefined {
  const item = itemOf(type)
  if (item) return located(context, path, item)
  const fields = fieldsOf(type)
  if (!fields || path.length > 1 || (hasIdentifier(fields) && !like)) return undefined
  const names = Object.keys(fields)
  const others = names.filter((name) => !BESIDE_LIST.test(loose(name)) && !BESIDE_RECORD.test(loose(name)))
  const isNamed = (name: string): boolean => LIST_KEY.test(loose(name)) || loose(name) === loose(word)
  for (const name of [
    ...names.filter(isNamed),
    ...names.filter((one) => !isNamed(one) && !BESIDE_RECORD.test(loose(one))),
  ]) {
    const isAlone = others.every((other) => other === name)
    if (path.length > 0 && !isNamed(name) && names.length > 1 && !like) continue
    if (!like && !isAlone && !(isNamed(name) && others.length <= 3)) continue
    const inner = fields[name] as Schema
    const mayHold = itemOf(inner) || isNamed(name) || RECORD_KEY.test(loose(name))
    const found = mayHold ? findList(context, inner, word, [...path, name], like) : undefined
    if (found && (!like || isAlone || isLike(found.fields, like.fields))) return found
  }
  return undefined
}

/** The list of records in an operation's reply. `like` is a record that the same resource answers with. */
export function listIn(context: Context, { reply }: Operation, word: string, like?: Located): Located | undefined {
  const type = typeOf(context, reply)
  return type && findList(context, type, word, [], like)
}

/** The record in a body: the body itself, or the one object that it wraps. */
export function recordIn(context: Context, content: Content | undefined, word: string): Located | undefined {
  const path: string[] = []
  for (let fields = fieldsOf(typeOf(context, content)); fields && path.length < 2 && !hasIdentifier(fields); ) {
    const [name, ...others] = Object.keys(fields).filter((one) => !BESIDE_RECORD.test(loose(one)))
    const inner: SchemaFields | undefined = name === undefined || others.length > 0 ? undefined : fieldsOf(fields[name])
    if (name === undefined || !inner) break
    const isNamed = RECORD_KEY.test(loose(name)) || loose(name).endsWith(loose(singular(word)))
    if (!isNamed && !hasIdentifier(inner) && !(path.length === 0 && 'name' in inner)) break
    path.push(name)
    fields = inner
  }
  return recordAt(context, content, path)
}

/** Whether two sets of fields describe one kind of record: at least half of the smaller set is in both. */
export function isLike(these: SchemaFields, those: SchemaFields): boolean {
  const [few = [], many = []] = [these, those].map((fields) => Object.keys(fields)).sort((a, b) => a.length - b.length)
  return few.filter((name) => many.includes(name)).length * 2 >= few.length
}
