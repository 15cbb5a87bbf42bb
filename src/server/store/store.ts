import type { Spec } from '../../definition/attribute-type.js'

/** A stored record: values by their names in code, in their declared types (a `Date`, a `bigint`, a decimal string). */
export type Row = Record<string, unknown>

/** A value, or a promise of one. */
export type Awaitable<T> = T | Promise<T>

/** One attribute of a table. */
export interface Column {
  /** Its key in a row. */
  readonly name: string
  /** Its name in the database. */
  readonly column: string
  /** Its name in errors, where the resource's `columns` option makes that differ from `column`. */
  readonly wire?: string
  /**
   * Its type. A prefix or scope value that the definition does not declare has none: it arrives as a string, and is
   * kept in whatever column of that name exists, else as text.
   */
  readonly spec: Spec | undefined
  /** @internal The key that it holds. Where that key takes several spellings for one value, so does this column. */
  readonly refers?: ColumnName | undefined
}

/** What a store needs to know of a resource. The same object comes with every call, so it can key a cache. */
export interface Table {
  /** Its name in the database. */
  readonly name: string
  /** The name of the column that identifies a row. Where `insert` gets no value for it, the store picks the next integer. */
  readonly key: string
  /** The key is among them. */
  readonly columns: readonly Column[]
  /** The definition declares no attributes, so a row may hold anything beside `columns`. */
  readonly open: boolean
  /** Sets of columns, by name, that no two rows may share. Nulls never clash. */
  readonly unique: readonly (readonly string[])[]
  /** @internal The set among `unique` that nobody asked for by name. A table of another program's does without it. */
  readonly impliedUnique?: readonly string[] | undefined
  /** Lists of columns, by name, that rows are often found or sorted by. */
  readonly indexes: readonly (readonly string[])[]
  /** Tells the service's owner of something that may be a mistake, and is no reason to stop. */
  readonly warn?: (message: string) => void
  /** @internal The columns, by name, that a `search` condition looks in. */
  readonly search?: readonly string[]
  /** @internal The columns of other tables that hold this one's keys. A key that one of them holds is never given again. */
  readonly referrers?: () => readonly ColumnName[]
}

/** @internal A column, by its names in the database. */
export interface ColumnName {
  readonly table: string
  readonly column: string
}

/**
 * A test of one column. `eq` and `ne` take `null` as a value like any other; `in` takes a list, which may hold `null`.
 * The other four never match a null. A value that the column cannot hold equals no row's, and is no error.
 */
export interface Condition {
  /** The column, by its key in a row. */
  readonly name: string
  /** The test. */
  readonly op: 'eq' | 'ne' | 'lt' | 'lte' | 'gt' | 'gte' | 'in'
  /** What the column is compared with. */
  readonly value: unknown
}

/** One step of a sort. */
export interface Order {
  /** The column, by its key in a row. */
  readonly name: string
  /** The greatest comes first. */
  readonly descending: boolean
}

export interface Selection {
  /** All must hold. */
  readonly where: readonly Condition[]
  /**
   * Null counts as less than any value. Where there is an order, it ends with the key. An index serves an order
   * whose steps, the key too, all run the same way.
   */
  readonly sort?: readonly Order[]
  /** Only rows that come after one with these values, one for each step of `sort`. */
  readonly after?: readonly unknown[]
  readonly limit: number
  /** Inside a transaction: no other may change these rows until this one ends. */
  readonly lock?: boolean
  /**
   * @internal What `lock` is for, where that is not an update. A `'reference'` keeps the rows from being deleted, and
   * lets others update them or refer to them. A `'delete'` waits for every reference, and keeps out new ones.
   */
  readonly lockFor?: 'reference' | 'delete'
}

/** @internal The first rows of a selection. */
export interface RowPage {
  readonly rows: Row[]
  /** Other rows follow. Where it is true, `rows` has at least one. */
  readonly more: boolean
}

/**
 * Where a service keeps its records. A method may answer at once or with a promise, and the service copies each row
 * that it returns. A write that breaks a `unique` set throws `ResourceConflict` and changes nothing; a value that
 * the store cannot hold throws `ResourceInvalid`.
 */
export interface Store {
  /** Called before a table's first use, and again when it gains columns or indexes. */
  prepare?(table: Table): Awaitable<void>
  /** The rows that a selection asks for. */
  select(table: Table, selection: Selection): Awaitable<Row[]>
  /** How many rows pass all the conditions. */
  count(table: Table, where: readonly Condition[]): Awaitable<number>
  /** Returns the whole stored row; a column that got no value has its default, or `null`. */
  insert(table: Table, values: Row): Awaitable<Row>
  /** Sets these values on the row with this key, and returns all of it, or nothing if there is none. */
  update(table: Table, key: unknown, values: Row): Awaitable<Row | undefined>
  /** Returns how many rows went. */
  delete(table: Table, where: readonly Condition[]): Awaitable<number>
  /**
   * Runs `work` with a store whose writes all land or, if it throws, none. That store's own `transaction` nests: a
   * failure inside undoes the inner part alone.
   */
  transaction<T>(work: (store: Store) => Promise<T>): Promise<T>
  /** Ends its connections. */
  close?(): Awaitable<void>
  /** @internal The store's own way to do `readPage`. */
  page?(table: Table, selection: Selection, maxBytes: number): Awaitable<RowPage>
  /** @internal The keys of the rows, in order and in lists of `limit`, for `readBatches`. It sorts only once. */
  sortedKeys?(table: Table, selection: Selection): AsyncIterable<unknown[]>
  /** @internal The store's own way to do `deleteSome`. */
  deleteSome?(table: Table, where: readonly Condition[], limit: number): Awaitable<number>
}
