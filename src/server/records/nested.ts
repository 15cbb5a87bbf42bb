// Children that are saved with their parent, as `lines_attributes`.

import { paramNames } from '../../definition/path.js'
import { Errors, ForbiddenAccess, ResourceInvalid } from '../../errors/index.js'
import type { Plain } from '../../formats/plain.js'
import { isPlain, own } from '../../formats/plain.js'
import { readBoolean, scalarText } from '../../formats/scalar.js'
import type { Relation } from '../resources/relations.js'
import { nestedName, obstacleTo, relationsOf } from '../resources/relations.js'
import type { Served } from '../resources/served.js'
import type { ActionName } from '../resources/types.js'
import { giveWay } from '../store/batches.js'
import type { Condition, Row } from '../store/store.js'
import type { Collection } from './collection.js'
import { comparand, keyFor } from './conditions.js'
import { conflictErrors, setConflictErrors } from './conflicts.js'
import { forbidden, isAuthorized } from './context.js'
import type { Include } from './includes.js'
import { merged } from './includes.js'
import { spellingsOf } from './key-spellings.js'
import { lockReferred } from './lock-order.js'
import { locateAsked, prefixOf, reachable, readReachable, requireUser, unlessRefused } from './reach.js'
import { under } from './scope.js'
import { MAX_MESSAGES } from './validate.js'
import { checkVersion, newValues } from './writes.js'

const MAX_CHILDREN = 1000

/** The children that one save has for one relation. */
export interface NestedChildren {
  readonly relation: Relation
  readonly items: readonly unknown[]
}

/** How many children a list has, with those that are nested in them. */
function countIn({ target }: Relation, items: unknown): number {
  if (!Array.isArray(items)) return 0
  let count = items.length
  for (const below of relationsOf(target).nested)
    for (const item of items) if (isPlain(item)) count += countIn(below, own(item, nestedName(below)))
  return count
}

/** Takes the nested children out of a record's values. */
export function splitNested(served: Served, given: Plain): [own: Plain, NestedChildren[]] {
  if (!served.options.nested || !isPlain(given)) return [given, []]
  const rest = { ...given }
  const lists = relationsOf(served).nested.flatMap((relation) => {
    const items = own(rest, nestedName(relation)) ?? undefined
    delete rest[nestedName(relation)]
    if (items === undefined) return []
    if (!Array.isArray(items)) throw new ResourceInvalid({ [relation.name]: 'is not a list' })
    if (countIn(relation, items) > MAX_CHILDREN)
      throw new ResourceInvalid({ [relation.name]: `are too many for one save (maximum is ${MAX_CHILDREN})` })
    return [{ relation, items }]
  })
  return [rest, lists]
}

/** What a child's `_destroy` says; nothing where it is not a boolean. A form may send a blank. */
function destroyFlag(item: Plain): boolean | undefined {
  const text = scalarText(own(item, '_destroy') ?? '')
  return text === undefined ? undefined : text !== '' && readBoolean(text)
}

const isDestroyed = (item: unknown): boolean => isPlain(item) && destroyFlag(item) === true

/** A child's key, if it gives one. A form sends a blank for a new child. */
function keyIn({ key }: Served, item: Plain): unknown {
  const id = own(item, key.name) ?? ''
  return id === '' ? undefined : id
}

const isBookkeeping = ({ key, lockVersion }: Served, name: string): boolean => name === key.name || name === lockVersion

/** Adds a child's errors under its place in the list: `lines.1.quantity`. */
function addUnder(all: Errors, { name }: Relation, index: number, errors: Errors): Errors {
  for (const [path, message] of errors.size > 0 ? errors : [['base', 'is not valid'] as const])
    if (all.size < MAX_MESSAGES) all.add(`${name}.${index}.${path}`, message)
  return all
}

/** Whether a direct request would show this child to the user, alone or in a list. */
async function isVisible(all: Collection, relation: Relation, child: Row): Promise<boolean> {
  const { name } = relation.target.key
  const where = [{ name, op: 'eq', value: child[name] } as const]
  for (const action of ['show', 'index'] as const) {
    if (obstacleTo(relation, action)) continue
    const page = await unlessRefused(() => readReachable(all, { action, authorizes: true }, where, 1))
    if (page?.rows.length) return true
  }
  return false
}

