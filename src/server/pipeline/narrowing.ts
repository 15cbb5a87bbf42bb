// A list's filters and its search, as conditions on its records.

import { BadRequest } from '../../errors/index.js'
import type { Collection } from '../records/collection.js'
import { requireOpen } from '../records/reach.js'
import { relatedTo } from '../records/related-filter.js'
import type { Exchange } from '../request/exchange.js'
import { LIST_PARAMS, takesInclude, takesSearch } from '../resources/list-params.js'
import type { Relation } from '../resources/relations.js'
import { relationsOf } from '../resources/relations.js'
import type { Served } from '../resources/served.js'
import { chain } from '../store/chain.js'
import type { Awaitable, Condition } from '../store/store.js'
import { searching } from '../store/subqueries.js'
import type { Filter } from './filters.js'
import { conditionsFor, filtersIn, isForHandlers } from './filters.js'
import { checkLevels, relationFor } from './related.js'

/** The first step of a filter across a relation. An attribute whose own name has a dot wins. */
function relationIn(served: Served, wire: string): Relation | undefined {
  if (served.shape.byWire.has(wire)) return undefined
  const { byWire, ambiguous } = relationsOf(served)
  const named = byWire.get(wire)
  if (named)
    throw new BadRequest(
      `${wire} is a relation; filter by one of its attributes after a dot, such as ${wire}.${named.target.key.wire}`,
    )
  const dot = wire.indexOf('.')
  if (dot < 0) return undefined
  const first = wire.slice(0, dot)
  const isMeant = byWire.has(first) || ambiguous.has(first) || (byWire.size > 0 && !served.isOpen)
  return isMeant ? relationFor(served, first, 'filter by') : undefined
}

const MAX_RELATIONS = 10

/** Filters across one relation must all hold for the same related record. `crossed` collects the relations taken. */
function conditionsOf(records: Collection, filters: readonly Filter[], crossed: Relation[]): Awaitable<Condition[]> {
  const { served } = records.view
  const conditions: Condition[] = []
  const across = new Map<Relation, Filter[]>()
  for (const filter of filters) {
    const relation = relationIn(served, filter.wire)
    if (relation) {
      checkLevels(filter.wire.split('.').length - 1, filter.wire)
      const beyond = { ...filter, wire: filter.wire.slice(relation.wire.length + 1) }
      across.set(relation, [...(across.get(relation) ?? []), beyond])
    } else conditions.push(...conditionsFor(served, filter))
  }
  if (across.size === 0) return conditions
  if (crossed.push(...across.keys()) > MAX_RELATIONS)
    throw new BadRequest(`The filters pass the limit of ${MAX_RELATIONS} relations`)
  return (async () => {
    for (const [relation, beyond] of across) {
      requireOpen(relation)
      const where = await conditionsOf(records.across(relation.target), beyond, crossed)
      conditions.push(await relatedTo(records, relation, where))
    }
    return conditions
  })()
}

/** The records that pass the request's filters and its search. */
export function narrowed(exchange: Exchange, all: Collection): Awaitable<Collection> {
  const { served } = all.view
  const isAsked = (wire: string): boolean =>
    !LIST_PARAMS.includes(wire) && !isForHandlers(exchange, wire) && !(wire === 'include' && takesInclude(served))
  if (!Object.keys(exchange.query).some(isAsked)) return all
  const asked = filtersIn(exchange.search).filter(({ wire }) => isAsked(wire))
  const searches = takesSearch(served) ? asked.filter(({ wire }) => wire === 'q') : []
  const words = searches.flatMap(({ values }) => values.map(([text]) => text)).join(' ')
  const filters = asked.filter((filter) => !searches.includes(filter))
  return chain(conditionsOf(all, filters, []), (where) =>
    all.narrowed([...where, ...searching(served.key.name, words)]),
  )
}
