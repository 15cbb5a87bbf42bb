import { paramKind } from '../../conventions/recognise/paging-params.js'
import { DecodeError, LimitExceeded } from '../../errors/index.js'
import { fingerprint } from '../../formats/fingerprint.js'
import type { Plain } from '../../formats/plain.js'
import { describe } from '../../http/call.js'
import { recordsFrom } from '../record/instantiate.js'
import type { QueryOptions } from '../record/options.js'
import { type RecordClass, SETUP, type Setup } from '../record/setup.js'
import type { AnyRecord } from '../record/state.js'
import { Cursors } from './cursor.js'
import { LazyPage, type Onward, type Page } from './page.js'
import { PageHistory } from './page-history.js'
import { type FetchedPage, nextRequest, readPage } from './page-next.js'
import { fieldsOf, type PageRequest, type Position, positionOf, requestFor } from './page-request.js'
import { writesOf } from './page-writes.js'
import { reading, request } from './request.js'

/** A page that is yet to be fetched, and what the pages before it have shown. */
interface Place {
  readonly request: PageRequest
  /** Counts the pages that the caller gets, from 1. */
  readonly number: number
  /** Counts the requests, of which a page may take several. */
  readonly step: number
  /** How many records the caller has got. */
  readonly given: number
  /** How many records of the query now stand before the page. */
  readonly passed: number
  /** The list's size, as the page before stated it. */
  readonly total?: number | undefined
  readonly position?: Position | undefined
  /** The count of the write log when the page before was asked for. */
  readonly writes?: number | undefined
  /** A link has left out params of the caller's, so a total that grows may be that of another list. */
  readonly isAdrift?: boolean | undefined
  /** After a cursor: how many records to skip, or the marks of the last ids that were given. */
  readonly skip?: number | undefined
  readonly anchors?: readonly string[] | undefined
}

/** How many of the last ids a cursor marks, in case some of those records are gone when it is used. */
const ANCHORS = 3

/** One run of a query. It holds no record and no reply, so that a page can be collected once it has been read. */
export class PageWalker {
  private readonly setup: Setup
  private readonly history: PageHistory
  private readonly run = {}
  private madeCursors: Cursors | undefined

  constructor(
    private readonly model: RecordClass,
    private readonly first: PageRequest,
    private readonly options: QueryOptions,
    private readonly limit: number,
    private readonly terms: () => unknown,
    private readonly check?: (records: AnyRecord[]) => void,
  ) {
    this.setup = model[SETUP]
    this.history = new PageHistory(this.setup)
  }

  private get cursors(): Cursors {
    this.madeCursors ??= new Cursors(this.setup, this.first, this.terms)
    return this.madeCursors
  }

  /** The first page, or the one that a cursor names. */
  start(cursor?: string): Promise<Page<AnyRecord>> {
    const place = { request: this.first, number: 1, step: 1, given: 0, passed: 0 }
    if (!cursor) return this.fetch(place)
    const bookmark = this.cursors.read(cursor)
    const { params, given, passed, stride, total, marks } = bookmark
    const [name] = Object.keys(params)
    if (name === undefined) return this.fetch({ ...place, given, skip: given })
    const [mark = '', ...anchors] = marks
    this.history.repeats(mark, 1)
    const value = Number(params[name])
    const position = stride > 0 && Number.isSafeInteger(value) ? { name, value, stride } : undefined
    const request = this.cursors.requestFor(bookmark)
    return this.fetch({ request, number: 2, step: 2, given, passed, total, position, anchors })
  }

  private reading<T>({ request, response }: Pick<FetchedPage, 'request' | 'response'>, work: () => T): T {
    return reading(this.setup, request.method, response, work)
  }

  private nextRequest(page: FetchedPage, passed: number, step: number): PageRequest | undefined {
    return nextRequest(this.setup, page, { passed, isFirst: step === 1, own: () => this.cursors.own })
  }

  private async fetch(start: Place): Promise<Page<AnyRecord>> {
    const { setup, history, options } = this
    const log = writesOf(setup)
    // A record that the program has deleted or saved may have left its place, which pulls later ones forward.
    let allowedFor = log.since(start.writes ?? log.count, (id) => history.has(id))
    if (allowedFor > 0) history.shift()
    let place = this.back(start, allowedFor)
    for (; ; allowedFor = 0) {
      const writes = log.count
      const asked = place.request
      const response = await request(setup, asked, options, { body: asked.body, onlyReads: true })
      const page = this.reading({ request: asked, response }, () => readPage(setup, asked, response, options.from))
      const { raws, total, meta } = page
      const lost = place.isAdrift || total === undefined ? 0 : (place.total ?? total) - total
      if (lost !== 0) history.shift()
      const earlier = this.reading(page, () => this.back(place, lost - allowedFor, page))
      if (earlier !== place) {
        place = { ...earlier, total }
        continue
      }
      const unseen = place.step === 1 ? raws : this.reading(page, () => this.unseen(place, page))
      const { number, given, skip = 0, anchors } = place
      const fresh = unseen.slice(skip, skip + Math.max(0, this.limit - given))
      const here = place
      const after = (): Place | undefined =>
        given + fresh.length < this.limit
          ? this.reading(page, () => this.after(here, page, fresh.length, writes))
          : undefined
      // A page that has nothing but records which were given before is passed over.
      const following = fresh.length === 0 && raws.length > 0 && after()
      if (following) {
        const least = Math.min(following.total ?? Number.NaN, place.total ?? Number.POSITIVE_INFINITY) || undefined
        place = { ...following, number, anchors, total: least, skip: Math.max(0, skip - unseen.length) }
        continue
      }
      const source = { prefix: this.first.prefix, response, run: this.run }
      const records = this.reading(page, () => recordsFrom(this.model, fresh, source))
      this.reading(page, () => this.check?.(records))
      const cast = setup.shape.mappingOf('').cast(meta, response, 'meta') as Plain
      return new LazyPage(records, total, cast, response, () =>
        this.onward(following === undefined ? following : after(), raws),
      )
    }
  }

