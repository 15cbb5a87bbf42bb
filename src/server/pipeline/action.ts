import { BadRequest } from '../../errors/index.js'
import { Collection } from '../records/collection.js'
import { forbidden, handlerContext, isAuthorized } from '../records/context.js'
import { locate, type Place, recordsInScope } from '../records/locate.js'
import { isCreated, ownerOf } from '../records/rows.js'
import { prepareTables, reachedBy, transact } from '../records/transactions.js'
import type { Answer, Outcome } from '../representations/representation.js'
import { shownData } from '../representations/shown.js'
import { attributesIn } from '../request/attributes.js'
import { recordsFor } from '../request/caller.js'
import type { Exchange } from '../request/exchange.js'
import { isSeeking } from '../request/seeking.js'
import type { Endpoint } from '../resources/endpoints.js'
import type { Served } from '../resources/served.js'
import { chain } from '../store/chain.js'
import type { Awaitable, Row, Store } from '../store/store.js'
import { answerWith } from './answer.js'
import { checkPreconditions, hasPreconditions, stateOf } from './conditional.js'
import { claimOf } from './idempotency.js'
import { asksOfList, listing } from './listing.js'
import { flatHeaders, headersOf } from './own-headers.js'
import { asksInclude, withRelated } from './related.js'

/** The seven actions, where the user has given none in their place. */
function standardAction(exchange: Exchange, { route, served }: Endpoint, { records, record }: Place): unknown {
  const id = record?.[served.key.name]
  switch (route.action) {
    case 'index':
      return records
    case 'create':
      return records.create(attributesIn(served, exchange.body))
    case 'update':
      // A PUT whose body got lost on the way must not clear the record.
      if (exchange.body.bytes.length === 0)
        throw new BadRequest(`The body must be a ${served.definition.name}, and it is empty`)
      return records[route.method === 'PUT' ? 'replace' : 'update'](id, attributesIn(served, exchange.body, record))
    case 'destroy':
      return records.delete(id)
    default:
      return record
  }
}

function blankOutcome({ served }: Endpoint, { records }: Place): Outcome {
  const row = served.shape.addDefaults({})
  for (const { name } of served.layout.links) row[name] = records.view.forced[name]
  return { kind: 'record', served, row, state: 'blank' }
}

const warned = new WeakSet<Served>()

/** An array is sent as it is, which a handler's author may not expect of an index. */
function warnOfIgnoredQuery(exchange: Exchange, { served, route, isStandard }: Endpoint): void {
  if (!isStandard || route.action !== 'index' || warned.has(served) || !asksOfList(exchange, served)) return
  warned.add(served)
  exchange.warning = `The index handler of ${served.plural} returned an array, so the request's filters, sort and per_page were ignored. Return the query, such as records.where(…), and add fields with computed; or list what the handler reads itself in params`
}

function outcomeOf(exchange: Exchange, endpoint: Endpoint, result: unknown): Awaitable<Outcome> {
  const { served } = endpoint
  if (Array.isArray(result)) warnOfIgnoredQuery(exchange, endpoint)
  if (result === undefined) return { kind: 'empty' }
  if (result instanceof Collection) return listing(exchange, result)
  const owner = ownerOf(result)
  if (owner) {
    const row = result as Row
    return { kind: 'record', served: owner, row, state: isCreated(row) && !exchange.isRead ? 'created' : 'stored' }
  }
  const listed = Array.isArray(result) && (result.length === 0 ? served : ownerOf(result[0]))
  if (listed && (result as Row[]).every((row) => ownerOf(row) === listed))
    return { kind: 'list', served: listed, rows: result as Row[], next: undefined, total: undefined }
  return { kind: 'data', data: shownData(served, result) }
}

