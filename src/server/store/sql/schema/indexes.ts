import type { FoundIndex } from '../dialect.js'
import type { Layout, SqlColumn } from '../layout.js'
import { hashedName, quote } from '../statement.js'

export interface Index {
  readonly name: string
  readonly unique: boolean
  readonly columns: readonly SqlColumn[]
  /** The statement that makes it. */
  readonly sql: string
}

const termOf = (column: SqlColumn): string => (column.unindexable ? column.quoted : column.term)

function describe({ dialect, table, found }: Layout, columns: readonly SqlColumn[], unique: boolean): Index {
  const terms = columns.map(
    (column) => termOf(column) + (dialect.name === 'postgres' && column.nullable ? ' nulls first' : ''),
  )
  const words = `index_${table.name}_on_${columns.map((column) => column.found.name).join('_and_')}`
  const name = hashedName(words, [table.name, unique, terms])
  const sql = `create ${unique ? 'unique ' : ''}index ${quote(name)} on ${found.quoted} (${terms.join(', ')})`
  return { name, unique, columns, sql }
}

/** The indexes that a definition calls for. One for finding rows ends with the key, as every order does. */
function wantedIndexes(layout: Layout): Index[] {
  const { table, key, found } = layout
  const columnsOf = (names: readonly string[]): SqlColumn[] => [...new Set(names)].map((name) => layout.column(name))
  const ending = key.found.name === found.rowId ? [] : [table.key]
  const all = [
    ...table.unique.map((names) => describe(layout, columnsOf(names), true)),
    ...table.indexes.map((names) => {
      const rest = names.at(-1) === table.key && names.length > 1 ? names.slice(0, -1) : names
      return describe(layout, columnsOf([...rest, ...ending]), false)
    }),
    describe(layout, [key], true),
  ]
  return [...new Map(all.map((index) => [index.name, index])).values()]
}

function serves(found: FoundIndex, { name, unique, columns }: Index): boolean {
  if (found.name === name) return true
  if (!found.whole) return false
  const names = columns.map((column) => column.found.name)
  if (unique)
    return found.unique && found.columns.length === names.length && names.every((one) => found.columns.includes(one))
  return (
    found.ordered &&
    found.columns.length === names.length &&
    columns.every((column, at) => termOf(column) === column.quoted && found.columns[at] === names[at])
  )
}

export const missingIndexes = (layout: Layout): Index[] =>
  wantedIndexes(layout).filter((index) => !layout.found.indexes.some((found) => serves(found, index)))

/** The columns of an index that an error names. */
export function columnsOfIndex(layout: Layout, name: string | undefined): string[] {
  const wanted = wantedIndexes(layout).find((index) => index.name === name)
  if (wanted) return wanted.columns.map(({ found }) => found.name)
  return layout.found.indexes.find((index) => index.name === name)?.columns.filter((column) => column !== null) ?? []
}
