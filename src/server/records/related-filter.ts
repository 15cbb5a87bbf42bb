import { BadRequest } from '../../errors/index.js'
import type { Relation } from '../resources/relations.js'
import { readAction } from '../resources/relations.js'
import { PAGE_BYTES } from '../store/batches.js'
import type { Condition } from '../store/store.js'
import { among } from '../store/subqueries.js'
import type { Collection } from './collection.js'
import { reachable, readReachable, requireOpen } from './reach.js'

/** Where the user's rules are asked of each related record, this many may match a filter. */
const MAX_CHECKED = 10_000

/**
 * A condition on the records of `from`: that `relation` leads to a record which the user may reach and which passes
 * `where`.
 */
export async function relatedTo(from: Collection, relation: Relation, where: readonly Condition[]): Promise<Condition> {
  const { target, sourceName, targetName } = relation
  requireOpen(relation)
  const all = from.across(target)
  const approach = { action: readAction(relation), authorizes: true }
  const reach = await reachable(all, approach)
  if (reach?.isAuthorized)
    return among(sourceName, await reach.records.table(), targetName, [...reach.records.view.where, ...where])
  const isRelated = among(targetName, await from.table(), sourceName, from.view.where)
  const { rows, more } = await readReachable(all, approach, [...where, isRelated], MAX_CHECKED, 4 * PAGE_BYTES)
  if (more)
    throw new BadRequest(
      `The filter on ${relation.wire} passes the limit of ${MAX_CHECKED} matches that are authorized one by one; narrow it`,
    )
  return { name: sourceName, op: 'in', value: [...new Set(rows.map((row) => row[targetName]))] }
}
