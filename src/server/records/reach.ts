// Records that are reached through a relation. Each is under the same rules as if its user had asked for it directly.
import { paramNames } from '../../definition/path.js'
import { BadRequest, ClientError, UnauthorizedAccess, UsageError } from '../../errors/index.js'
import { writeJson } from '../../formats/json-write.js'
import type { Plain } from '../../formats/plain.js'
import { scalarText } from '../../formats/scalar.js'
import type { Relation } from '../resources/relations.js'
import { obstacleTo, readAction } from '../resources/relations.js'
import { giveWay, PAGE_BYTES, sizeOf } from '../store/batches.js'
import type { Awaitable, Condition, Row, RowPage } from '../store/store.js'
import { among } from '../store/subqueries.js'
import type { Collection } from './collection.js'
import { totalOrder } from './conditions.js'
import { forbidden, handlerContext, isAuthorized } from './context.js'
import type { Place } from './locate.js'
import { locate, recordsInScope } from './locate.js'

/** How a user asks for records of another resource. */
export interface Approach {
  readonly action: 'index' | 'show'
  /** A reference needs only that its target is in scope. Anything that shows a record asks `authorize` too. */
  readonly authorizes: boolean
}

/** Whether an error says that this user may not have something, and not that anything is broken. */
export const isRefusal = (error: unknown): boolean =>
  error instanceof ClientError && error.url === undefined && [401, 403, 404].includes(error.status ?? 0)

/** The result of some work, or nothing where the user is refused. */
export async function unlessRefused<T>(work: () => Awaitable<T>): Promise<T | undefined> {
  try {
    return await work()
  } catch (error) {
    if (isRefusal(error)) return undefined
    throw error
  }
}

export function requireUser({ view: { served, caller } }: Collection): void {
  if (caller.isSignedOut && !served.options.public)
    throw new UnauthorizedAccess(`The request has no valid credentials, which ${served.plural} need`)
}

/** The records within the scope, whose parents are within theirs. */
async function withParents(all: Collection): Promise<Collection> {
  const records = await recordsInScope(all)
  const { parent, links } = all.view.served.layout
  if (!parent) return records
  const parents = await withParents(all.across(parent))
  return records.narrowed([
    among(links.at(-1)?.name as string, await parents.table(), parent.key.name, parents.view.where),
  ])
}

/** Throws a 400 for a relation that no user may read through. */
export function requireOpen(relation: Relation): void {
  const obstacle = obstacleTo(relation, readAction(relation))
  if (obstacle) throw new BadRequest(`${relation.wire} cannot be read from here: ${obstacle}`)
}

/** Finds out whether the user's code reads what differs from one record to the next, and stops it there. */
class Probe {
  isTouched = false

  /** The same object, in which these properties cannot be read. */
  guard<T extends object>(object: T, names: readonly string[]): T {
    const get = (): never => {
      this.isTouched = true
      throw new UsageError('This value differs from record to record, so the rule is asked again for each')
    }
    for (const name of names) Object.defineProperty(object, name, { get, enumerable: true, configurable: true })
    return object
  }

  /** The work's result, or nothing if it has read a guarded property. */
  async run<T>(work: () => Awaitable<T>): Promise<T | undefined> {
    try {
      const result = await work()
      return this.isTouched ? undefined : result
    } catch (error) {
      if (this.isTouched) return undefined
      throw error
    }
  }
}

/** The records that one query finds for a user, under any parent. */
export interface Reach {
  readonly records: Collection
  /** False where `authorize` must still be asked of each record or parent. */
  readonly isAuthorized: boolean
}

