import { type Fields, isPosition, isSize, paramKind } from '../../conventions/recognise/paging-params.js'
import { UsageError } from '../../errors/index.js'
import { fromBase64, toBase64, urlSafe } from '../../formats/base64.js'
import { fingerprint } from '../../formats/fingerprint.js'
import { isPlain } from '../../formats/plain.js'
import type { Setup } from '../record/setup.js'
import { bodyWith, changedFields, fieldsOf, type PageRequest } from './page-request.js'

/** Longer text is no cursor of ours. */
const MAX_LENGTH = 16_384

/** Where a query stopped. It comes back from a browser, so nothing in it is trusted. */
export interface Bookmark {
  /** The paging params that lead to the next page. With none, the query is read again and `given` records are skipped. */
  readonly params: Readonly<Record<string, string | number>>
  /** How many records the query has given. */
  readonly given: number
  /** How many records stand before the next page. */
  readonly passed: number
  /** As in `Position`; 0 where the list is not paged by position. */
  readonly stride: number
  readonly total?: number | undefined
  /** The mark of the last page, then those of its last few ids. */
  readonly marks: readonly string[]
}

/** Servers differ in which spellings they take for one name: `Page`, `page.size`, `page_size`. */
const spelling = (name: string): string => name.toLowerCase().replace(/[^a-z\d]/g, '')
const isInside = (inner: string, outer: string): boolean => inner.toLowerCase().startsWith(`${outer.toLowerCase()}[`)
const clashes = (a: string, b: string): boolean => spelling(a) === spelling(b) || isInside(a, b) || isInside(b, a)
const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0

/** Writes and reads the cursors of one query. A cursor holds no URL: it only adds paging params to the query's own request. */
export class Cursors {
  /** The caller's params. */
  readonly own: Fields
  private readonly site: Fields

  constructor(
    private readonly setup: Setup,
    private readonly first: PageRequest,
    /** The query as plain data. */
    private readonly terms: () => unknown,
  ) {
    const query = Object.entries({ ...first.params }).filter(([name]) => !first.used?.includes(name))
    this.own = fieldsOf(setup, first.target, { ...Object.fromEntries(query), ...first.body })
    this.site = fieldsOf(setup, '', setup.settings.query)
  }

  /** Whether a cursor may set this param. Of the caller's own, it may only move a page or an offset forward. */
  private allows(name: string, value: unknown): boolean {
    const { convention, pathParams, settings } = this.setup
    const { paginate } = convention
    const stated = typeof paginate === 'object' && name === (paginate.param ?? paginate.by) ? paginate.by : undefined
    const isPaging = stated || (/^[\w$.[\]-]+$/.test(name) && paramKind(name) && !isSize(name))
    const start = this.own.get(name)
    const counts = stated ? stated !== 'cursor' : isPosition(name, start)
    const movesOn = counts && /^\d+$/.test(String(value)) && Number(value) >= Number(start)
    const taken = [...this.own.keys()].filter((other) => !(other === name && movesOn))
    const fixed = [
      ...taken,
      ...this.site.keys(),
      ...Object.keys(settings.params),
      ...pathParams,
      ...(this.first.used ?? []),
    ]
    return Boolean(isPaging) && /string|number/.test(typeof value) && !fixed.some((other) => clashes(name, other))
  }

  private check(): string {
    return fingerprint(JSON.stringify(this.terms()))
  }

  /** The params that turn the query's own request into this one, or none where paging params cannot. */
  paramsFor({ target, body }: PageRequest): Bookmark['params'] {
    const next = fieldsOf(this.setup, target, body)
    const roots = new Set([...next.keys()].map((name) => name.replace(/\[.*/s, '')))
    // A link that drops a filter holds it in its cursor, and such a server may refuse the two together.
    const drops = [...this.own].some(
      ([name, value]) => !roots.has(name.replace(/\[.*/s, '')) && !paramKind(name) && value,
    )
    const changed = changedFields(new Map([...this.site, ...this.own]), next).filter(
      // The query's own request has the page's size already. OData's `$top` is not one: it counts down.
      ([name]) => name === '$top' || !isSize(name),
    )
    if (drops || !changed.every(([name, value]) => this.allows(name, value))) return {}
    // In a body, a number stays one.
    const sent = (name: string): unknown =>
      name.match(/[^[\]]+/g)?.reduce((inner, key) => Object(inner)[key], body as unknown)
    return Object.fromEntries(
      changed.map(([name, value]) => [name, typeof sent(name) === 'number' ? Number(value) : value]),
    )
  }

  write(bookmark: Bookmark): string {
    const { params, given, passed, stride, marks, total } = bookmark
    const json = JSON.stringify([this.check(), params, given, passed, stride, marks, total])
    const text = urlSafe(toBase64(new TextEncoder().encode(json)))
    return text.length > MAX_LENGTH ? this.write({ ...bookmark, params: {} }) : text
  }

  read(cursor: string): Bookmark {
    try {
      const bytes = cursor.length > MAX_LENGTH ? undefined : fromBase64(cursor)
      const [check, params, given, passed, stride, marks, total] = JSON.parse(new TextDecoder().decode(bytes))
      if (
        check === this.check() &&
        [given, passed, stride, total ?? 0].every(isCount) &&
        marks.every((mark: unknown) => typeof mark === 'string') &&
        isPlain(params) &&
        Object.entries(params).every(([name, value]) => this.allows(name, value))
      )
        return { params: params as Bookmark['params'], given, passed, stride, marks, total: total ?? undefined }
    } catch {
      // Text that cannot be read is refused like any other.
    }
    throw new UsageError('The cursor is not one that this query gave; start from the first page')
  }

  /** The query's own request, with a cursor's params. */
  requestFor({ params }: Pick<Bookmark, 'params'>): PageRequest {
    const { first } = this
    if (first.body) return { ...first, body: bodyWith(first.body, params) }
    // The caller's `page: { number: 2 }` has to give way to the cursor's `page[number]`.
    const isNested = Object.keys(params).some((name) => isPlain(first.params?.[name.replace(/\[.*/s, '')]))
    return {
      ...first,
      params: isNested && first.params ? bodyWith(first.params, params) : { ...first.params, ...params },
    }
  }
}
