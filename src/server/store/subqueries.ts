// Conditions whose list of values is the result of another query. `sqlStore` runs them in the database. Any other store
// gets the plain list, so it needs to know nothing of them.
import { BadRequest, UsageError } from '../../errors/index.js'
import { readBatches } from './batches.js'
import type { Awaitable, Condition, Row, Store, Table } from './store.js'
import { hasWords, wordsOf } from './words.js'

/** The values of one column, in the rows of a table that pass some conditions. */
export class Subquery {
  constructor(
    readonly table: Table,
    readonly name: string,
    readonly where: readonly Condition[],
  ) {}
}

/** The keys of the rows in which each of these words starts a word. */
export class Search {
  constructor(readonly words: readonly string[]) {}
}

const MAX_SEARCH_LENGTH = 1000
const MAX_SEARCH_WORDS = 32

/** A condition: the column `name` holds a value that the column `other` has in a row of `table` that passes `where`. */
export const among = (name: string, table: Table, other: string, where: readonly Condition[]): Condition => ({
  name,
  op: 'in',
  value: new Subquery(table, other, where),
})

/**
 * The conditions of a search in the table's `search` columns. Blank text has none, and text with no word finds nothing.
 * @param key the name of the table's key.
 */
export function searching(key: string, text: string): Condition[] {
  if (text.length > MAX_SEARCH_LENGTH) throw new BadRequest(`A search can have ${MAX_SEARCH_LENGTH} characters at most`)
  if (text.trim() === '') return []
  const words = [...new Set(wordsOf(text))]
  if (words.length > MAX_SEARCH_WORDS) throw new BadRequest(`A search can have ${MAX_SEARCH_WORDS} words at most`)
  return [{ name: key, op: 'in', value: words.length === 0 ? [] : new Search(words) }]
}

export function searchedNames({ name, search }: Table): readonly string[] {
  if (!search?.length) throw new UsageError(`${name} has nothing to search in; give its resource the search option`)
  return search
}

const isNested = ({ value }: Condition): boolean => value instanceof Subquery || value instanceof Search

async function valuesOf(store: Store, query: Subquery, passes: (row: Row) => boolean = () => true): Promise<unknown[]> {
  const { table, name } = query
  const where = await plainConditions(store, table, query.where)
  const values = new Set<unknown>()
  const sort = [{ name: table.key, descending: false }]
  for await (const rows of readBatches(store, table, { where, sort, limit: 1000 }))
    for (const row of rows) if ((row[name] ?? null) !== null && passes(row)) values.add(row[name])
  return [...values]
}

/** The same conditions, with each subquery and search replaced by its result. */
export function plainConditions(
  store: Store,
  table: Table,
  where: readonly Condition[],
): Awaitable<readonly Condition[]> {
  if (!where.some(isNested)) return where
  const plain = where.filter((condition) => !isNested(condition))
  const resolve = (value: unknown): Awaitable<unknown> => {
    if (value instanceof Subquery) return valuesOf(store, value)
    if (!(value instanceof Search)) return value
    const names = searchedNames(table)
    const passes = (row: Row): boolean => hasWords(names.map((name) => row[name] ?? '').join(' '), value.words)
    return valuesOf(store, new Subquery(table, table.key, plain), passes)
  }
  return Promise.all(where.map(async (condition) => ({ ...condition, value: await resolve(condition.value) })))
}
