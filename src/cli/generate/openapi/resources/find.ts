import type { Context } from '../context.js'
import type { Operation } from '../read/operations.js'
import { sharedOf } from '../schemas/schema.js'
import { addWrites, operationAt, type Resource, readFields } from './actions.js'
import { hasIdentifier, isLike, isUntyped, type Located, listIn, recordAt, recordIn } from './bodies.js'
import { keyOf } from './key.js'
import { chainOf, isKey, isNamespace, isUnder, isWord, type PathNode, paramsOf, pathTo, wordsOf } from './paths.js'

/** A list at a path of its own, whose records are those of another resource: `/authors/{id}/books`. */
export interface View {
  list: Resource
  of: Resource
}

export interface Resources {
  resources: Resource[]
  views: View[]
  /** The resource that each collection or singleton belongs to. */
  byNode: Map<PathNode, Resource>
}

function blank(node: PathNode, parent: Resource | undefined): Resource {
  const word = wordsOf(chainOf(node)).at(-1) ?? ''
  return {
    node,
    parent,
    word,
    member: undefined,
    singleton: false,
    actions: {},
    list: undefined,
    record: undefined,
    written: {},
  }
}

/** The one record that a GET answers with, unless it answers with a list. */
const singleIn = (context: Context, get: Operation | undefined, word: string): Located | undefined =>
  get && !listIn(context, get, word) ? recordIn(context, get.reply, word) : undefined

/** Whether a path is a part of its parent, as `/pods/{name}/status` is, and answers with the parent's record. */
function isOfParent(context: Context, get: Operation, parent: Resource | undefined): boolean {
  const shared = sharedOf(recordAt(context, get.reply, parent?.record?.path ?? [])?.type)
  return shared !== undefined && shared === sharedOf(parent?.record?.type)
}

function collectionAt(context: Context, node: PathNode, parent: Resource | undefined): Resource | undefined {
  const resource = blank(node, parent)
  const { word, actions } = resource
  const member = [...node.children.values()].find(isKey)
  const isTaken = node === parent?.member
  const [index, show] = [isTaken ? undefined : operationAt(node, 'GET'), operationAt(member, 'GET')]
  const record = singleIn(context, show, word)
  const found = index && !isOfParent(context, index, parent) && listIn(context, index, word, record)
  const list = found && (!record || isLike(found.fields, record.fields)) ? found : undefined
  // With no schemas, the shape of the paths alone says that this is a collection.
  const isBareIndex = index && show && isUntyped(context, index.reply)
  const isBareShow = show && !show.hasNoReply && (list || isBareIndex) && isUntyped(context, show.reply)
  if (list || isBareIndex) actions.index = index
  if (record || isBareShow) actions.show = show
  if (!actions.show && (!isWord(node) || isNamespace(node))) return undefined
  if (!actions.show && !actions.index && !(member?.operations.length && operationAt(node, 'POST'))) return undefined
  Object.assign(resource, { member, list, record })
  addWrites(context, resource)
  if (isTaken) {
    delete actions.create
    delete resource.written.create
  }
  // A lone GET whose answer does not hold its own key is a lookup, not a record.
  if (Object.keys(actions).length === 1 && actions.show && keyOf(context, resource)?.isUndeclared) return undefined
  return actions.show || actions.index || (actions.create && resource.record) ? resource : undefined
}

function singletonAt(context: Context, node: PathNode, parent: Resource | undefined): Resource | undefined {
  if (!isWord(node) || isNamespace(node)) return undefined
  const resource = { ...blank(node, parent), singleton: true }
  const show = operationAt(node, 'GET')
  const record = singleIn(context, show, resource.word)
  if (!show || !record || isOfParent(context, show, parent)) return undefined
  resource.record = record
  resource.actions.show = show
  addWrites(context, resource)
  // A lone GET reads better as a method or a function.
  return resource.actions.update || (!parent && hasIdentifier(record.fields) && node.children.size > 0)
    ? resource
    : undefined
}

function walk(context: Context, node: PathNode, parent: Resource | undefined, found: Resource[]): void {
  if (pathTo(node).includes('{')) return
  const collection = collectionAt(context, node, parent)
  const singleton = collection?.actions.index ? undefined : singletonAt(context, node, parent)
  const resource = singleton ?? collection
  if (resource) found.push(resource)
  for (const child of node.children.values()) walk(context, child, resource ?? parent, found)
}

