import type { Reply } from '../../http/types.js'

/** One page of a query. */
export interface Page<R> {
  /** The records of this page. */
  readonly records: R[]
  /** How many records the whole list has, where the API says. */
  readonly total: number | undefined
  /** What stood beside the list in the reply. */
  readonly meta: Record<string, unknown>
  /** `undefined` where nothing had to be sent. */
  readonly response: Reply | undefined
  /** Whether there is a page after this one. Where an API does not mark its last page, that page may be empty. */
  readonly hasNext: boolean
  /** Text by which `query.page({ cursor })` gives the next page, in any process; `null` at the end. */
  readonly cursor: string | null
  /** The next page, or `null` at the end. */
  next(): Promise<Page<R> | null>
}

/** The way from a page to the next. */
export interface Onward<R> {
  fetch(): Promise<Page<R>>
  cursor(): string
}

const ONWARD: unique symbol = Symbol('resourcery.onward')

/** A page that looks for its next one only when asked, so that `first()` neither pays nor fails for it. */
export class LazyPage<R> implements Page<R> {
  readonly next: () => Promise<Page<R> | null>
  // A symbol, because a private field cannot be read through a proxy such as Vue's.
  declare readonly [ONWARD]: () => Onward<R> | undefined

  constructor(
    readonly records: R[],
    readonly total: number | undefined,
    readonly meta: Record<string, unknown> = {},
    readonly response: Reply | undefined = undefined,
    find?: () => Onward<R> | undefined,
  ) {
    let found: [Onward<R> | undefined] | undefined
    const onward = (): Onward<R> | undefined => {
      found ??= [find?.()]
      return found[0]
    }
    Object.defineProperty(this, ONWARD, { value: onward })
    // Named first: V8 puts a function that is assigned straight to a property in its old generation, from where it would
    // keep the whole page alive until a full collection. That made a long list cost a fifth more.
    const next = async (): Promise<Page<R> | null> => onward()?.fetch() ?? null
    this.next = next
  }

  get hasNext(): boolean {
    try {
      return this[ONWARD]() !== undefined
    } catch {
      // The list goes on in a way that cannot be followed, which `next` and `cursor` report.
      return true
    }
  }

  get cursor(): string | null {
    return this[ONWARD]()?.cursor() ?? null
  }
}
