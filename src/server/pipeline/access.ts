import { paramNames } from '../../definition/path.js'
import { ResourceNotFound, TooManyRequests, UnauthorizedAccess } from '../../errors/index.js'
import { writeJson } from '../../formats/json-write.js'
import type { Plain } from '../../formats/plain.js'
import type { Collection } from '../records/collection.js'
import { comparand, keyFor } from '../records/conditions.js'
import { allRecords, scopedRecords, under } from '../records/scope.js'
import type { Exchange } from '../request/exchange.js'
import { clientAddress } from '../request/forwarded.js'
import type { Served } from '../resources/served.js'
import type { RequestContext } from '../resources/types.js'
import { chain } from '../store/chain.js'
import type { Awaitable, Row, Store } from '../store/store.js'

/** The same text for every request of one user: its `id` or `sub`, else all of it. */
export function identityOf(user: unknown): string {
  if (typeof user !== 'object' || user === null) return writeJson(user ?? null)
  const { id, sub, iss = null } = user as Plain
  // A subject is unique only among those of its issuer.
  return writeJson(id ?? (sub === undefined ? user : [iss, sub]))
}

async function countRequest(exchange: Exchange): Promise<void> {
  const { host, user, request, env, added } = exchange
  const { limit, key } = host.options.rateLimit ?? {}
  const address = clientAddress(host.options, request, env)
  const who =
    key?.({ request, user, address }) ?? (user === undefined ? `address ${address}` : `user ${identityOf(user)}`)
  const verdict = await host.limiter?.(who)
  if (!verdict) return
  const seconds = String(Math.max(1, Math.ceil(verdict.resetMs / 1000)))
  Object.assign(added, {
    'ratelimit-limit': String(limit),
    'ratelimit-remaining': String(verdict.remaining),
    'ratelimit-reset': seconds,
  })
  if (verdict.allowed) return
  added['retry-after'] = seconds
  throw new TooManyRequests(`There have been more than ${limit} requests; try again in ${seconds} s`)
}

/** Finds the user and counts the request. */
export async function admit(exchange: Exchange, isPublic: boolean): Promise<void> {
  const { authenticators, limiter } = exchange.host
  try {
    for (const authenticate of authenticators) {
      const user = await authenticate(exchange.request)
      if (user === undefined || user === null || user === false || user === '') continue
      exchange.user = user
      break
    }
  } finally {
    // Credentials that are refused by a throw count too.
    if (limiter) await countRequest(exchange)
  }
  if (exchange.user === undefined && authenticators.length > 0 && !isPublic)
    throw new UnauthorizedAccess('The request has no valid credentials')
}

/** A resource's records within its scope for this request. */
export function recordsInScope(served: Served, store: Store, context: () => RequestContext): Awaitable<Collection> {
  const { scope } = served.options
  served.checkGuarded()
  return scope ? chain(scope(context()), (values) => scopedRecords(served, store, values)) : allRecords(served, store)
}

/** The record that a path names, and the records beside it. */
export interface Place {
  readonly records: Collection
  readonly record: Row | undefined
}

/** What a path says of one resource. */
interface Step {
  readonly context: () => RequestContext
  /** The values of the prefix's parameters that the path has, in order. */
  readonly values: readonly string[]
  readonly member: { id: unknown } | undefined
}

function recordIn(records: Collection, { member }: Step): Awaitable<Row | undefined> {
  if (!member) return undefined
  if (!records.view.served.definition.singleton) return records.lookUp(member.id)
  return records.first().then((record) => record ?? Promise.reject(records.notFound()))
}

/** Follows a path down to a resource. */
export function locate(served: Served, store: Store, step: Step): Awaitable<Place> {
  return chain(recordsInScope(served, store, step.context), (records) =>
    served.layout.links.length > 0
      ? locateNested(records, step)
      : chain(recordIn(records, step), (record) => ({ records, record })),
  )
}

/** Each parent on the way must exist within its own scope, also where a shallow path leaves it out. */
async function locateNested(records: Collection, step: Step): Promise<Place> {
  const { served, store } = records.view
  const { parent, links } = served.layout
  const { ancestors } = served
  const { context, values } = step
  const params = paramNames(served.definition.prefix)
  const known = values.length < params.length ? await recordIn(records, step) : undefined
  const given = (param: string, name?: string): unknown => (known ? name && known[name] : values[params.indexOf(param)])
  const fixed: Row = {}
  try {
    for (const { param, name } of links) {
      const owner = ancestors[params.length - 1 - params.indexOf(param)]
      fixed[name] = comparand(served, name, owner ? keyFor(owner, given(param, name)) : given(param, name))
    }
  } catch {
    throw records.notFound()
  }
  if (parent) {
    const above = params.slice(0, -1).map((param) => given(param, links.find((link) => link.param === param)?.name))
    const id = fixed[links.at(-1)?.name as string]
    const path = above.includes(undefined) ? [] : above.map(String)
    try {
      await locate(parent, store, { context, values: path, member: { id } })
    } catch (error) {
      // Under a shallow path, an answer that named the parent would show that the record exists.
      throw known && error instanceof ResourceNotFound ? records.notFound() : error
    }
  }
  const below = under(records, fixed)
  return { records: below, record: known ?? (await recordIn(below, step)) }
}
