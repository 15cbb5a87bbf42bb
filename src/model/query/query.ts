import { copyValue } from '../../definition/copy.js'
import type { Params } from '../../definition/types.js'
import { UsageError } from '../../errors/index.js'
import { isPlain, mapValues, own } from '../../formats/plain.js'
import { isSet } from '../../formats/realm.js'
import type { QueryOptions } from '../record/options.js'
import { type RecordClass, SETUP } from '../record/setup.js'
import { checkFilters } from './filters.js'
import { type Page, PageWalker } from './page-walker.js'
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
  /** `from` is a URL that a server gave. */
  readonly linked?: boolean
  readonly memory?: Memory | undefined
  /** The server can have no such records, so nothing is ever sent. */
  readonly isEmpty?: boolean
}

/** A filter on an empty list matches nothing, where a server would most likely match everything. */
const matchesNothing = (value: unknown): boolean =>
  (Array.isArray(value) || isSet(value) ? [...value].every((item) => item === undefined) : false) ||
  (isPlain(value) && Object.values(value).some(matchesNothing))

function mergeParams(base: Params, added: Params): Params {
  const merged = mapValues(added, (value, name) => {
    const before = own(base, name)
    return isPlain(before) && isPlain(value) ? mergeParams(before, value) : copyValue(value)
  })
  return {
    ...base,
    ...Object.fromEntries(Object.entries(merged).filter(([name, v]) => v !== undefined || !(name in base))),
  }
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

  /** The first page. */
  async page(): Promise<Page<R>> {
    const { model, options, limit = Number.POSITIVE_INFINITY, linked, memory, isEmpty } = this.#plan
    const known = limit === 0 || matchesNothing(options.params) ? [] : ((await memory?.recall()) ?? (isEmpty && []))
    if (known) {
      const records = known.slice(0, limit) as R[]
      return {
        records,
        total: limit === 0 ? undefined : known.length,
        meta: {},
        response: undefined,
        next: async () => null,
      }
    }
    const route = { ...fromRoute(model[SETUP], 'index', options.from, options.params), linked }
    return new PageWalker(model, route, options).first(limit) as Promise<Page<R>>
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

  // biome-ignore lint/suspicious/noThenProperty: a query is awaited to run it
  then<A = R[], B = never>(
    onLoad?: ((records: R[]) => A | PromiseLike<A>) | null,
    onError?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    return this.#all().then(onLoad, onError)
  }

  catch<B = never>(onError?: ((error: unknown) => B | PromiseLike<B>) | null): Promise<R[] | B> {
    return this.#all().catch(onError)
  }

  finally(onEnd?: (() => void) | null): Promise<R[]> {
    return this.#all().finally(onEnd)
  }

  get [Symbol.toStringTag](): string {
    return 'Query'
  }
}
