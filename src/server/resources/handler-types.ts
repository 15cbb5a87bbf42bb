// What the user's handlers are given.
import type { AttributesOf, Definition, Id, Params, ResourceOptions } from '../../definition/types.js'
import type { Awaitable, Row } from '../store/store.js'

// biome-ignore lint/suspicious/noExplicitAny: with no `authenticate` to infer it from, a user can be anything
export type AnyUser = any

/** A definition's record, as a handler sees it. */
export type RowOf<Options> = Options extends { attributes: object } ? AttributesOf<Options> & Row : { id: Id } & Row

/** Values by attribute. They are cast and validated, so a request's own params may stand here. */
export type Values<R> = { readonly [Name in keyof R]?: unknown }

/**
 * The records of one resource that a request may see. Write-only attributes can be read from a record, but do not
 * show when it is spread or sent. Returned from a handler, this is answered like an index.
 */
export interface Records<R = Row> extends AsyncIterable<R> {
  /** Narrows to the records with these values; a list means any of them. */
  where(values: Values<R>): Records<R>
  /** Narrows to the records that pass one comparison. */
  where(attribute: keyof R & string, op: 'ne' | 'lt' | 'lte' | 'gt' | 'gte', value: unknown): Records<R>
  /**
   * Orders by these attributes, descending where a name starts with `-`.
   * @example records.sort('-priority', 'title')
   */
  sort(...attributes: string[]): Records<R>
  /** Reads every record. */
  all(): Promise<R[]>
  /** The first record, or `null`. */
  first(): Promise<R | null>
  /** How many records there are. */
  count(): Promise<number>
  /** Throws `ResourceNotFound` if there is none. */
  find(id: unknown): Promise<R>
  /** Throws `ResourceInvalid`, or `ResourceConflict` for a `.unique()` clash. Read-only attributes may be set here. */
  create(values: Values<R>): Promise<R>
  /**
   * Changes these attributes. A function gets the record while it is locked, so nothing can come between.
   * @example records.update(id, ({ views }) => ({ views: views + 1 }))
   */
  update(id: unknown, values: Values<R> | ((record: R) => Awaitable<Values<R>>)): Promise<R>
  /** As `update`, but a writable attribute that is left out goes back to its default. */
  replace(id: unknown, values: Values<R>): Promise<R>
  /** Throws `ResourceNotFound` if there is none. */
  delete(id: unknown): Promise<void>
}

/** What is known of a request before any record is read. */
export interface RequestContext<User = AnyUser> {
  /** The request, whose body can still be read. */
  readonly request: Request
  /** What `authenticate` returned. */
  readonly user: User
  /** Those of the query, the body and the path; the later win. */
  readonly params: Params
  /** Those of the query alone. */
  readonly query: Params
  /** `'index'`, `'show'` and so on, or a custom action's name. */
  readonly action: string
}

/** What the work of a transaction gets. Its writes all land, or if it throws, none. */
export interface Transaction<R = Row> {
  /** Within the scope and the prefix. */
  readonly records: Records<R>
  /**
   * Another served resource's records, within its scope and in this request's transaction. `prefix` names its parent,
   * which is checked as in a request, and must be given where a resource above it has a scope.
   * @example await recordsOf(comment, { task_id: record.id })
   */
  recordsOf<Options>(definition: Definition<Options & object>, prefix?: Params): Promise<Records<RowOf<Options>>>
}

/** What the work of `app.transaction` gets. It has no user, and so no scope. */
export interface ServiceTransaction extends Pick<Transaction, 'recordsOf'> {
  /** As `app.records`. */
  records<Options extends ResourceOptions>(
    definition: Definition<Options>,
    scope?: Values<RowOf<Options>>,
  ): Records<RowOf<Options>>
}

/** What a handler and `authorize` get. */
export interface Context<R = Row, User = AnyUser> extends RequestContext<User>, Transaction<R> {
  /** On a member. */
  readonly record: R
  /** The record in the body, less what a client may not set: ready for `records.create` or `records.update`. */
  readonly attributes: Values<R>
  /** A named route's whole URL, as this request's client reaches it. */
  url(name: string, params?: Params): string
  /**
   * Runs `work` so that its writes all land or none. Inside another transaction, a failure undoes this part alone.
   * @example transaction(async ({ records }) => [await records.create(first), await records.create(second)])
   */
  transaction<T>(work: (inside: Transaction<R>) => Awaitable<T>): Promise<T>
}

/** Returns a record, a query, any data, a `Response`, or nothing for a 204. */
export type Handler<R = Row, User = AnyUser> = (context: Context<R, User>) => unknown

/** What a callback gets. A write by `app.records` has no `request`, `user` or `action`. */
export interface CallbackContext<R = Row, User = AnyUser, Stored = R>
  extends Omit<Context<R, User>, 'record' | 'request' | 'user' | 'action'> {
  /** The request that caused the write, if one did. */
  readonly request: Request | undefined
  /** That request's user. */
  readonly user: User | undefined
  /** That request's action. */
  readonly action: string | undefined
  /** What is written, cast and valid: the whole record in a create, what changes in an update, nothing in a destroy. */
  readonly values: Partial<R>
  /** The record before the write, so none in a create's `beforeSave`. In `afterSave`, the record as it is stored. */
  readonly record: Stored
}

/** Code that runs in the transaction of every write to a resource, however it is made. A throw undoes it all. */
export interface Callbacks<R = Row, User = AnyUser> {
  /** Runs before a create or an update. Values that it returns are laid over `values`, and validated. */
  beforeSave?: (context: CallbackContext<R, User, R | undefined>) => unknown
  /** Runs once the record and its nested children are stored. */
  afterSave?: (context: CallbackContext<R, User>) => unknown
  /** Runs before `onDelete` acts on the record's children. */
  beforeDestroy?: (context: CallbackContext<R, User>) => unknown
  /** Runs once the record is gone. */
  afterDestroy?: (context: CallbackContext<R, User>) => unknown
}
