import { UsageError } from '../../../errors/index.js'
import { put } from '../../../formats/plain.js'
import { labelOf } from '../failures.js'
import type { Column, Row, Table } from '../store.js'
import { storageOf, ValueType } from '../values.js'
import { type Codec, type Dialect, type FoundColumn, type FoundTable, quote } from './database.js'

/** A column of the definition, joined to the one in the database. */
export interface SqlColumn extends Codec {
  readonly name: string
  /** Its place in the table's definition. */
  readonly place: number
  readonly quoted: string
  readonly found: FoundColumn
  readonly type: ValueType
  readonly nullable: boolean
  /** A value from a query as a parameter; `undefined` if no row can have it. */
  find(value: unknown): unknown
}

/** The type that a new column gets. */
export const wantedStorage = (table: Table, { name, spec }: Column): ValueType['storage'] =>
  spec ? storageOf(spec) : name === table.key ? 'integer' : 'string'

export function findColumn(dialect: Dialect, found: FoundTable, column: string): FoundColumn | undefined {
  const fold = (name: string): string => (dialect.name === 'sqlite' ? name.toLowerCase() : name)
  return found.columns.find(({ name }) => fold(name) === fold(column))
}

/** Refuses a column whose type in the database cannot hold the declared one. */
export function joinColumn(dialect: Dialect, table: Table, column: Column, found: FoundColumn): SqlColumn {
  const held = dialect.holds(found.type, column.spec)
  const spec = column.spec ?? { kind: held[0] ?? 'string' }
  const type = new ValueType(labelOf(column), spec)
  if (!held.includes(type.storage))
    throw new UsageError(
      `The column ${column.column} of the table ${table.name} is ${found.type || 'untyped'}, but t.${spec.kind}() ` +
        `needs ${dialect.types[type.storage]}. Change the attribute's type, or migrate the column`,
    )
  const codec = dialect.codec(found, type)
  return {
    ...codec,
    name: column.name,
    place: table.columns.indexOf(column),
    quoted: quote(found.name),
    found,
    type,
    nullable: !found.notNull && column.name !== table.key,
    find(value) {
      const kept = type.find(value)
      return kept === undefined ? undefined : codec.compared(kept)
    },
  }
}

/** How one definition's rows lie in a table that has all of its columns. */
export class Layout {
  readonly columns: readonly SqlColumn[]
  readonly key: SqlColumn
  /** Columns that an insert must fill and that the definition lacks. */
  readonly unfilled: readonly string[]
  private readonly byName: ReadonlyMap<string, SqlColumn>

  constructor(
    readonly dialect: Dialect,
    readonly table: Table,
    readonly found: FoundTable,
  ) {
    this.columns = table.columns.map((column) =>
      joinColumn(dialect, table, column, findColumn(dialect, found, column.column) as FoundColumn),
    )
    this.byName = new Map(this.columns.map((column) => [column.name, column]))
    this.key = this.column(table.key)
    this.unfilled = found.columns
      .filter((column) => column.notNull && column.fallback === null)
      .filter((column) => !this.columns.some((own) => own.found === column))
      .map(({ name }) => name)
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
