import type { ReceivedHeaders } from '../errors/errors.js'
import type { ReplyHeaders } from '../errors/index.js'

/** An encoded request body. A stream can be sent only once, so it is never retried or redirected. */
export type Body = string | Uint8Array | Blob | ReadableStream<Uint8Array>

/** A request on its way out. Header names are lower case. */
export interface HttpRequest {
  /** In upper case. */
  method: string
  /** The whole URL. */
  url: string
  /** By names in lower case. */
  headers: Record<string, string>
  /** Already encoded. */
  body?: Body
  /** Ends the call. */
  signal?: AbortSignal
}

/** A reply before it is decoded. The body is a stream only for a successful `api.stream`. */
export interface HttpReply {
  /** The HTTP status. */
  status: number
  /** The URL that answered, after any redirects. */
  url: string
  /** Read one with `headers.get(name)`. */
  headers: ReplyHeaders
  /** Its bytes, or a stream of them for `stream`. */
  body: Uint8Array | ReadableStream<Uint8Array>
}

export type Next = (request: HttpRequest) => Promise<HttpReply>

/**
 * Wraps a call. It sees each call once, outside redirects, retries and auth.
 * @example const trace: Middleware = (request, next) => next({ ...request, headers: { ...request.headers, 'x-trace': id() } })
 */
export type Middleware = (request: HttpRequest, next: Next) => Promise<HttpReply>

/** A decoded reply. */
export interface Reply<Data = unknown> {
  /** The HTTP status. */
  status: number
  /** Read one with `headers.get(name)`. */
  headers: ReceivedHeaders
  /** The final URL, after redirects. */
  url: string
  /** `undefined` where there was no body. */
  data: Data
}

/** A reply whose body is still arriving. Read it to its end or cancel it. */
export interface StreamReply extends Omit<Reply, 'data'> {
  /** The bytes, as they arrive. */
  body: ReadableStream<Uint8Array>
}

/** One attempt, for `log`. The attempts of one call share an `id`. */
export interface LogEvent {
  /** The same for every attempt of one call. */
  id: string
  /** Counts the call's attempts, from 1. */
  attempt: number
  /** The verb. */
  method: string
  /** The URL, with no secret in it. */
  url: string
  /** The reply's status, if one came. */
  status?: number
  /** Why no reply came. */
  error?: Error
  /** How long the attempt took. */
  ms: number
  /** The size of the reply's body; for a stream, its Content-Length. */
  bytes: number
  /** How the cache answered, if it did. */
  cache?: 'hit' | 'revalidated'
}

/** How much of a body has gone out or come in. */
export interface Progress {
  /** Whether the body is the request's or the reply's. */
  direction: 'upload' | 'download'
  /** So far. */
  bytes: number
  /** In all, where that is known. */
  total: number | undefined
}
