import type { Spec } from '../../../definition/attribute-type.js'
import type { Storage, ValueType } from '../values.js'
import type { Run } from './statement.js'

/** Where a table is. With no schema, it is wherever the connection finds its name. */
export interface TableName {
  readonly schema?: string | undefined
  readonly name: string
  readonly quoted: string
}

/** How a key takes several spellings for one value. */
export type Folding = 'uuid' | 'citext' | 'nocase'

/** How a column of times is written on SQLite: as text in one of three forms, or as a number in a unit. */
export type TimeSpelling = 'sql' | 'iso' | 'iso-offset' | 's' | 'ms'

/** A column as the database describes it. */
export interface FoundColumn {
  readonly name: string
  /** In lower case, with its size: `numeric(12,2)`. */
  readonly type: string
  /** Where `type` is a PostgreSQL domain: the type that it restricts. */
  readonly baseType?: string | null
  readonly notNull: boolean
  /** SQL for what it gets when an insert leaves it out, or any text where the database works that out. */
  readonly fallback: string | null
  /** The database computes it, and takes no value for it. */
  readonly generated?: boolean
  /** It holds the keys of a table that folds them so. */
  readonly folding?: Folding | undefined
  /** It folds letter case, but holds the keys of a table that does not, so it must be compared exactly. */
  readonly needsExactCase?: boolean
  /** Its times may be spelt in other ways than the store's own. New ones are written in this one. */
  readonly spelling?: TimeSpelling | undefined
}

export interface FoundIndex {
  readonly name: string
  readonly unique: boolean
  /** An expression has no name. */
  readonly columns: readonly (string | null)[]
  /** It covers every row. */
  readonly whole: boolean
  /** It is in the order that pages are read in, with nulls least. */
  readonly ordered: boolean
}

export interface FoundTable extends TableName {
  /** A materialized view and a foreign table count as views. */
  readonly kind: 'table' | 'view' | 'partitioned'
  readonly columns: readonly FoundColumn[]
  readonly indexes: readonly FoundIndex[]
  /** The columns of its primary key, less those that it is partitioned by. */
  readonly primaryKey: readonly string[]
  /** It is laid out as the store lays out a table, so no other program is taken to own it. */
  readonly isOwn: boolean
  /** The column that every index ends with unasked: SQLite's row id. */
  readonly rowId?: string | undefined
  /** Left to itself, it would give the row id of a deleted row to a new one. */
  readonly reusesKeys?: boolean
  /** SQLite's `on conflict`: left to itself, it would settle a clash by dropping one of the two rows. */
  readonly dropsClashes?: boolean
  /** SQLite's `strict`: its columns can have only SQLite's own few types. */
  readonly isStrict?: boolean
  /** Other PostgreSQL tables inherit from it, and its unique indexes do not cover their rows. */
  readonly isInherited?: boolean
}

/** How one existing column is read, written and compared. The strings are SQL. */
export interface Codec {
  /** What a query selects. */
  readonly output: string
  /** What conditions, orders and indexes use. */
  readonly term: string
  /** No index can hold `term`, so indexes hold the column itself. */
  readonly unindexable?: boolean
  /** The type that a parameter needs to be compared with `term`. */
  readonly cast?: string
  /** The type of `term`, where it compares with no other. */
  readonly family?: string
  /** No value of `term` is less. */
  readonly least?: string
  /** A kept value as a parameter to write. Throws `ResourceInvalid` where the column would change it. */
  encode(kept: unknown): unknown
  /** A kept value as a parameter to compare with `term`; `undefined` if no row can have it. */
  compared(kept: unknown): unknown
  /** What `output` gave, other than null, in its declared type. */
  decode(value: unknown): unknown
}

/** What a driver's error means. */
export type Failure =
  | { readonly kind: 'busy' | 'down' | 'read-only' | 'denied' | 'reference' | 'value' }
  | { readonly kind: 'unique' | 'size'; readonly index?: string; readonly columns?: string[] }

/** Something that a definition needs and the database lacks. */
export interface Change {
  /** It ends the sentence "The database lacks". */
  readonly what: string
  readonly sql: readonly string[]
  /** Every answer is right without it. */
  readonly optional?: boolean
  /** The columns of a unique index. */
  readonly unique?: readonly string[]
  /** What to tell the service's owner once it is made. */
  readonly warning?: string | undefined
}

/** A table, and the columns of it that a search looks in. The strings are quoted names. */
export interface Searched {
  readonly found: FoundTable
  readonly key: string
  readonly columns: readonly string[]
}

/** A database's own text index. */
export interface TextSearch {
  /** Nothing where the index is there. */
  missing(run: Run, searched: Searched): Promise<Change | undefined>
  /**
   * The condition that a row has the words. The parameter goes between its `parts`. `rest` closes it, and before
   * `rest` there is room for more conditions on the same table, if `takesConditions`.
   */
  condition(searched: Searched): { parts: string[]; rest: string; takesConditions: boolean }
  parameter(words: readonly string[]): string
}

/** What differs between SQLite and PostgreSQL. */
export interface Dialect {
  readonly name: 'sqlite' | 'postgres'
  /** The type of a new column. */
  readonly types: Readonly<Record<Storage, string>>
  /** The definition of a new key column that counts by itself. */
  readonly serial: string
  readonly search: TextSearch
  /** Where the table of this name is, or is to be made. `schema` is the one that the store's URL names. */
  locate(run: Run, name: string, schema: string | undefined): Promise<TableName>
  /** Nothing where the table does not exist. */
  inspect(run: Run, table: TableName): Promise<FoundTable | undefined>
  /** How this column folds the values that it compares, if it does. */
  folding(run: Run, table: FoundTable, column: FoundColumn): Promise<Folding | undefined>
  /** What a column of this type can hold, the most natural first. */
  holds(type: string, spec: Spec | undefined, table?: FoundTable): readonly Storage[]
  codec(found: FoundColumn, type: ValueType): Codec
  /** A parameter as SQL, for a column's default. */
  literal(value: unknown): string
  /** SQL for the bytes that a column's value takes; nothing where its type keeps them few. */
  byteLength(found: FoundColumn): string | undefined
  failure(error: unknown): Failure | undefined
}
