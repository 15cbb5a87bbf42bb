// What a request asks of relations: `?include=`, and the children of a nested save in its answer.

import { BadRequest } from '../../errors/index.js'
import { excerpt } from '../../formats/scalar.js'
import type { Collection } from '../records/collection.js'
import type { Include } from '../records/includes.js'
import { embed, embedInBatches, merged } from '../records/includes.js'
import { relationsSavedWith } from '../records/nested.js'
import { isRefusal } from '../records/reach.js'
import { copyOf } from '../records/rows.js'
import type { Outcome } from '../representations/representation.js'
import type { Exchange } from '../request/exchange.js'
import { takesInclude } from '../resources/list-params.js'
import type { Relation } from '../resources/relations.js'
import { relationsOf } from '../resources/relations.js'
import type { Served } from '../resources/served.js'
import type { Awaitable, Row } from '../store/store.js'
import { filtersIn, isForHandlers } from './filters.js'

const MAX_LEVELS = 3
const MAX_INCLUDES = 20

/** The relation that a query names. `use` says what for, in a refusal. */
export function relationFor(served: Served, wire: string, use: string): Relation {
  const { byWire, ambiguous } = relationsOf(served)
  const relation = byWire.get(wire)
  if (relation) return relation
  const { name } = served.definition
  if (ambiguous.has(wire))
    throw new BadRequest(`The ${name} has several things called ${wire}; its references need as or inverse`)
  const known = byWire.size > 0 ? `there are ${[...byWire.keys()].join(', ')}` : 'it has none'
  throw new BadRequest(`The ${name} has no relation ${excerpt(wire)} to ${use}; ${known}`)
}

/** Throws a 400 for a way through more relations than a query may take. */
export function checkLevels(levels: number, path: string): void {
  if (levels > MAX_LEVELS)
    throw new BadRequest(`${excerpt(path)} passes the limit of ${MAX_LEVELS} levels of relations`)
}

function includeAt(served: Served, [wire, ...rest]: readonly string[]): Include[] {
  if (wire === undefined) return []
  const relation = relationFor(served, wire, 'include')
  return [{ relation, includes: includeAt(relation.target, rest) }]
}

const countOf = (includes: readonly Include[]): number =>
  includes.reduce((count, include) => count + 1 + countOf(include.includes), 0)

/** The relations that the query names, in one `include` with commas or in several. */
function includesAsked(exchange: Exchange, served: Served): Include[] {
  if (!asksInclude(exchange) || !takesInclude(served)) return []
  const texts = filtersIn(exchange.search).flatMap(({ wire, values }) => (wire === 'include' ? values : []))
  let includes: Include[] = []
  for (const path of new Set(texts.flatMap(([text]) => text.split(',').map((one) => one.trim())))) {
    if (path === '') continue
    const steps = path.split('.')
    checkLevels(steps.length, path)
    includes = merged(includes, includeAt(served, steps))
    if (countOf(includes) > MAX_INCLUDES) throw new BadRequest(`include passes the limit of ${MAX_INCLUDES} relations`)
  }
  return includes
}

/** Whether the query has an `include` that is not left to the handlers, in a service that has relations. */
export const asksInclude = (exchange: Exchange): boolean =>
  exchange.search.includes('include') &&
  exchange.query.include !== undefined &&
  !isForHandlers(exchange, 'include') &&
  exchange.host.resources.some(takesInclude)

/** The way to each relation among these, with the shorter ways first. */
const branchesOf = (includes: readonly Include[]): Include[] =>
  includes.flatMap(({ relation, includes: below }) => [
    { relation, includes: [] },
    ...branchesOf(below).map((branch) => ({ relation, includes: [branch] })),
  ])

/** The children of a nested save are shown where the user may list them, and where all of them fit in an answer. */
async function embedSaved(
  from: Collection,
  saved: readonly Include[],
  asked: readonly Include[],
  row: Row,
): Promise<void> {
  const tryWith = async (includes: readonly Include[]): Promise<boolean> => {
    try {
      await embed(from, merged(includes, asked), [row])
      return true
    } catch (error) {
      if (isRefusal(error) || error instanceof BadRequest) return false
      throw error
    }
  }
  if (await tryWith(saved)) return
  // A client learns its new children's keys from the answer, so one refused relation must not hide the others.
  let shown: Include[] = []
  for (const one of branchesOf(saved)) if (await tryWith(merged(shown, [one]))) shown = merged(shown, [one])
  await embed(from, merged(shown, asked), [row])
}

/** It embeds in copies, since a handler may keep its records and answer another user with them. */
async function embedAsked(
  exchange: Exchange,
  from: Collection,
  outcome: Extract<Outcome, { served: Served }>,
): Promise<Outcome> {
  const asked = includesAsked(exchange, outcome.served)
  if (outcome.kind === 'record') {
    const saved = relationsSavedWith(outcome.row)
    const row = copyOf(outcome.row)
    if (exchange.record === outcome.row) exchange.record = row
    await (saved ? embedSaved(from, saved, asked, row) : embed(from, asked, [row]))
    return { ...outcome, row }
  }
  if (asked.length === 0) return outcome
  const { whole } = outcome
  const rows = exchange.endpoint?.handler ? outcome.rows.map(copyOf) : outcome.rows
  // Before a stream starts, its first record shows any refusal, and the names of its columns.
  await embed(from, asked, whole ? rows.slice(0, 1) : rows)
  return { ...outcome, rows, whole: whole && (() => embedInBatches(from, asked, whole())) }
}

/** An outcome with the related records that the request asks for, read on behalf of the caller of `from`. */
export function withRelated(exchange: Exchange, from: Collection, outcome: Outcome): Awaitable<Outcome> {
  if (outcome.kind !== 'record' && outcome.kind !== 'list') return outcome
  const isNested = !exchange.isRead && outcome.kind === 'record' && relationsSavedWith(outcome.row) !== undefined
  return isNested || asksInclude(exchange) ? embedAsked(exchange, from, outcome) : outcome
}