/** Writes one child as a direct request by the same user would. Returns it, unless it is gone. */
async function saveChild(
  parents: Collection,
  parent: Row,
  relation: Relation,
  item: unknown,
): Promise<Row | undefined> {
  const { target, targetName, sourceName } = relation
  if (!isPlain(item)) throw new ResourceInvalid({ base: 'is not an object' })
  if (destroyFlag(item) === undefined) throw new ResourceInvalid({ _destroy: 'is not true or false' })
  const { _destroy, ...values } = item
  const { store, caller } = parents.view
  const all = parents.across(target)
  requireUser(all)
  const hasPrefix = paramNames(target.definition.prefix).length > 0
  const prefix = hasPrefix ? [...(await prefixOf(parents, parent)), scalarText(parent[sourceName]) as string] : []
  const spellings = await spellingsOf(relation.source, store, parent[sourceName])
  const link = { [targetName]: spellings.map((key) => comparand(target, targetName, key)) }
  const childrenFor = async (action: ActionName, id?: unknown): Promise<Collection> =>
    under((await locateAsked(all, action, prefix, id, values)).records, link)
  const obstacleFor = (action: ActionName): Error | undefined => {
    const obstacle = caller.isRequest && obstacleTo(relation, action)
    return obstacle ? new ForbiddenAccess(`You may not ${action} ${relation.wire} here: ${obstacle}`) : undefined
  }
  const refusalOf = async (records: Collection, action: ActionName, record?: Row): Promise<Error | undefined> =>
    obstacleFor(action) ?? ((await isAuthorized(records, record)) ? undefined : forbidden(target, action))

  const id = keyIn(target, item)
  const action = isDestroyed(item) ? 'destroy' : 'update'
  if (id !== undefined) {
    // A client names its unchanged children too, which is no write.
    const isUnchanged = action === 'update' && Object.keys(values).every((name) => isBookkeeping(target, name))
    const records = await childrenFor(action, id)
    const record = await unlessRefused(() => records.lookUp(id, action === 'destroy' ? 'delete' : undefined))
    if (record) {
      if (isUnchanged && (await isVisible(all, relation, record))) return undefined
      const refusal = await refusalOf(records, action, record)
      if (!refusal) {
        if (action === 'update') return isUnchanged ? undefined : records.update(id, values)
        checkVersion(target, values, record)
        return records.delete(id).then(() => undefined)
      }
      if (await isVisible(all, relation, record)) throw refusal
    }
    // The same whether the child is missing, another parent's, or hidden from this user.
    if (action === 'destroy' || target.keyFrom !== 'client')
      throw (!isUnchanged && obstacleFor(action)) || new ResourceInvalid({ [target.key.name]: 'must exist' })
  }
  if (action === 'destroy') return undefined
  const records = await childrenFor('create')
  const refusal = await refusalOf(records, 'create')
  if (refusal) throw refusal
  return records.create(values)
}

const savedRelations = new WeakMap<Row, readonly Include[]>()

/** The relations, and theirs in turn, that were saved with this record. */
export const relationsSavedWith = (row: Row): readonly Include[] | undefined => savedRelations.get(row)

export function noteRelationsSaved(row: Row, saved: readonly Include[]): void {
  savedRelations.set(row, saved)
}

/** Where children have callbacks: locks what they refer to, as they are sent and as they are stored. */
async function lockForCallbacks(parents: Collection, parent: Row, { relation, items }: NestedChildren): Promise<void> {
  const { target, targetName, sourceName } = relation
  const { beforeSave, afterSave, beforeDestroy, afterDestroy } = target.options
  if (!(beforeSave ?? afterSave ?? beforeDestroy ?? afterDestroy)) return
  const children = parents.across(target)
  const sent = items.filter(isPlain)
  const keys = sent.map((item) => keyFor(target, keyIn(target, item))).filter((key) => key !== undefined)
  const where: Condition[] = [
    { name: targetName, op: 'eq', value: parent[sourceName] },
    { name: target.key.name, op: 'in', value: keys },
  ]
  const stored = keys.length > 0 ? await children.select({ where, limit: keys.length }) : []
  await lockReferred(children, [...sent, ...stored], targetName)
}

/** Saves each child, in the parent's transaction. Throws `ResourceInvalid` with the faults of all of them. */
export async function saveChildren(
  parents: Collection,
  parent: Row,
  lists: readonly NestedChildren[],
): Promise<Include[]> {
  const errors = new Errors()
  const saved: Include[] = []
  for (const { relation, items } of lists) {
    await lockForCallbacks(parents, parent, { relation, items })
    let includes: Include[] = []
    // Destroyed children go first, so that a new one can take a unique value of theirs.
    const entries = [...items.entries()].sort(([, a], [, b]) => Number(isDestroyed(b)) - Number(isDestroyed(a)))
    for (const [index, item] of entries) {
      try {
        const row = await saveChild(parents, parent, relation, item)
        includes = merged(includes, (row && relationsSavedWith(row)) ?? [])
      } catch (error) {
        const taken = conflictErrors(error)
        if (taken) setConflictErrors(error as object, addUnder(new Errors(), relation, index, taken))
        if (!(error instanceof ResourceInvalid) || error.url !== undefined) throw error
        addUnder(errors, relation, index, error.errors)
      }
      if (index % 20 === 19) await giveWay()
    }
    saved.push({ relation, includes })
  }
  if (errors.size > 0) throw new ResourceInvalid(errors)
  return saved
}

/** What is wrong with the new children of a parent that is refused itself, as far as it shows without a write. */
export async function faultsOfNewChildren(parents: Collection, lists: readonly NestedChildren[]): Promise<Errors> {
  const errors = new Errors()
  for (const { relation, items } of lists) {
    const { target, targetName } = relation
    const scoped = await unlessRefused(() => reachable(parents.across(target), { action: 'index', authorizes: false }))
    if (!scoped) continue
    const fixed = [targetName, ...target.layout.links.map(({ name }) => name)].map((name) => [name, null])
    const forced = { ...scoped.records.view.forced, ...Object.fromEntries(fixed) }
    for (const [index, item] of items.entries()) {
      if (!isPlain(item) || isDestroyed(item) || keyIn(target, item) !== undefined) continue
      const { _destroy, ...values } = item
      try {
        await newValues(target, splitNested(target, values)[0], forced)
      } catch (error) {
        if (!(error instanceof ResourceInvalid)) throw error
        addUnder(errors, relation, index, error.errors)
      }
    }
  }
  return errors
}
