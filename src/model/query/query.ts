import { copyValue, sameValue } from '../../definition/copy.js'
import { checkOptions, type OptionRules } from '../../definition/option-rules.js'
import type { Params } from '../../definition/types.js'
import { UsageError } from '../../errors/index.js'
import { fingerprint } from '../../formats/fingerprint.js'
import { isPlain, type Plain } from '../../formats/plain.js'
import type { QueryOptions } from '../record/options.js'
import { type RecordClass, SETUP } from '../record/setup.js'
import type { AnyRecord } from '../record/state.js'
import { checkFilters } from './filters.js'
import { LazyPage, type Page } from './page.js'
import { firstRequest, type PageRequest } from './page-request.js'
import { PageWalker } from './page-walker.js'
import { describeQuery } from './query-key.js'
import { mergeParams, withoutEmptyLists } from './query-params.js'
import { fromRoute } from './routes.js'

/** The records that an association already has. */
export interface Memory {
  recall(): Promise<unknown[]> | undefined
  /** Loads all of them, by `load`, and keeps them. */
  keep(load: () => Promise<unknown[]>): Promise<unknown[]>
}

/** Where params are open to any name, an editor still suggests the attributes of `R`. */
type Suggested<Filters, R> = string extends keyof Filters
  ? Filters & { readonly [Name in keyof (R extends { attributes: infer Values } ? Values : unknown)]?: unknown }
  : never

export interface QueryPlan {
  readonly model: RecordClass
  readonly options: QueryOptions
  readonly limit?: number
  readonly include?: readonly string[]
  /** `from` is a URL that a server gave. */
  readonly linked?: boolean
  readonly memory?: Memory | undefined
  /** The server can have no such records, so nothing is ever sent. */
  readonly isEmpty?: boolean
  /** Throws where a page holds a record that was not asked for. */
  readonly check?: ((records: AnyRecord[]) => void) | undefined
}

const PAGE_RULES: OptionRules = {
  cursor: [(value) => value === null || typeof value === 'string', "the text of a page's cursor"],
}

/**
 * A lazy, immutable list of records. `await` gives those of every page; `for await` holds one page at a time.
 * @example for await (const person of Person.where({ title: 'CEO' }).limit(100)) console.log(person.name)
 */
export class Query<R, Filters = Params> implements Promise<R[]>, AsyncIterable<R> {
  readonly #plan: QueryPlan

  /** @internal */
  constructor(plan: QueryPlan) {
    this.#plan = { ...plan, options: { ...plan.options, params: copyValue(plan.options.params) } }
  }

  /** Narrows the query by more params. */
  where(params: Filters | Suggested<Filters, R>): Query<R, Filters> {
    if (!isPlain(params)) throw new UsageError('where takes an object of params')
    const { model, options } = this.#plan
    checkFilters(model[SETUP], params)
    return new Query({
      ...this.#plan,
      options: { ...options, params: mergeParams(options.params ?? {}, params) },
      // What is remembered is the whole association.
      memory: undefined,
    })
  }

