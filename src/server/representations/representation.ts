import type { Errors } from '../../errors/index.js'
import type { Exchange } from '../request/exchange.js'
import type { Served } from '../resources/served.js'
import type { Awaitable, Row } from '../store/store.js'

/** What an action came to, before it has a format. */
export type Outcome =
  /** `blank` is the record that `new` shows, which is not stored. */
  | {
      readonly kind: 'record'
      readonly served: Served
      readonly row: Row
      readonly state: 'stored' | 'created' | 'blank'
    }
  | {
      readonly kind: 'list'
      readonly served: Served
      readonly rows: Row[]
      readonly next: string | undefined
      readonly total: number | undefined
      /** Reads the cursor of the page before, if that is not the first. Only a list that the query narrows has this. */
      readonly previous?: (() => Promise<string | undefined>) | undefined
      /** For a format that is not paged, where there are more than `rows`: reads all, from the first, in batches. */
      readonly whole?: (() => AsyncIterable<Row[]>) | undefined
    }
  /** `data` already has the API's names, and nothing that is write-only. */
  | { readonly kind: 'data'; readonly data: unknown }
  | { readonly kind: 'empty' }

/** A refusal or a fault, with nothing in it that the client may not see. */
export interface Failure {
  readonly status: number
  readonly title: string
  readonly detail: string | undefined
  /** Of a 422, or of a 409 for a value that is taken, by the API's names. */
  readonly errors: Errors | undefined
}

/** An answer as plain data, which is cheaper than a `Response` and can be stored. Header names are lower case. */
export interface Answer {
  status: number
  headers: Record<string, string>
  body: string | Uint8Array | null
  /** In place of `body`, for one too long to hold. It has no ETag. */
  stream?: AsyncGenerator<Uint8Array, void>
}

/** A body and its type. A status or headers given here replace those that the outcome would have. */
export interface Rendered {
  readonly type?: string
  readonly body: Answer['body']
  readonly stream?: Answer['stream']
  readonly status?: number
  readonly headers?: Record<string, string>
}

/** One format that the service answers in. */
export interface Representation {
  /** Its suffix, and its `?format=`. */
  readonly name: string
  /** Those that it answers to in `Accept`. */
  readonly mediaTypes: readonly string[]
  /** How many records a list has unless `per_page` says. `'all'` is for programs that follow no link to a next page. */
  readonly pageSize?: number | 'all'
  /** Whether it writes a list's `whole`, as `perPage: false` needs. */
  readonly canStream?: boolean
  /** Whether a list that has no order of its own starts with the latest record. */
  readonly newestFirst?: boolean
  /** Whether this request can have it. Default: every request. */
  offers?(exchange: Exchange): boolean
  /** Throws a `UsageError` for a value that the format cannot carry. */
  render(outcome: Outcome, exchange: Exchange): Awaitable<Rendered>
  /** Default: as JSON. */
  fail?(failure: Failure, exchange: Exchange): Awaitable<Rendered>
}

export const NOTHING: Rendered = { body: null }
