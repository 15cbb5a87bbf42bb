import { UsageError } from '../../../errors/index.js'
import { put } from '../../../formats/plain.js'
import { labelOf } from '../failures.js'
import type { Column, Row, Table } from '../store.js'
import { searchedNames } from '../subqueries.js'
import { storageOf, ValueType } from '../values.js'
import type { Codec, Dialect, FoundColumn, FoundTable, Searched } from './dialect.js'
import { quote } from './statement.js'

/** A column of the definition, joined to the one in the database. */
export interface SqlColumn extends Codec {
  readonly name: string
  /** Its place in the table's definition. */
  readonly place: number
  readonly quoted: string
  readonly found: FoundColumn
  readonly type: ValueType
  readonly nullable: boolean
  /** SQL for the bytes that its value takes, where they may be many. */
  readonly size: string | undefined
  /** A value from a query as a parameter; `undefined` if no row can have it. */
  find(value: unknown): unknown
}

const MAY_BE_LARGE = ['string', 'text', 'json', 'binary']
let layouts = 0

/** The type that a new column gets. */
export const wantedStorage = (table: Table, { name, spec }: Column): ValueType['storage'] =>
  spec ? storageOf(spec) : name === table.key ? 'integer' : 'string'

export function findColumn(dialect: Dialect, found: FoundTable, column: string): FoundColumn | undefined {
  const fold = (name: string): string => (dialect.name === 'sqlite' ? name.toLowerCase() : name)
  return found.columns.find(({ name }) => fold(name) === fold(column))
}

/** Whether an index keeps every two rows from having the same value in this column. */
export const isUnique = ({ indexes }: FoundTable, { name }: FoundColumn): boolean =>
  indexes.some(({ unique, whole, columns }) => unique && whole && columns.length === 1 && columns[0] === name)

/** Refuses a column whose type in the database cannot hold the declared one. */
export function joinColumn(
  dialect: Dialect,
  table: Table,
  column: Column,
  found: FoundColumn,
  within?: FoundTable,
): SqlColumn {
  const held = dialect.holds(found.type, column.spec, within)
  const spec = column.spec ?? { kind: held[0] ?? 'string' }
  const type = new ValueType(labelOf(column), spec)
  if (!held.includes(type.storage)) {
    const unix = type.storage === 'datetime' && dialect.holds(found.type, { ...spec, unix: 's' }).includes('datetime')
    const remedy = unix
      ? "For Unix times, give their unit: t.datetime({ unix: 's' }), or 'ms'"
      : "Change the attribute's type, or migrate the column"
    throw new UsageError(
      `The column ${column.column} of the table ${table.name} is ${found.type || 'untyped'}, but t.${spec.kind}() ` +
        `needs ${dialect.types[type.storage]}. ${remedy}`,
    )
  }
  const codec = dialect.codec(found, type)
  return {
    ...codec,
    name: column.name,
    place: table.columns.indexOf(column),
    quoted: quote(found.name),
    found,
    type,
    nullable: !found.notNull && column.name !== table.key,
    size:
      column.name !== table.key && MAY_BE_LARGE.includes(type.storage) && spec.kind !== 'enum'
        ? dialect.byteLength(found)
        : undefined,
    find(value) {
      const kept = type.find(value)
      return kept === undefined ? undefined : codec.compared(kept)
    },
  }
}

/** How one definition's rows lie in a table that has all of its columns. */
export class Layout {
  /** No other layout has the same. */
  readonly id: number = ++layouts
  readonly columns: readonly SqlColumn[]
  readonly key: SqlColumn
  /** Columns that an insert must fill and that the definition lacks. */
  readonly unfilled: readonly string[]
  /** How many of the columns have a `size`. */
  readonly unboundedColumns: number
  /** An index keeps two rows from having the same key. */
  readonly keyIsUnique: boolean
  /** The database would give a deleted row's key to a new one, so the store picks the keys. */
  readonly reusesKeys: boolean
  private readonly byName: ReadonlyMap<string, SqlColumn>

  constructor(
    readonly dialect: Dialect,
    readonly table: Table,
    readonly found: FoundTable,
  ) {
    this.columns = table.columns.map((column) =>
      joinColumn(dialect, table, column, findColumn(dialect, found, column.column) as FoundColumn, found),
    )
    this.byName = new Map(this.columns.map((column) => [column.name, column]))
    this.key = this.column(table.key)
    this.unfilled = found.columns
      .filter((column) => column.notNull && column.fallback === null)
      .filter((column) => !this.columns.some((own) => own.found === column))
      .map(({ name }) => name)
    this.unboundedColumns = this.columns.filter(({ size }) => size).length
    this.keyIsUnique = !found.isInherited && (found.isOwn || isUnique(found, this.key.found))
    this.reusesKeys = found.reusesKeys === true && found.rowId === this.key.found.name
  }

  /** What a search looks in. */
  get searched(): Searched {
    const columns = searchedNames(this.table).map((name) => this.column(name).quoted)
    return { found: this.found, key: this.key.quoted, columns }
  }

  column(name: string): SqlColumn {
    const column = this.byName.get(name)
    if (!column) throw new UsageError(`${this.table.name} has no column ${name}`)
    return column
  }

  readonly row = (values: unknown[]): Row => {
    const { columns } = this
    // Not a spread copy of a blank row: on Node 20, adding a property to one of those takes ten times as long.
    const row: Row = {}
    for (let place = 0; place < columns.length; place++) {
      const column = columns[place] as SqlColumn
      const value = values[place]
      put(row, column.name, value === null ? null : column.decode(value))
    }
    return row
  }
}
