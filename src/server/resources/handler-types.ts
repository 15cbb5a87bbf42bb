// What the user's handlers are given.
import type { AttributesOf, Definition, Id, Params } from '../../definition/types.js'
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
  where(attribute: keyof R & string, op: 'ne' | 'lt' | 'lte' | 'gt' | 'gte', value: unknown): Records<R>
  /** @example records.sort('-priority', 'title') */
  sort(...attributes: string[]): Records<R>
  all(): Promise<R[]>
  first(): Promise<R | null>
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
  delete(id: unknown): Promise<void>
}

/** What is known of a request before any record is read. */
export interface RequestContext<User = AnyUser> {
  readonly request: Request
  readonly user: User
  /** Those of the query, the body and the path; the later win. */
  readonly params: Params
  /** Those of the query alone. */
  readonly query: Params
  /** `'index'`, `'show'` and so on, or a custom action's name. */
  readonly action: string
}

/** What a handler and `authorize` get. */
export interface Context<R = Row, User = AnyUser> extends RequestContext<User> {
  /** On a member. */
  readonly record: R
  /** Within the scope and the prefix. */
  readonly records: Records<R>
  /** The record in the body, less what a client may not set: ready for `records.create` or `records.update`. */
  readonly attributes: Values<R>
  /**
   * Another served resource's records, within its scope and in this request's transaction. `prefix` names its parent,
   * which is checked as in a request, and must be given where a resource above it has a scope.
   * @example await recordsOf(comment, { task_id: record.id })
   */
  recordsOf<Options>(definition: Definition<Options & object>, prefix?: Params): Promise<Records<RowOf<Options>>>
  /** A named route's whole URL, as this request's client reaches it. */
  url(name: string, params?: Params): string
}

/** Returns a record, a query, any data, a `Response`, or nothing for a 204. */
export type Handler<R = Row, User = AnyUser> = (context: Context<R, User>) => unknown
