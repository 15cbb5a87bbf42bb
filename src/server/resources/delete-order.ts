// The order in which a delete honours the references to its record. A child that the same delete removes must not stand
// in its way: a customer's orders go before the addresses that they refer to, in whichever order the two are served.
import type { Reference } from './references.js'
import type { Relations } from './relations.js'
import { relationsOf } from './relations.js'
import type { Served } from './served.js'

/** A resource, and those that deleting its records cascades to. */
function cascadeFrom(served: Served): Served[] {
  const reached = new Set([served])
  for (const parent of reached)
    for (const { child, onDelete } of relationsOf(parent).dependents) if (onDelete === 'cascade') reached.add(child)
  return [...reached]
}

const deletedBy = ({ child, onDelete }: Reference): Served[] => (onDelete === 'cascade' ? cascadeFrom(child) : [])

/** The resources whose records can make this step refuse the delete. */
const obstaclesOf = (step: Reference): Served[] =>
  [step, ...deletedBy(step).flatMap((served) => relationsOf(served).dependents)]
    .filter(({ onDelete }) => onDelete === 'restrict')
    .map(({ child }) => child)

function clearsWay(first: Reference, second: Reference): boolean {
  const tables = new Set(deletedBy(first).map(({ tableName }) => tableName))
  return first !== second && obstaclesOf(second).some(({ tableName }) => tables.has(tableName))
}

function ordered(dependents: readonly Reference[]): Reference[] {
  // Restrictions come as early as they can, so that a refused delete does little work.
  const waiting = dependents.toSorted((a, b) => Number(b.onDelete === 'restrict') - Number(a.onDelete === 'restrict'))
  const steps: Reference[] = []
  while (waiting.length > 0) {
    const free = waiting.findIndex((step) => !waiting.some((other) => clearsWay(other, step)))
    // Where cascades stand in each other's way, any of them may start.
    steps.push(...waiting.splice(free >= 0 ? free : waiting.findIndex(({ onDelete }) => onDelete === 'cascade'), 1))
  }
  return steps
}

const known = new WeakMap<Relations, readonly Reference[]>()

/** The references to a resource, in the order in which a delete takes them. */
export function deleteOrder(served: Served): readonly Reference[] {
  const relations = relationsOf(served)
  if (!known.has(relations)) known.set(relations, ordered(relations.dependents))
  return known.get(relations) as readonly Reference[]
}
