import type { AttributesOf, Definition, Id, Params } from '../../definition/types.js'
import type { Awaitable, Row, Store } from '../store/store.js'
import type { FormatOptions, ServiceFormatOptions } from './format-options.js'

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

export type Verb = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'
export type ActionName = 'index' | 'create' | 'new' | 'show' | 'edit' | 'update' | 'destroy'

/** Handlers by action name and verb: `{ priority: { PUT: handler } }`. */
export type CustomActions<R, User> = Readonly<Record<string, { readonly [V in Verb]?: Handler<R, User> }>>

/** How `app.resources` serves a definition. */
export interface ServeOptions<R = Row, User = AnyUser> extends FormatOptions<R, User> {
  only?: readonly ActionName[]
  except?: readonly ActionName[]
  /** Filters every read, and is forced on every write. `{}` is every record. */
  scope?: (context: RequestContext<User>) => Awaitable<Values<R>>
  /** Guards each action: a falsy result is a 403. */
  authorize?: (context: Context<R, User>) => unknown
  /** Serves requests that `authenticate` does not know, with no user. */
  public?: boolean
  /** Handlers in place of the standard ones. */
  actions?: { readonly [Name in ActionName]?: Handler<R, User> }
  /** At `/tasks/<name>`. */
  collection?: CustomActions<R, User>
  /** At `/tasks/1/<name>`. */
  member?: CustomActions<R, User>
  /** At `/tasks/new/<name>`. */
  new?: CustomActions<R, User>
  /** Query parameters that its handlers read, and that are therefore not filters. */
  params?: readonly string[]
  /** Default `'private, no-cache'`: keep it, but revalidate each time. */
  cacheControl?: string
  /** Goes before all its paths, such as `'/v2'`. */
  path?: string
  /** Serves it to requests with `Accept: application/json; version=<this>`. */
  version?: string
  /** Default: the collection's name. */
  table?: string
  /** Attributes, or lists of them, that large tables are sorted or filtered by. */
  indexes?: readonly (string | readonly string[])[]
  /** `.unique()` holds among the records that share these attributes, such as `['user_id']`, not among all. */
  uniqueWithin?: readonly string[]
}

/** Returns the request's user, or nothing. */
export interface Authenticator<User = AnyUser> {
  (request: Request): Awaitable<User | null | undefined | false>
  /** The `WWW-Authenticate` of a 401. */
  challenge?: string
}

export interface RateLimit<User = AnyUser> {
  /** Requests in one window. */
  limit: number
  /** Default 60,000. */
  windowMs?: number
  /** Who is counted. Default: the user, else the client's address. */
  key?: (context: { request: Request; user: User | undefined; address: string | undefined }) => string
}

/** One request, for `log`. */
export interface RequestLog {
  /** Also sent as `X-Request-Id`. */
  id: string
  method: string
  /** With no query, which may hold secrets. */
  path: string
  status: number
  ms: number
  /** What caused a 5xx. */
  error?: unknown
}

export interface ServiceOptions<User = AnyUser> extends ServiceFormatOptions<User> {
  store: Store
  /** Nothing is a 401. Of several, the first that knows the request counts. */
  authenticate?: Authenticator<User> | readonly Authenticator<User>[]
  /** Sees each error first, and may return another error or a `Response` in its place. */
  onError?: (error: unknown, context: { request: Request; format: string }) => Awaitable<Error | Response | undefined>
  rateLimit?: RateLimit<User>
  /** Gets one event for each request. With none, the causes of 5xx answers go to `console.error`. */
  log?: (event: RequestLog) => void
  /** Where clients reach it, for links: `'https://example.com/api'`, or a path alone. Default: from each request. */
  url?: string
  /** The proxies whose forwarded headers count: `true` for any peer, or their addresses. Default none. */
  trustProxy?: boolean | readonly string[]
  /** Other sites that may post forms here, such as `'https://app.example.com'`. */
  trustedOrigins?: readonly string[]
}

/** One line of `app.routes`. */
export interface Route {
  /** For `app.path` and `app.url`: `tasks`, `task`, `new_task`, `priority_task`. */
  readonly name: string
  readonly method: Verb
  /** Such as `/tasks/:id`. */
  readonly path: string
  readonly action: string
  /** The definition's name. */
  readonly resource: string
  readonly version?: string
}