function act(exchange: Exchange, endpoint: Endpoint, place: Place): Awaitable<Answer | Response> {
  const { handler, route } = endpoint
  if (isSeeking(exchange)) return answerWith(exchange, { kind: 'empty' })
  if (!handler && route.action === 'new') return answerWith(exchange, blankOutcome(endpoint, place))
  // Noted now, since a handler may edit the record in place.
  if (handler && place.record && exchange.isRead) exchange.recordState = stateOf(endpoint.served, place.record)
  const work = handler
    ? handler(handlerContext(place.records, place.record))
    : standardAction(exchange, endpoint, place)
  return chain(work, (result) =>
    result instanceof Response
      ? result
      : chain(outcomeOf(exchange, endpoint, result), (outcome) =>
          chain(withRelated(exchange, place.records, outcome), (whole) => answerWith(exchange, whole)),
        ),
  )
}

/** Finds what the path names, and asks `authorize`. */
function reach(exchange: Exchange, endpoint: Endpoint, all: Collection): Awaitable<Place> {
  const { served, params, onMember } = endpoint
  const { pathParams } = exchange
  const values = params.filter((name) => name !== 'id').map((name) => pathParams[name] as string)
  const member = onMember ? { id: pathParams.id } : undefined
  return chain(locate(all, { values, member }), (place) =>
    chain(isAuthorized(place.records, place.record), (isAllowed) => {
      if (!isAllowed) throw forbidden(served, endpoint.route.action)
      exchange.record = place.record
      return place
    }),
  )
}

/** The place as a transaction sees it, with the record locked and the request's conditions checked against it. */
async function locked({ headers }: Exchange, { records: outer, record: seen }: Place, store: Store): Promise<Place> {
  const records = outer.within(store)
  const { served } = records.view
  const record = seen && (await records.lookUp(seen[served.key.name], 'update'))
  if (record && hasPreconditions(headers, false)) checkPreconditions(headers, served, record, false)
  return { records, record }
}

async function buffered(answer: Answer | Response): Promise<Answer> {
  if (!(answer instanceof Response)) return answer
  const body = answer.body && new Uint8Array(await answer.arrayBuffer())
  return { status: answer.status, headers: flatHeaders(headersOf(answer)), body }
}

async function performOnce(exchange: Exchange, endpoint: Endpoint, all: Collection): Promise<Answer> {
  const { idempotencyKeys } = exchange.host
  let scope: Row = {}
  for (const served of [endpoint.served, ...endpoint.served.ancestors])
    scope = { ...(await recordsInScope(all.across(served))).view.forced, ...scope }
  const claim = await claimOf(exchange, scope)
  let place: Place
  try {
    place = await reach(exchange, endpoint, all)
  } catch (error) {
    // The first request may be why: it deleted the record, or changed it so that `authorize` now refuses.
    const first = await idempotencyKeys.replay(claim)
    if (first) return first
    throw error
  }
  // Prepared now, since a transaction that changed the schema would hold up others.
  await place.records.table()
  await prepareTables(reachedBy(endpoint.served))
  return idempotencyKeys.once(claim, async (store) =>
    buffered(await act(exchange, endpoint, await locked(exchange, place, store))),
  )
}

/**
 * Runs an endpoint's action. A write with a condition or an `Idempotency-Key` runs in one transaction with its check,
 * and one with an `include` is undone if that is refused. Any other holds no lock while the user's handler waits.
 */
export function perform(exchange: Exchange, endpoint: Endpoint): Awaitable<Answer | Response> {
  const { headers, isRead } = exchange
  const { served } = endpoint
  const all = recordsFor(exchange, served)
  if (!isRead && headers.has('idempotency-key')) return performOnce(exchange, endpoint, all)
  return chain(reach(exchange, endpoint, all), (place) => {
    const isConditional = place.record !== undefined && hasPreconditions(headers, isRead)
    if (!isRead && (isConditional || asksInclude(exchange)))
      return transact(served.store, reachedBy(served), async (store) =>
        act(exchange, endpoint, await locked(exchange, place, store)),
      )
    if (isConditional) checkPreconditions(headers, served, place.record as Row, true)
    return act(exchange, endpoint, place)
  })
}