const isTopLevel = ({ node, singleton, actions }: Resource): boolean =>
  !singleton && actions.show !== undefined && paramsOf(node).length === 0

/** Joins `/posts/{id}/comments` to `/comments/{id}`, where `/comments` itself is no collection. */
function joinShallow(resources: Resource[]): Map<Resource, Resource> {
  const joined = new Map<Resource, Resource>()
  for (const top of resources.filter((one) => isTopLevel(one) && !one.actions.index && !one.actions.create)) {
    const [nested, another] = resources.filter(
      (one) =>
        one.word === top.word &&
        one.list &&
        one.actions.create &&
        !one.member &&
        paramsOf(one.node).length > 0 &&
        String(one.record?.path ?? top.record?.path) === String(top.record?.path) &&
        (!top.actions.update || String(one.written.create?.path) === String(top.written.update?.path)) &&
        isLike(one.list.fields, readFields(top)),
    )
    if (!nested || another) continue
    Object.assign(nested, { member: top.member, record: top.record })
    Object.assign(nested.actions, top.actions)
    Object.assign(nested.written, top.written)
    joined.set(top, nested)
  }
  return joined
}

/** Whether a parent's record gives all the parameters of a path below it. */
export function isFilledBy(node: PathNode, parent: Resource | undefined): parent is Resource {
  const own = parent?.singleton ? parent.node : parent?.member
  return own !== undefined && isUnder(node, own) && paramsOf(node).length === paramsOf(own).length
}

function viewOf(list: Resource, resources: Resource[]): View | undefined {
  const shared = sharedOf(list.list?.type)
  if (!shared || Object.keys(list.actions).length > 1 || resources.some(({ parent }) => parent === list))
    return undefined
  const isReachable =
    paramsOf(list.node).length === 0 || (isFilledBy(list.node, list.parent) && list.parent.actions.show)
  const holders = resources.filter(
    (one) => isTopLevel(one) && [one.record, one.list].some((at) => sharedOf(at?.type) === shared),
  )
  // Where two resources have one schema, as cats and dogs may, the list's records could be either's.
  return isReachable && holders.length === 1 ? { list, of: holders[0] as Resource } : undefined
}

/** Groups the document's paths into resources. */
export function findResources(context: Context): Resources {
  const all: Resource[] = []
  walk(context, context.tree.root, undefined, all)
  const joined = joinShallow(all)
  for (const one of all) one.parent = (one.parent && joined.get(one.parent)) ?? one.parent
  const kept = all.filter((one) => !joined.has(one))
  const views = kept.flatMap((one) => viewOf(one, kept) ?? [])
  const isView = new Set(views.map(({ list }) => list))
  const byNode = new Map(all.filter((one) => !isView.has(one)).map((one) => [one.node, joined.get(one) ?? one]))
  return { resources: kept.filter((one) => !isView.has(one)), views, byNode }
}

/** The resource whose path is this one's with one word left out, as `/watch/pods` is of `/pods`. */
function beside(node: PathNode, root: PathNode, byNode: Resources['byNode']): Resource | undefined {
  const chain = chainOf(node)
  for (const left of chain.slice(0, -1).filter(isWord)) {
    const steps = chain.filter((step) => step !== left)
    const end = steps.reduce((at: PathNode | undefined, { step }) => at?.children.get(step), root)
    const found = end && (byNode.get(end) ?? (isKey(end) && end.parent ? byNode.get(end.parent) : undefined))
    if (found && !isKey(steps[chain.indexOf(left)] as PathNode)) return found
  }
  return undefined
}

/** The resource that an operation is a method of, and whether it is a method of one record. */
export function ownerOf(
  { tree }: Context,
  { byNode }: Resources,
  operation: Operation,
): [Resource, boolean] | undefined {
  const node = tree.nodeOf(operation)
  const nearest = chainOf(node)
    .flatMap((step) => byNode.get(step) ?? [])
    .at(-1)
  const owner = nearest ?? beside(node, tree.root, byNode)
  if (!owner) return undefined
  // A record that cannot be found is no good as a receiver, so its parent's takes the method.
  for (let at: Resource | undefined = owner; at; at = at.actions.show ? undefined : at.parent)
    if (at.actions.show && isUnder(node, at.member)) return [at, true]
  return [owner, false]
}