  /** The place `count` records earlier, but never before the query's own start. `page` is what showed the need. */
  private back(place: Place, count: number, page?: FetchedPage): Place {
    const { position, passed, request: asked } = place
    if (!position || count <= 0) return place
    const { name, value, stride } = position
    const start = Number(this.cursors.own.get(name)) || 0
    const steps = Math.min(Math.ceil(Math.min(count, passed) / stride), value - start)
    if (!(steps > 0)) return place
    const hasNoIds = stride > 1 && page?.raws.some((raw) => this.history.idOf(raw) === undefined)
    if (hasNoIds || steps * stride > this.history.reach)
      throw new DecodeError(
        'the list has shrunk while it was read, and its repeats cannot be told by id: run the query again',
      )
    const params = { [name]: value - steps }
    return {
      ...place,
      // Only the request that a cursor made still has its params apart from its URL.
      request: asked.params ? this.cursors.requestFor({ params }) : requestFor(this.setup, asked, asked.target, params),
      step: place.step + 1,
      passed: Math.max(0, passed - steps * stride),
      position: { ...position, value: value - steps },
    }
  }

  /** The records of a later page that no earlier one gave. It throws where the page cannot be the one that was due. */
  private unseen({ number, step, passed, position, total, anchors }: Place, page: FetchedPage): Plain[] {
    const { history } = this
    const { raws } = page
    const isRepeat = raws.length > 0 && history.repeats(history.markOf(raws), step)
    // One new record in front pushes the last one onto a page of its own, which then ends the list.
    if (isRepeat && (raws.length > 1 || this.nextRequest(page, passed, step)))
      throw new DecodeError('the server gave the same page again: say how it pages with the paginate option')
    let unseen = position ? history.unseen(raws, number) : raws
    if (position && anchors && (history.hasShifted || total === undefined))
      unseen = unseen.slice(unseen.map((raw) => anchors.includes(this.anchorOf(raw))).lastIndexOf(true) + 1)
    const isGuessed = !this.setup.convention.paginate
    if (isGuessed && total !== undefined && !history.hasShifted && passed + unseen.length > total)
      throw new DecodeError(
        `the list has more records than its total of ${total}, so its link may have lost a filter: set the paginate option`,
      )
    return unseen
  }

  private anchorOf(raw: Plain): string {
    return fingerprint(this.history.idOf(raw) ?? '').slice(0, 8)
  }

  /** The place of the page after this one, which gave `count` records. */
  private after(place: Place, page: FetchedPage, count: number, writes: number): Place | undefined {
    const { setup, history } = this
    const { settings, convention } = setup
    const { raws, response, request: asked } = page
    const { number, step, passed } = place
    const next = this.nextRequest(page, passed, step)
    if (!next) return undefined
    const [before, after] = [fieldsOf(setup, response.url, asked.body), fieldsOf(setup, next.target, next.body)]
    const markOf = (url: string, { body }: PageRequest): string =>
      body ? `${url} ${[...fieldsOf(setup, '', body)]}` : url
    history.repeats(markOf(response.url, asked), step)
    if (history.repeats(markOf(next.target, next), step + 1))
      throw new DecodeError('the link to the next page repeats an earlier one')
    // Stepping back takes requests that give no page, and those must end too.
    if (Math.max(number, step / 3) >= settings.limits.pages) {
      const what = `the list has more pages than limits.pages, ${settings.limits.pages}`
      throw new LimitExceeded(...describe({ settings }, { method: asked.method, url: response.url }, response, what))
    }
    if (step === 1) history.repeats(history.markOf(raws), step)
    history.remember(raws, number)
    const size = Math.max(raws.length, place.position?.stride ?? 1)
    const isAdrift = place.isAdrift || [...this.cursors.own.keys()].some((name) => !after.has(name) && !paramKind(name))
    const position = typeof convention.paginate === 'function' ? undefined : positionOf(setup, before, after, size)
    // A total that is no more than this page, with pages to come, counts the page and not the list.
    const stated = (page.total ?? 0) > raws.length ? page.total : undefined
    return {
      request: next,
      number: number + 1,
      step: step + 1,
      given: place.given + count,
      passed: passed + raws.length,
      total: place.isAdrift ? place.total : stated,
      position,
      writes,
      isAdrift: isAdrift && !position,
    }
  }

  private onward(place: Place | undefined, raws: readonly Plain[]): Onward<AnyRecord> | undefined {
    if (!place) return undefined
    const cursor = (): string => {
      const { given, passed, total, position } = place
      const params = this.cursors.paramsFor(place.request)
      const withIds = raws.slice(-ANCHORS).filter((raw) => this.history.idOf(raw) !== undefined)
      const marks = [this.history.markOf(raws), ...withIds.map((raw) => this.anchorOf(raw))]
      return this.cursors.write({ params, given, passed, total, marks, stride: position?.stride ?? 0 })
    }
    return { fetch: () => this.fetch(place), cursor }
  }
}