  /** At most `count` records in all. No page is fetched once there are enough. */
  limit(count: number): Query<R, Filters> {
    if (!Number.isSafeInteger(count) || count < 0) throw new UsageError('limit takes a whole number, 0 or more')
    return new Query({ ...this.#plan, limit: count })
  }

  /**
   * Asks for associated records in the same reply, so that their associations need no request.
   * @example Book.all().include('author', 'reviews.author')
   */
  include(...names: string[]): Query<R, Filters> {
    if (!names.every((name) => typeof name === 'string' && /^[^\s,]+$/.test(name)))
      throw new UsageError("include takes the names of associations, as in include('author', 'reviews.author')")
    const include = [...new Set([...(this.#plan.include ?? []), ...names])]
    return new Query({ ...this.#plan, include, memory: undefined })
  }

  /**
   * Plain data that is equal for equal queries: a key for one user's cache. It starts with the model's collection, and
   * holds no credential or site-wide value.
   * @example useQuery({ queryKey: query.key, queryFn: () => query })
   */
  get key(): readonly [collection: string, query: Readonly<Record<string, unknown>>] {
    const { definition, settings } = this.#plan.model[SETUP]
    const { origin, path } = settings.address
    return [definition.collection, { ...this.#terms(), site: fingerprint(origin + path) }]
  }

  #terms(): Plain {
    const { model, options, include, limit, isEmpty } = this.#plan
    return describeQuery(model[SETUP], { params: options.params, from: options.from, include, limit, isEmpty })
  }

  /** How many records the query has: the total that the API states, by one request, or else by reading every page. */
  async count(): Promise<number> {
    const { limit = Number.POSITIVE_INFINITY } = this.#plan
    const first = await this.#page(undefined, true)
    const { total = -1, records, response } = first
    // A total that is no more than a page with others after it counts that page alone.
    if (total > records.length || (total === records.length && (total === 0 || !first.hasNext)))
      return Math.min(total, limit)
    // A convention may have asked for the total alone, with few records or none.
    const [counting, listing] = [true, false].map((count) => response && this.#request(count))
    let count = 0
    let page: Page<R> | null = sameValue(counting, listing) ? first : await this.page()
    for (; page; page = await page.next()) count += page.records.length
    return count
  }

  /** The first record, or `null`. */
  async first(): Promise<R | null> {
    return (await this.limit(Math.min(1, this.#plan.limit ?? 1)))[0] ?? null
  }

  /** The last record of the last page, or `null`. */
  async last(): Promise<R | null> {
    let last: R | null = null
    for await (last of this);
    return last
  }

  /** The first page, or the one that an earlier page's `cursor` names. */
  async page(options?: { cursor?: string | null | undefined }): Promise<Page<R>> {
    checkOptions(options, PAGE_RULES)
    return this.#page(options?.cursor || undefined, false)
  }

  /** The request for the first page, or nothing where no record can match. */
  #request(count: boolean): PageRequest | undefined {
    const { model, options, linked, include = [] } = this.#plan
    const setup = model[SETUP]
    const params = options.params && withoutEmptyLists(setup.shape, options.params)
    if (params === null) return undefined
    return firstRequest(setup, { ...fromRoute(setup, 'index', options.from, params), linked }, include, count)
  }

  async #page(cursor: string | undefined, count: boolean): Promise<Page<R>> {
    const { model, options, limit = Number.POSITIVE_INFINITY, memory, isEmpty } = this.#plan
    if (limit === 0) return new LazyPage([], undefined)
    const known = memory && !cursor ? await memory.recall() : undefined
    const request = known || isEmpty ? undefined : this.#request(count)
    if (!request) return new LazyPage((known?.slice(0, limit) ?? []) as R[], known?.length ?? 0)
    return new PageWalker(model, request, options, limit, () => this.#terms(), this.#plan.check).start(
      cursor,
    ) as Promise<Page<R>>
  }

  async *[Symbol.asyncIterator](): AsyncIterator<R> {
    for (let page: Page<R> | null = await this.page(); page; page = await page.next()) yield* page.records
  }

  async #all(): Promise<R[]> {
    const { memory, limit } = this.#plan
    if (memory && limit === undefined)
      return [...(await memory.keep(() => new Query({ ...this.#plan, memory: undefined })))] as R[]
    const records: R[] = []
    for (let page: Page<R> | null = await this.page(); page; page = await page.next())
      for (const record of page.records) records.push(record)
    return records
  }

  /** Runs the query, and gives the records of every page. */
  // biome-ignore lint/suspicious/noThenProperty: a query is awaited to run it
  then<A = R[], B = never>(
    onLoad?: ((records: R[]) => A | PromiseLike<A>) | null,
    onError?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    return this.#all().then(onLoad, onError)
  }

  /** Runs the query, as `then` does. */
  catch<B = never>(onError?: ((error: unknown) => B | PromiseLike<B>) | null): Promise<R[] | B> {
    return this.#all().catch(onError)
  }

  /** Runs the query, as `then` does. */
  finally(onEnd?: (() => void) | null): Promise<R[]> {
    return this.#all().finally(onEnd)
  }

  get [Symbol.toStringTag](): string {
    return 'Query'
  }
}
