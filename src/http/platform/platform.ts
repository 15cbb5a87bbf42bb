import type { Call } from '../call.js'
import type { HttpReply, HttpRequest } from '../types.js'

/** The transport of one kind of runtime. The package's `#platform` import picks it. */
export interface Platform {
  /** The names that `tls` may hold. Absent where the transport honours none of `tls`, `proxy` and `http2`. */
  readonly tlsOptions?: readonly string[]
  send(request: HttpRequest, call: Call): Promise<HttpReply>
}
