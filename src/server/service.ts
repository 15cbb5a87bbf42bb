import type { Hono, MiddlewareHandler } from 'hono'
import { checkOptions } from '../definition/option-rules.js'
import { isDefinition } from '../definition/resource.js'
import type { Definition, Params, ResourceOptions } from '../definition/types.js'
import { UsageError } from '../errors/index.js'
import { honoApp, isBare } from './hono-app.js'
import { dispatch } from './pipeline/dispatch.js'
import { serviceCaller } from './records/caller.js'
import { allRecords, Collection } from './records/collection.js'
import { recordsAt } from './records/context.js'
import { IdempotencyKeys } from './records/idempotency-keys.js'
import { scopedRecords } from './records/scope.js'
import { transact } from './records/transactions.js'
import type { Host } from './request/host.js'
import { SignInLimit } from './request/sign-in-limit.js'
import { endpointsOf } from './resources/endpoints.js'
import { checkViews } from './resources/format-options.js'
import type { AnyUser, Records, RowOf, ServiceTransaction, Values } from './resources/handler-types.js'
import { SERVE_RULES, SERVICE_RULES } from './resources/option-rules.js'
import { namedPath } from './resources/paths.js'
import { relationsOf } from './resources/relations.js'
import { Router } from './resources/router.js'
import { Served } from './resources/served.js'
import type { Route, ServeOptions, ServiceOptions } from './resources/types.js'
import { copying } from './store/copying.js'
import { createLimiter, type Limiter } from './store/limiter.js'
import { sqlRoots } from './store/sql-store.js'
import type { Awaitable, Store } from './store/store.js'

/** A database that is read-only, or closed to new tables, can still serve the rest. */
async function warnUnless(prepared: Promise<unknown>, requests: string): Promise<void> {
  try {
    await prepared
  } catch (error) {
    console.warn('resourcery: %s will fail, since their table cannot be made: %s', requests, (error as Error).message)
  }
}

/** Definitions served as a REST API. */
export class Service<User = AnyUser> {
  /** The service as a Hono app, for routes of your own, `app.hono.get('/health', …)`, or for `outer.route('/api', app.hono)`. */
  readonly hono: Hono
  readonly #host: Host
  readonly #resources: Served[] = []
  /** Definitions that only `records` has been asked for. */
  readonly #unserved = new Map<Definition, Served>()
  readonly #caller = serviceCaller((name, params) => this.url(name, params))

  /** @internal */
  constructor(options: ServiceOptions<User>) {
    checkOptions(options, SERVICE_RULES)
    if (!options?.store) throw new UsageError("A service needs a store: service({ store: sqlStore('app.db') })")
    const { rateLimit, authenticate = [] } = options
    // `sqlStore` makes each row anew, so its reads are spared the copy.
    const store = sqlRoots.has(options.store) ? options.store : copying(options.store)
    const authenticators = [authenticate].flat()
    const limiterOf = (name: string): Limiter | undefined =>
      rateLimit && createLimiter(store, { limit: rateLimit.limit, windowMs: rateLimit.windowMs ?? 60_000, name })
    const failures = authenticators.length > 0 ? limiterOf('sign-ins') : undefined
    this.#host = {
      options: { ...options, store },
      basePath: new URL(options.url ?? '/', 'http://host').pathname.replace(/\/+$/, ''),
      router: new Router(),
      resources: this.#resources,
      authenticators,
      limiter: limiterOf('requests'),
      signIns: failures && new SignInLimit(failures),
      idempotencyKeys: new IdempotencyKeys(store),
    }
    this.hono = honoApp(this.#host)
  }

  /** The service as a Web handler. It needs no `this`, so it can be passed on its own. */
  readonly fetch = async (request: Request, env?: unknown, executionContext?: unknown): Promise<Response> =>
    this.respond(request, env, executionContext)

