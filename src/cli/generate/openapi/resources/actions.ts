import type { Action } from '../../../../conventions/convention.js'
import type { Context } from '../context.js'
import type { Operation } from '../read/operations.js'
import { fieldsOf, membersOf, type SchemaFields, sharedOf } from '../schemas/schema.js'
import { isUntyped, type Located, recordAt, recordIn, typeOf } from './bodies.js'
import type { PathNode } from './paths.js'

/** Paths that together list, read and write one kind of record. */
export interface Resource {
  /** Of the collection, or of the singleton. */
  node: PathNode
  /** Of one record of the collection. */
  member: PathNode | undefined
  /** The last word of its path, in snake case. */
  word: string
  singleton: boolean
  parent: Resource | undefined
  actions: Partial<Record<Action, Operation>>
  list: Located | undefined
  record: Located | undefined
  /** What a create and an update send. */
  written: { create?: Located | undefined; update?: Located | undefined }
}

const RECEIPT = /^(status|success|ok|message|code)$/

/** The operation with this verb that a model's action could call. */
export const operationAt = (node: PathNode | undefined, verb: string): Operation | undefined =>
  node?.operations.find((operation) => operation.verb === verb && !operation.isVariant)

/** Every field that a reply is known to give a record. */
export const readFields = ({ list, record }: Resource): SchemaFields => ({ ...list?.fields, ...record?.fields })

/**
 * Whether a write's reply can be taken for the record. One that holds something else, such as a job, would give the
 * record another's id, so that write becomes a method.
 */
function answersWithRecord(context: Context, resource: Resource, { reply }: Operation): boolean {
  if (isUntyped(context, reply)) return true
  const found = resource.record
    ? recordAt(context, reply, resource.record.path)
    : recordIn(context, reply, resource.word)
  if (!found) return false
  const known = readFields(resource)
  const isReceipt = found.path.length === 0 && Object.keys(found.fields).every((name) => RECEIPT.test(name))
  const isRecord = (fields: SchemaFields | undefined): boolean => {
    const names = Object.keys(fields ?? {})
    return names.filter((name) => Object.hasOwn(known, name)).length * 2 > names.length
  }
  return isReceipt || Object.keys(known).length === 0 || membersOf(found.type).some(({ fields }) => isRecord(fields))
}

/** The attributes in a write's body, which may be wrapped in one key. */
function writtenBy(context: Context, resource: Resource, { body }: Operation): Located | undefined {
  const found = recordIn(context, body, resource.word)
  const [root, deeper] = found?.path ?? []
  if (root === undefined) return found
  const isWrapper = Object.keys(fieldsOf(typeOf(context, body)) ?? {}).length === 1 || context.convention === 'jsonApi'
  if (!isWrapper || Object.hasOwn(readFields(resource), root)) return recordAt(context, body, [])
  return deeper === undefined ? found : recordAt(context, body, [root])
}

function canSave(context: Context, resource: Resource, operation: Operation | undefined): operation is Operation {
  if (!operation || !answersWithRecord(context, resource, operation)) return false
  const { body } = operation
  if (!body) return true
  const isData = (body.encoding === 'json' && !/json-patch/.test(body.mediaType)) || body.encoding === 'form'
  return isData && (isUntyped(context, body) || writtenBy(context, resource, operation) !== undefined)
}

function findUpdate(context: Context, resource: Resource): Operation | undefined {
  const { node, member, singleton, actions, written, record } = resource
  const at = singleton ? node : member
  const { create } = actions
  // One model has one encoding and one root, for both kinds of write.
  const fits = (operation: Operation | undefined): operation is Operation =>
    canSave(context, resource, operation) &&
    operation.body !== undefined &&
    (!create?.body ||
      (operation.body.encoding === create.body.encoding &&
        String(writtenBy(context, resource, operation)?.path ?? '') === String(written.create?.path ?? '')))
  const [patch, put, post] = ['PATCH', 'PUT', 'POST'].map((verb) => [operationAt(at, verb)].find(fits))
  if (patch && (!put || !isUntyped(context, patch.body))) return patch
  if (put) return put
  if (post && (/update|edit|modify/i.test(`${post.id} ${post.doc}`) || (!singleton && !isUntyped(context, post.reply))))
    return post
  // Some APIs take an update at the collection, with the id in the body.
  const whole = [operationAt(node, 'PUT')].find(fits)
  const shared = sharedOf(record?.type)
  return whole && shared && shared === sharedOf(writtenBy(context, resource, whole)?.type) ? whole : undefined
}

/** Finds the operations that create, update and destroy a resource's records. */
export function addWrites(context: Context, resource: Resource): void {
  const { node, member, singleton, actions, written, word } = resource
  const create = operationAt(node, 'POST')
  const updatesSingleton = singleton && /update|edit|modify/i.test(`${create?.id} ${create?.doc}`)
  if (!updatesSingleton && canSave(context, resource, create) && (create.body || !isUntyped(context, create.reply))) {
    actions.create = create
    written.create = writtenBy(context, resource, create)
    resource.record ??= recordIn(context, create.reply, word)
  }
  const update = findUpdate(context, resource)
  if (update) {
    actions.update = update
    written.update = writtenBy(context, resource, update)
    resource.record ??= recordIn(context, update.reply, word)
  }
  const destroy = operationAt(singleton ? node : member, 'DELETE')
  if (destroy && !destroy.body?.required) actions.destroy = destroy
}