/** There is no one query where `scope` reads a parameter of the path, since then each path has a scope of its own. */
export async function reachable(all: Collection, { action, authorizes }: Approach): Promise<Reach | undefined> {
  const { served, caller } = all.view
  const { authorize } = served.options
  requireUser(all)
  const probe = new Probe()
  const prefix = paramNames(served.definition.prefix)
  const path = probe.guard({}, action === 'show' ? [...prefix, 'id'] : prefix)
  const records = await probe.run(() => withParents(all.across(served, caller.asking(served, action, path))))
  if (!records || !authorizes || !authorize || !caller.isRequest) return records && { records, isAuthorized: true }
  const varying = [...(action === 'show' ? ['record'] : []), ...(prefix.length > 0 ? ['records'] : [])]
  const verdict = await probe.run(async () =>
    Boolean(await authorize(probe.guard(handlerContext(records, undefined), varying))),
  )
  if (verdict === false) throw forbidden(served, action)
  return { records, isAuthorized: verdict === true }
}

/** The values of a record's prefix, of which it may hold only the last. Throws `ResourceNotFound` for an orphan. */
export async function prefixOf(records: Collection, row: Row): Promise<string[]> {
  const { definition, layout } = records.view.served
  const { parent, links } = layout
  const held = links.map(({ name }) => scalarText(row[name] ?? '') ?? '')
  if (!parent || held.length === paramNames(definition.prefix).length) return held
  const parents = records.across(parent)
  return [...(await prefixOf(parents, await parents.lookUp(held.at(-1)))), held.at(-1) as string]
}

/** Follows the path that a direct request for this action would have. */
export function locateAsked(
  all: Collection,
  action: string,
  values: readonly string[],
  id?: unknown,
  attributes?: Plain,
): Awaitable<Place> {
  const { served, caller } = all.view
  const path: Plain = Object.fromEntries(paramNames(served.definition.prefix).map((name, at) => [name, values[at]]))
  if (id !== undefined) path.id = scalarText(id)
  return locate(all.across(served, caller.asking(served, action, path, attributes)), { values, member: undefined })
}

/** Of these rows, those that a request to their own path would show. `isInScope` says that they were read within it. */
async function shownAtOwnPath(
  all: Collection,
  rows: Row[],
  { action, authorizes }: Approach,
  isInScope: boolean,
): Promise<Row[]> {
  const { key, layout } = all.view.served
  const byPath = new Map<string, Row[]>()
  for (const row of rows) {
    const path = writeJson([layout.links.map(({ name }) => row[name]), action === 'show' ? row[key.name] : null])
    if (!byPath.get(path)?.push(row)) byPath.set(path, [row])
  }
  const shown = new Set<string | undefined>()
  for (const [at, group] of [...byPath.values()].entries()) {
    await unlessRefused(async () => {
      const member = action === 'show' ? group[0] : undefined
      const { records } = await locateAsked(all, action, await prefixOf(all, group[0] as Row), member?.[key.name])
      const where = [{ name: key.name, op: 'in', value: group.map((row) => row[key.name]) } as const]
      const found = isInScope ? group : await records.select({ where, limit: group.length })
      if (found.length > 0 && (!authorizes || (await isAuthorized(records, member))))
        for (const row of found) shown.add(scalarText(row[key.name]))
    })
    if (at % 200 === 199) await giveWay()
  }
  return rows.filter((row) => shown.has(scalarText(row[key.name])))
}

/** The records that pass `where` and that the user may reach, by key: up to `limit`, and about `maxBytes`. */
export async function readReachable(
  all: Collection,
  approach: Approach,
  where: readonly Condition[],
  limit: number,
  maxBytes: number = PAGE_BYTES,
): Promise<RowPage> {
  const reach = await reachable(all, approach)
  const candidates = (reach?.records ?? all).narrowed(where)
  if (reach?.isAuthorized) return candidates.page(totalOrder(all.view.served, []), undefined, limit, maxBytes)
  // Only records that are shown count towards the limits, or a refusal would tell of the others.
  const rows: Row[] = []
  let bytes = 0
  for await (const batch of candidates.batches(limit))
    for (const row of await shownAtOwnPath(all, batch, approach, reach !== undefined)) {
      if (rows.length === limit || bytes >= maxBytes) return { rows, more: true }
      rows.push(row)
      bytes += sizeOf(row)
    }
  return { rows, more: false }
}