  /** @internal As `fetch`, but with no promise where none is needed, which `listen` can use. */
  respond(request: Request, env?: unknown, executionContext?: unknown): Response | Promise<Response> {
    if (isBare(this.hono)) return dispatch(this.#host, request, env)
    return this.hono.fetch(request, env as object, executionContext as never)
  }

  /**
   * Serves a definition: index, create, new, show, edit, update and destroy, and any actions of your own.
   * @example app.resources(task, { scope: ({ user }) => ({ user_id: user.id }) })
   */
  resources<Options extends ResourceOptions>(
    definition: Definition<Options>,
    options: ServeOptions<RowOf<Options>, User> = {},
  ): this {
    checkOptions(options, SERVE_RULES)
    checkViews(options)
    const served = this.#serve(definition, options as ServeOptions)
    for (const endpoint of endpointsOf(served)) this.#host.router.add(endpoint)
    this.#resources.push(served)
    for (const other of [...this.#resources, ...this.#unserved.values()]) other.relink()
    return this
  }

  #serve(definition: Definition, options: ServeOptions): Served {
    if (!isDefinition(definition))
      throw new UsageError("A service takes a definition, as made by resource('task', { … })")
    return new Served(definition, options, this.#host.options.store, this.#resources)
  }

  /** Adds Hono middleware, such as `cors()` or `compress()`, for every request or for those under a path. */
  use(...middleware: MiddlewareHandler[]): this
  /** Adds Hono middleware, for every path or for those that match. */
  use(path: string, ...middleware: MiddlewareHandler[]): this
  use(...args: (string | MiddlewareHandler)[]): this {
    this.hono.use(...(args as MiddlewareHandler[]))
    return this
  }

  /**
   * A definition's records for code outside a handler, such as seeding or `authenticate`: all, or those within a scope.
   * It need not be served. Inside a handler use the context's, which share the request's transaction.
   */
  records<Options extends ResourceOptions>(
    definition: Definition<Options>,
    scope: Values<RowOf<Options>> = {},
  ): Records<RowOf<Options>> {
    return scopedRecords(this.#allRecords(definition, this.#host.options.store), scope) as never
  }

  #allRecords(definition: Definition, store: Store): Collection {
    const served =
      this.#resources.find((own) => own.definition === definition) ??
      this.#unserved.get(definition) ??
      this.#serve(definition, {})
    this.#unserved.set(definition, served)
    return allRecords(served, store, this.#caller)
  }

  /**
   * Runs `work` outside a request, so that its writes all land or, if it throws, none.
   * @example await app.transaction(({ records }) => records(task).create({ title: 'Plan' }))
   */
  async transaction<T>(work: (inside: ServiceTransaction) => Awaitable<T>): Promise<T> {
    const outer = this.#host.options.store
    const result = await transact(outer, this.#resources, (store) =>
      work({
        records: (definition, scope = {}) => scopedRecords(this.#allRecords(definition, store), scope) as never,
        recordsOf: async (definition, prefix) => recordsAt(this.#allRecords(definition, store), prefix) as never,
      }),
    )
    // A query that is returned is run once the transaction has ended.
    return result instanceof Collection ? (result.within(outer) as T) : result
  }

  /** Every route, as data. */
  get routes(): Route[] {
    return this.#host.router.endpoints.map(({ route }) => route)
  }

  /**
   * A named route's path.
   * @example app.path('task', { id: 1, format: 'xml' }) // '/tasks/1.xml'
   */
  path(name: string, params?: Params): string {
    return this.#host.basePath + namedPath(this.#host.router, name, params)
  }

  /** A named route's whole URL. It needs the service's `url` option; in a handler, the context's `url` does not. */
  url(name: string, params?: Params): string {
    const { url } = this.#host.options
    if (!url?.startsWith('http'))
      throw new UsageError("app.url needs the service's url option, such as 'https://example.com'")
    return new URL(url).origin + this.path(name, params)
  }

  /** Prepares every table, the service's own too, and rejects on a mismatch. `listen` calls it; otherwise a table is prepared at its first use. */
  async ready(): Promise<void> {
    for (const served of this.#resources) {
      served.checkGuarded()
      relationsOf(served)
    }
    for (const served of this.#resources) await served.table([])
    const { options, router, limiter, idempotencyKeys } = this.#host
    if (!sqlRoots.has(options.store)) return
    if (limiter) await warnUnless(limiter.prepare(), 'rate-limited requests')
    if (router.endpoints.some(({ route }) => route.method !== 'GET'))
      await warnUnless(idempotencyKeys.prepared(), 'writes with an Idempotency-Key')
  }

  /** Closes the store. */
  async close(): Promise<void> {
    await this.#host.options.store.close?.()
  }
}

/**
 * Makes a service. `app.fetch` runs anywhere that Hono does, and `listen` runs it on Node.
 * @example const app = service({ store: sqlStore('tasks.db') }).resources(task)
 */
export function service<User = AnyUser>(options: ServiceOptions<User>): Service<User> {
  return new Service(options)
}
