import type { Copier, CopyStep } from '../../formats/copier.js'
import type { Call } from '../call.js'
import type { HttpReply, HttpRequest } from '../types.js'

/**
 * What one kind of runtime offers besides `fetch`. The package's `#platform` import picks it. The client imports it, so
 * it imports nothing of the client's until it is called: the built files would otherwise form a circle.
 */
export interface Platform {
  /** Browsers and edge runtimes lack it, since they often forbid compiling, and report or refuse code that tries. */
  compileCopier?(steps: readonly CopyStep[]): Copier | undefined
  /** The names that `tls` may hold. Absent where the transport honours none of `tls`, `proxy` and `http2`. */
  readonly tlsOptions?: readonly string[]
  /** Runs work under a mark that follows it through every `await`, where the runtime can do that. */
  trace?<T>(mark: object, work: () => Promise<T>): Promise<T>
  /** The mark of the work that is running now. */
  traced?(): object | undefined
  /** The runtime's own transport. Where it has none, calls go by `fetch`. */
  send?(request: HttpRequest, call: Call): Promise<HttpReply>
}
