import { BadRequest } from '../../errors/index.js'
import { scalarText } from '../../formats/scalar.js'
import type { Relation } from '../resources/relations.js'
import { readAction } from '../resources/relations.js'
import { sizeOf } from '../store/batches.js'
import type { Row } from '../store/store.js'
import type { Collection } from './collection.js'
import { spellingsOf } from './key-spellings.js'
import { readReachable, requireOpen } from './reach.js'

/** The most related records in one answer, each counted as often as it is shown. */
const MAX_RECORDS = 10_000
const MAX_BYTES = 32 * 2 ** 20

/** A relation to embed, and those to embed in its records in turn. */
export interface Include {
  readonly relation: Relation
  readonly includes: readonly Include[]
}

/** Both lists as one, in which each relation stands once. */
export function merged(first: readonly Include[], second: readonly Include[]): Include[] {
  const byRelation = new Map<Relation, readonly Include[]>()
  for (const { relation, includes } of [...first, ...second])
    byRelation.set(relation, merged(byRelation.get(relation) ?? [], includes))
  return Array.from(byRelation, ([relation, includes]) => ({ relation, includes }))
}

/** A record's related records: a list, one, or `null` where there is none that the user may see. */
export type Embedded = ReadonlyMap<Relation, Row[] | Row | null>

const embedded = new WeakMap<Row, Map<Relation, Row[] | Row | null>>()

/** The related records that have been read for a record. They are kept beside it, so that no handler stores them. */
export const embeddedIn = (row: Row): Embedded | undefined => embedded.get(row)

function setEmbedded(row: Row, relation: Relation, related: Row[] | Row | null): void {
  embedded.set(row, (embedded.get(row) ?? new Map()).set(relation, related))
}

/** What is left of the limits. */
interface Budget {
  records: number
  bytes: number
}

const tooMany = ({ wire }: Relation): BadRequest =>
  new BadRequest(
    `Including ${wire} passes the limit of ${MAX_RECORDS} related records, or ${MAX_BYTES / 2 ** 20} MiB, in one answer; ask for a smaller per_page, or list them on their own`,
  )

/** Reads the records that `relation` leads to from these rows, and gives a function from a row to its own. */
async function readRelated(from: Collection, relation: Relation, rows: readonly Row[]): Promise<(row: Row) => Row[]> {
  const { source, target, sourceName, targetName, isMany } = relation
  const spellingsFor = (key: unknown): Promise<unknown[]> => spellingsOf(isMany ? source : target, from.view.store, key)
  const held = [...new Set(rows.map((row) => row[sourceName] ?? null))].filter((value) => value !== null)
  // A child may spell its parent's key in another way that the key's column takes for the same.
  const parentOf = new Map<string | undefined, string | undefined>()
  const noteSpellings = async (keys: readonly unknown[]): Promise<unknown[]> => {
    const all: unknown[] = []
    for (const key of keys)
      for (const spelling of typeof key === 'string' ? await spellingsFor(key) : [key]) {
        parentOf.set(scalarText(spelling), scalarText(key))
        all.push(spelling)
      }
    return all
  }
  const where = [{ name: targetName, op: 'in', value: isMany ? await noteSpellings(held) : held } as const]
  const approach = { action: readAction(relation), authorizes: true }
  const found = await readReachable(from.across(target), approach, where, MAX_RECORDS, MAX_BYTES)
  if (found.more) throw tooMany(relation)
  if (!isMany) await noteSpellings(found.rows.map((row) => row[targetName]))
  const byParent = new Map<string | undefined, Row[]>()
  for (const row of found.rows) {
    const parent = parentOf.get(scalarText(row[targetName]))
    if (parent !== undefined && !byParent.get(parent)?.push(row)) byParent.set(parent, [row])
  }
  return (row) => ((row[sourceName] ?? null) !== null && byParent.get(parentOf.get(scalarText(row[sourceName])))) || []
}

/** `shown` has each record with how often the answer shows it. */
async function embedOne(
  from: Collection,
  { relation, includes }: Include,
  shown: Map<Row, number>,
  budget: Budget,
): Promise<void> {
  requireOpen(relation)
  const relatedTo = await readRelated(from, relation, [...shown.keys()])
  const below = new Map<Row, number>()
  for (const [row, times] of shown) {
    const related = relatedTo(row)
    setEmbedded(row, relation, relation.isMany ? related : (related[0] ?? null))
    for (const one of related) below.set(one, (below.get(one) ?? 0) + times)
  }
  for (const [row, times] of below) {
    budget.records -= times
    budget.bytes -= times * sizeOf(row)
  }
  if (budget.records < 0 || budget.bytes < 0) throw tooMany(relation)
  for (const include of includes) await embedOne(from, include, below, budget)
}

/**
 * Reads the related records of these rows, with one query for each relation, on behalf of the caller of `from`. If it
 * throws, the rows have none.
 */
export async function embed(from: Collection, includes: readonly Include[], rows: readonly Row[]): Promise<void> {
  const budget = { records: MAX_RECORDS, bytes: MAX_BYTES }
  const shown = new Map(rows.map((row) => [row, 1]))
  try {
    for (const include of includes) await embedOne(from, include, shown, budget)
  } catch (error) {
    for (const row of rows) embedded.delete(row)
    throw error
  }
}

/** The same batches with their related records. One that passes the limits is parted until each part is within them. */
export async function* embedInBatches(
  from: Collection,
  includes: readonly Include[],
  batches: AsyncIterable<Row[]> | Iterable<Row[]>,
): AsyncGenerator<Row[]> {
  for await (const rows of batches) {
    try {
      await embed(from, includes, rows)
    } catch (error) {
      if (!(error instanceof BadRequest) || rows.length === 1) throw error
      const half = rows.length >> 1
      yield* embedInBatches(from, includes, [rows.slice(0, half), rows.slice(half)])
      continue
    }
    yield rows
  }
}
