// The records that a form offers for a reference. Of many it offers a few, and a search for the others.
import { scalarText } from '../../formats/scalar.js'
import { labelOf } from '../representations/label.js'
import type { Exchange } from '../request/exchange.js'
import { soughtText } from '../request/seeking.js'
import { takesSearch } from '../resources/list-params.js'
import type { Reference } from '../resources/references.js'
import { giveWay } from '../store/batches.js'
import type { Condition, Row, RowPage } from '../store/store.js'
import { searching } from '../store/subqueries.js'
import { hasWords, wordsOf } from '../store/words.js'
import { readAcross, readByKeys } from './targets.js'
import { type Choice, clipped } from './values.js'

/** Up to this many targets are all offered, and of more or of a search's matches, this many. */
const MAX_CHOICES = 100
/** Where the target has no `search` option, its labels are read in batches, up to a bound. */
const BATCH = 1000
const MAX_BATCHES = 200
const MAX_WORDS = 8

/** The choices for one reference. */
export interface Picker {
  readonly choices: readonly Choice[]
  /** There are more targets than it offers, so it has a search box. */
  readonly isSearchable: boolean
  /** What was searched for, and whether that may have more matches. */
  readonly search?: { readonly text: string; readonly count: number; readonly more: boolean } | undefined
}

type Read = (where: readonly Condition[], limit: number) => Promise<RowPage | undefined>

/** The targets whose labels have a word that starts with each of these words. */
async function scanLabels(read: Read, { parent }: Reference, words: readonly string[]): Promise<RowPage> {
  const rows: Row[] = []
  let after: Condition[] = []
  for (let batch = 0; batch < MAX_BATCHES && rows.length < MAX_CHOICES; batch++) {
    const page = await read(after, BATCH)
    for (const row of page?.rows ?? []) if (hasWords(labelOf(parent, row), words)) rows.push(row)
    if (!page?.more) return { rows: rows.slice(0, MAX_CHOICES), more: rows.length > MAX_CHOICES }
    after = [{ name: parent.key.name, op: 'gt', value: page.rows.at(-1)?.[parent.key.name] }]
    await giveWay()
  }
  return { rows: rows.slice(0, MAX_CHOICES), more: true }
}

/** The picker for a reference whose value is `chosen`; nothing where the user may not list its targets. */
export async function pickerFor(
  exchange: Exchange,
  reference: Reference,
  chosen: unknown,
): Promise<Picker | undefined> {
  const { child, parent, field } = reference
  const ends = { source: child, target: parent }
  const read: Read = (where, limit) => readAcross(exchange, ends, 'index', where, limit)
  const first = await read([], MAX_CHOICES)
  if (!first) return undefined
  const text = first.more ? soughtText(exchange.body, field.wire).slice(0, 200) : ''
  const words = wordsOf(text).slice(0, MAX_WORDS)
  let found: RowPage | undefined = first
  if (words.length > 0)
    found = await (takesSearch(parent)
      ? read(searching(parent.key.name, words.join(' ')), MAX_CHOICES)
      : scanLabels(read, reference, words))
  // What is chosen stays on offer, and a search may be for a key.
  const byKey = first.more ? await readByKeys(exchange, ends, [chosen, text]) : new Map<string, Row>()
  const keyOf = (row: Row): string => scalarText(row[parent.key.name]) ?? ''
  const rows = [...new Map([...byKey.values(), ...(found?.rows ?? [])].map((row) => [keyOf(row), row])).values()]
  const labels = rows.map((row) => String(clipped(labelOf(parent, row))))
  const choices = rows.map((row, at): Choice => {
    const label = labels[at] as string
    return [keyOf(row), labels.indexOf(label) === labels.lastIndexOf(label) ? label : `${label} (${keyOf(row)})`]
  })
  const count = rows.filter(
    (row) => keyOf(row) === text || found?.rows.some((match) => keyOf(match) === keyOf(row)),
  ).length
  return {
    choices,
    isSearchable: first.more,
    search: words.length > 0 ? { text, count, more: found?.more ?? false } : undefined,
  }
}
