import type { Params } from '../../definition/types.js'
import type { Plain } from '../../formats/plain.js'
import type { RequestContext } from '../resources/handler-types.js'
import type { Served } from '../resources/served.js'
import type { Row } from '../store/store.js'

/** On whose behalf records are read and written: a request's user, or the service's own code. */
export interface Caller {
  /** False for `app.records`, which has no user, and so no `scope` and no `authorize`. */
  readonly isRequest: boolean
  /** The service asks for a user, and this request has none. */
  readonly isSignedOut: boolean
  /** What `scope` is told. */
  context(): RequestContext
  /** The record in the body, for a handler's context. */
  attributes(served: Served, stored: Row | undefined): Plain
  url(name: string, params?: Params): string
  /** The same request, with these values in its path too. */
  withPath(served: Served, path: Plain): Caller
  /** The same user, as if asking directly for this action of another resource, at this path and with this body. */
  asking(served: Served, action: string, path: Plain, attributes?: Plain): Caller
  /** Notes the whole prefix above a parent's key, for the URLs of records that hold only that key. */
  notePrefix(served: Served, parentKey: unknown, path: Plain): void
}

const NO_REQUEST = Object.freeze({ params: Object.freeze({}), query: Object.freeze({}) }) as RequestContext

/** The caller of `app.records` and `app.transaction`. */
export function serviceCaller(url: Caller['url']): Caller {
  const caller: Caller = {
    isRequest: false,
    isSignedOut: false,
    context: () => NO_REQUEST,
    attributes: () => ({}),
    url,
    withPath: () => caller,
    asking: () => caller,
    notePrefix() {},
  }
  return caller
}
