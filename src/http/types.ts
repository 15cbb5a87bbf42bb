import type { ReceivedHeaders } from '../errors/errors.js'
import type { ReplyHeaders } from '../errors/index.js'

/** An encoded request body. A stream can be sent only once, so it is never retried or redirected. */
export type Body = string | Uint8Array | Blob | ReadableStream<Uint8Array>

/** A request on its way out. Header names are lower case. */
export interface HttpRequest {
  method: string
  url: string
  headers: Record<string, string>
  body?: Body
  signal?: AbortSignal
}

/** A reply before it is decoded. The body is a stream only for a successful `api.stream`. */
export interface HttpReply {
  status: number
  url: string
  headers: ReplyHeaders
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
  status: number
  headers: ReceivedHeaders
  /** The final URL, after redirects. */
  url: string
  /** `undefined` where there was no body. */
  data: Data
}

/** A reply whose body is still arriving. Read it to its end or cancel it. */
export interface StreamReply extends Omit<Reply, 'data'> {
  body: ReadableStream<Uint8Array>
}

/** One attempt, for `log`. The attempts of one call share an `id`. */
export interface LogEvent {
  id: string
  attempt: number
  method: string
  url: string
  status?: number
  error?: Error
  ms: number
  /** The size of the reply's body; for a stream, its Content-Length. */
  bytes: number
  cache?: 'hit' | 'revalidated'
}

/** How much of a body has gone out or come in. */
export interface Progress {
  direction: 'upload' | 'download'
  /** So far. */
  bytes: number
  /** In all, where that is known. */
  total: number | undefined
}
