import type { Awaitable, Row, Store } from '../store/store.js'
import type { FormatOptions, ServiceFormatOptions } from './format-options.js'
import type { AnyUser, Callbacks, Context, Handler, RequestContext, Values } from './handler-types.js'

export type Verb = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'
export type ActionName = 'index' | 'create' | 'new' | 'show' | 'edit' | 'update' | 'destroy'

/** Handlers by action name and verb: `{ priority: { PUT: handler } }`. */
export type CustomActions<R, User> = Readonly<Record<string, { readonly [V in Verb]?: Handler<R, User> }>>

/** The sizes of a list's pages. */
export interface PerPage {
  /** Where a request has no `per_page`. Default 100. */
  default?: number
  /** The largest `per_page`. Default 1,000. */
  max?: number
}

/** How `app.resources` serves a definition. */
export interface ServeOptions<R = Row, User = AnyUser> extends FormatOptions<R, User>, Callbacks<R, User> {
  /** Serves only these of the seven actions. */
  only?: readonly ActionName[]
  /** Serves all of the seven actions but these. */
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
  /** An attribute's column, where that has another name: `{ title: 'name' }`. */
  columns?: { readonly [Name in keyof R]?: string }
  /** In place of the service's own `perPage`. */
  perPage?: PerPage | false
  /** Attributes, or lists of them, that large tables are sorted or filtered by. */
  indexes?: readonly (string | readonly string[])[]
  /** `.unique()` holds among the records that share these attributes, such as `['user_id']`, not among all. */
  uniqueWithin?: readonly string[]
  /** The relations whose records are saved with this one, such as `['lines']` for `lines_attributes`. */
  nested?: readonly string[]
  /** The text attributes that `?q=` looks in. */
  search?: readonly (keyof R & string)[]
  /**
   * Fills attributes that the definition declares read-only, from the stored record. They have no column.
   * @example computed: { label: (product) => `${product.sku} ${product.name}` }
   */
  computed?: { readonly [Name in keyof R]?: (record: R) => unknown }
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
  /** The verb. */
  method: string
  /** With no query, which may hold secrets. */
  path: string
  /** The answer's status. */
  status: number
  /** How long it took. */
  ms: number
  /** What caused a 5xx. */
  error?: unknown
  /** A likely mistake in the service's own code, told once. It also goes to `console.warn`. */
  warning?: string
}

/** The options of `service`. */
export interface ServiceOptions<User = AnyUser> extends ServiceFormatOptions<User> {
  /** Where records are kept, such as `sqlStore('app.db')`. */
  store: Store
  /** Nothing is a 401. Of several, the first that knows the request counts. */
  authenticate?: Authenticator<User> | readonly Authenticator<User>[]
  /** Sees each error first, and may return another error or a `Response` in its place. */
  onError?: (error: unknown, context: { request: Request; format: string }) => Awaitable<Error | Response | undefined>
  /** Limits each user's requests, and each address's failed sign-ins. */
  rateLimit?: RateLimit<User>
  /** The sizes of pages. `false` streams whole lists in JSON and XML, for clients that do not page. */
  perPage?: PerPage | false
  /** `body` is the most bytes in a request's body. Default 1 MiB. */
  limits?: { body?: number }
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
  /** The verb. */
  readonly method: Verb
  /** Such as `/tasks/:id`. */
  readonly path: string
  /** One of the seven, or a custom action's name. */
  readonly action: string
  /** The definition's name. */
  readonly resource: string
  /** The resource's `version` option. */
  readonly version?: string
}
