import { type Paging, pagingOf } from '../../conventions/recognise/paging.js'
import type { Params } from '../../definition/types.js'
import { DecodeError, LimitExceeded } from '../../errors/index.js'
import type { Plain } from '../../formats/plain.js'
import { isUrl } from '../../formats/realm.js'
import { resolveUrl, withParams } from '../../http/address.js'
import { describe } from '../../http/call.js'
import type { CallOptions } from '../../http/options.js'
import type { Reply } from '../../http/types.js'
import { recordsFrom } from '../record/instantiate.js'
import { type RecordClass, SETUP } from '../record/setup.js'
import type { AnyRecord } from '../record/state.js'
import { listIn } from './replies.js'
import { reading, request } from './request.js'
import type { Route } from './routes.js'

/** One page of a query. */
export interface Page<R> {
  readonly records: R[]
  /** How many records the whole list has, where the API says. */
  readonly total: number | undefined
  /** What stood beside the list in the reply. */
  readonly meta: Record<string, unknown>
  /** `undefined` where nothing had to be sent. */
  readonly response: Reply | undefined
  /** The next page, or `null` at the end. */
  next(): Promise<Page<R> | null>
}

/** How many ids are remembered, to tell a record that an offset has shifted onto a later page. */
const RECENT_IDS = 10_000

/** One run of a query. It holds no record and no reply, so that a page can be collected once it has been read. */
export class PageWalker {
  // Each maps to the number of the page where it first stood, so that asking for one page twice is no repeat.
  private readonly urls = new Map<string, number>()
  private readonly ids = new Map<unknown, number>()
  private readonly run = {}

  constructor(
    private readonly model: RecordClass,
    private readonly route: Route,
    private readonly options: CallOptions & { from?: string | undefined },
  ) {}

  first(limit: number): Promise<Page<AnyRecord>> {
    return this.fetch(this.route, 1, limit)
  }

  private async fetch(route: Route, number: number, limit: number, totalBefore?: number): Promise<Page<AnyRecord>> {
    const setup = this.model[SETUP]
    const { paginate } = setup.convention
    const response = await request(setup, route, this.options)
    const { raws, meta } = reading(setup, this.route.method, response, () => listIn(setup, response, this.options.from))
    const paging = pagingOf(response, meta, raws.length, number === 1)
    const { total, offset } = paging
    const byPosition = offset !== undefined && total !== undefined && paginate === undefined
    // Records that went since the last page have pulled later ones to before this offset.
    if (byPosition && offset > 0 && totalBefore !== undefined && total < totalBefore)
      return this.fetch(
        this.routeTo(response, { offset: Math.max(0, offset - (totalBefore - total)) }),
        number,
        limit,
        total,
      )

    const fresh = (byPosition ? this.unseen(raws, number) : raws).slice(0, limit)
    const source = { prefix: this.route.prefix, response, run: this.run }
    const records = reading(setup, this.route.method, response, () => recordsFrom(this.model, fresh, source))
    const remaining = limit - records.length
    const next = async (): Promise<Page<AnyRecord> | null> => {
      const following =
        remaining > 0 && reading(setup, this.route.method, response, () => this.after(response, paging, number))
      return following ? this.fetch(following, number + 1, remaining, total) : null
    }
    return { records, total, meta: setup.shape.mappingOf('').cast(meta, response, 'meta') as Plain, response, next }
  }

  private unseen(raws: Plain[], number: number): Plain[] {
    const { shape, definition } = this.model[SETUP]
    const key = shape.wireOf(definition.primaryKey)
    const fresh = raws.filter((raw) => (this.ids.get(raw[key]) ?? number) >= number)
    for (const raw of fresh) if ((raw[key] ?? null) !== null) this.ids.set(raw[key], number)
    for (const id of this.ids.keys()) {
      if (this.ids.size <= RECENT_IDS) break
      this.ids.delete(id)
    }
    return fresh
  }

  private routeTo({ url }: Reply, next: string | URL | Params): Route {
    const target =
      typeof next === 'string' || isUrl(next)
        ? resolveUrl(String(next), url)
        : withParams(url, next, this.model[SETUP].settings.queryStyle)
    if (!target) throw new DecodeError('the link to the next page is not an http URL')
    return { method: this.route.method, target, linked: true, used: this.route.used, prefix: this.route.prefix }
  }

  private after(response: Reply, paging: Paging, number: number): Route | undefined {
    const { settings, convention } = this.model[SETUP]
    const { paginate } = convention
    const next = typeof paginate === 'function' ? paginate(response) : paginate !== false && paging.next()
    if (!next) return undefined
    const route = this.routeTo(response, next)
    // An offset rightly comes again once the list has shrunk.
    const mark = (url: string): string => (paging.offset === undefined ? url : `${paging.total} ${url}`)
    if (!this.urls.has(mark(response.url))) this.urls.set(mark(response.url), number)
    if ((this.urls.get(mark(route.target)) ?? number + 1) <= number)
      throw new DecodeError('the link to the next page repeats an earlier one')
    this.urls.set(mark(route.target), number + 1)
    if (number >= settings.limits.pages) {
      const what = `the list has more pages than limits.pages, ${settings.limits.pages}`
      throw new LimitExceeded(
        ...describe({ settings }, { method: this.route.method, url: response.url }, response, what),
      )
    }
    return route
  }
}
