// The keys of a query's rows in its order, found with one sort however many there are. An export then reads the rows by
// key, so it holds no connection while its reader is slow, and an edit cannot move a row to a place that is yet to come.
import { sql } from 'kysely'
import { giveWay } from '../batches.js'
import type { Condition, Selection } from '../store.js'
import { orderBy } from './compile.js'
import type { LayoutOf } from './filters.js'
import type { Queries } from './queries.js'
import type { Run } from './statement.js'

/** How many rows SQLite sorts before it gives way. */
const STRIDE = 2000
let sorts = 0

/** PostgreSQL sorts in one statement, and gives each list of keys as JSON text, which takes little room. */
async function* onPostgres(
  run: Run,
  queries: Queries,
  layoutOf: LayoutOf,
  { where, sort = [], limit }: Selection,
): AsyncGenerator<unknown[]> {
  const { layout } = queries
  const steps = sort.map(({ name, descending }) => ({ column: layout.column(name), descending }))
  const { statement, parameters } = queries.custom(
    where,
    layoutOf,
    (from) => sql`select json_agg(key order by place)::text from (select ${sql.raw(layout.key.output)} as key,
      row_number() over (${orderBy(layout, steps)}) - 1 as place ${from}) as keys
      group by place / ${sql.lit(limit)} order by place / ${sql.lit(limit)}`,
  )
  for (const [list] of await run(statement, parameters)) yield JSON.parse(list as string).map(layout.key.decode)
}

/** SQLite runs on the event loop, so it sorts a few rows at a time, into a temporary table that is kept in order. */
async function* onSqlite(
  run: Run,
  queries: Queries,
  layoutOf: LayoutOf,
  { where, sort = [], limit }: Selection,
): AsyncGenerator<unknown[]> {
  const { layout } = queries
  const { key, found, dialect } = layout
  const table = `temp.resourcery_sort_${++sorts}`
  // A primary key holds no null, so each step is two parts: whether it has a value, and the value.
  const parts: { value: string; collation: string; direction: string }[] = []
  for (const { name, descending } of sort) {
    const column = layout.column(name)
    const folds =
      column.found.folding ?? (column.term === column.quoted && (await dialect.folding(run, found, column.found)))
    const direction = descending ? 'desc' : 'asc'
    parts.push({ value: `${column.term} is not null`, collation: 'binary', direction })
    parts.push({ value: `coalesce(${column.term}, 0)`, collation: folds ? 'nocase' : 'binary', direction })
  }
  const names = parts.map((_, at) => `part${at}`).join(', ')
  const order = parts.map(({ direction }, at) => `part${at} ${direction}`).join(', ')
  const columns = parts.map(({ collation }, at) => `part${at} collate ${collation}`).join(', ')
  const ask = (more: Condition[], build: Parameters<Queries['custom']>[2]): ReturnType<Run> => {
    const { statement, parameters } = queries.custom([...where, ...more], layoutOf, build)
    return run(statement, parameters)
  }

  await run({ sql: `create table ${table} (${columns}, key, primary key (${order})) without rowid` }, [])
  try {
    const values = sql.raw(parts.map(({ value }) => value).join(', '))
    const output = sql.raw(key.output)
    for (let start: Condition[] | undefined = []; start; await giveWay()) {
      const [last] = await ask(
        start,
        (from) => sql`select ${output} ${from} order by ${sql.raw(key.term)} limit 1 offset ${sql.lit(STRIDE - 1)}`,
      )
      const value: unknown = last && key.decode(last[0])
      const end: Condition[] = last ? [{ name: key.name, op: 'lte', value }] : []
      await ask(
        [...start, ...end],
        (from) => sql`insert or ignore into ${sql.raw(table)} select ${values}, ${output} ${from}`,
      )
      start = last && [{ name: key.name, op: 'gt', value }]
    }
    const first = `from ${table} order by ${order} limit ${limit}`
    for (;;) {
      const keys = await run({ sql: `select key ${first}` }, [])
      if (keys.length === 0) return
      await run({ sql: `delete from ${table} where (${names}) in (select ${names} ${first})` }, [])
      yield keys.map(([value]) => key.decode(value))
    }
  } finally {
    try {
      await run({ sql: `drop table if exists ${table}` }, [])
    } catch {
      // The table goes with its connection.
    }
  }
}

/** The keys, in lists of `limit`. */
export const sortedKeys = (
  run: Run,
  queries: Queries,
  layoutOf: LayoutOf,
  selection: Selection,
): AsyncGenerator<unknown[]> =>
  (queries.layout.dialect.name === 'postgres' ? onPostgres : onSqlite)(run, queries, layoutOf, selection)
