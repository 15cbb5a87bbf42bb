import type { Folding, FoundColumn, FoundIndex, FoundTable, TableName } from '../dialect.js'
import { quote, type Run } from '../statement.js'

/** Reading this also makes a connection notice what others have changed in the schema. */
const DEFINITION = {
  sql: "select type, sql from sqlite_master where type in ('table', 'view') and name = ? collate nocase",
}
const COLUMNS = { sql: 'select name, type, "notnull", dflt_value, pk, hidden from pragma_table_xinfo(?)' }
const INDEXES = {
  sql: `select list.name as index_name, list."unique", list.partial, info.name, info."desc", list.origin
    from pragma_index_list(?) list, pragma_index_xinfo(list.name) info where info.key order by list.name, info.seqno`,
}

/** Quoted names, texts and comments, in which a keyword is none. */
const NOT_KEYWORDS = /"[^"]*"|'[^']*'|`[^`]*`|\[[^\]]*\]|--.*|\/\*[\s\S]*?\*\//g
/** How the store spells a table's key. Other programs write keywords in capitals, or in another order. */
const OWN_KEY = /^CREATE TABLE "[\s\S]*" [\w()]+ primary key (?:autoincrement )?not null/

function indexesOf(parts: unknown[][]): FoundIndex[] {
  return [...new Set(parts.map(([name]) => String(name)))].map((name) => {
    const own = parts.filter((part) => part[0] === name)
    return {
      name,
      unique: Number(own[0]?.[1]) > 0,
      whole: Number(own[0]?.[2]) === 0,
      columns: own.map((part) => part[3] as string | null),
      ordered: own.every((part) => Number(part[4]) === 0),
    }
  })
}

/** Nothing where the table does not exist. */
export async function inspect(run: Run, table: TableName): Promise<FoundTable | undefined> {
  const [[kind, definition] = []] = await run(DEFINITION, [table.name])
  const rows = await run(COLUMNS, [table.name])
  if (rows.length === 0) return undefined
  const parts = await run(INDEXES, [table.name])
  const primaryKey = rows.filter((row) => Number(row[4]) > 0).map(([name]) => String(name))
  // A primary key that is the row id is the only one with no index of its own.
  const rowId = primaryKey.length === 1 && !parts.some((part) => part[5] === 'pk') ? primaryKey[0] : undefined
  const columns = rows.map(([name, type, notNull, fallback, , hidden]) => ({
    name: String(name),
    type: String(type).toLowerCase(),
    notNull: name === rowId || Number(notNull) > 0,
    fallback: name === rowId || Number(hidden) > 0 ? 'generated' : (fallback as string | null),
    generated: Number(hidden) > 1,
  }))
  const indexes = indexesOf(parts)
  const keywords = String(definition).replace(NOT_KEYWORDS, ' ')
  if (rowId) indexes.push({ name: '', unique: true, whole: true, columns: [rowId], ordered: true })
  return {
    ...table,
    kind: kind === 'view' ? 'view' : 'table',
    columns,
    indexes,
    primaryKey,
    isOwn: OWN_KEY.test(String(definition)),
    rowId,
    reusesKeys: rowId !== undefined && !/\bautoincrement\b/i.test(keywords),
    dropsClashes: /\bon\s+conflict\s+(?:replace|ignore)\b/i.test(keywords),
    isStrict: /\bstrict\b[^)]*$/i.test(keywords),
  }
}

/** No pragma gives a column's collation, but a union drops duplicates by that of its first query. */
export async function folding(run: Run, table: FoundTable, { name }: FoundColumn): Promise<Folding | undefined> {
  const sql = `select ${quote(name)} from ${table.quoted} where 0 union select 'a' union select 'A'`
  return (await run({ sql }, [])).length === 1 ? 'nocase' : undefined
}

/** Whether the database has a table of this name. */
export const hasTable = async (run: Run, name: string): Promise<boolean> => (await run(DEFINITION, [name])).length > 0
