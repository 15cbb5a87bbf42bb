import type { Params } from '../../definition/types.js'
import type { Plain } from '../../formats/plain.js'
import { readQuery } from '../../formats/query-read.js'
import { randomId } from '../../formats/random-id.js'
import type { Endpoint } from '../resources/endpoints.js'
import { fillRoute } from '../resources/paths.js'
import type { Served } from '../resources/served.js'
import type { Row } from '../store/store.js'
import { asBadRequest, MAX_DEPTH, NO_BODY, type Received, receive } from './body.js'
import { baseUrl } from './forwarded.js'
import type { Host } from './host.js'

const NO_PARAMS: Plain = Object.freeze({})

/** One request, and what has been found out about it so far. */
export class Exchange {
  readonly id: string
  readonly headers: Headers
  /** Under the service's own base, still percent-encoded, with its suffix. */
  readonly path: string
  /** With no `?`. */
  readonly search: string
  /** HEAD counts as GET, and a form's `_method` as what it names. */
  method: string
  /** The resource at the path, once it is known. */
  served: Served | undefined
  endpoint: Endpoint | undefined
  /** The values of the path's `:parameters`. */
  pathParams: Plain = NO_PARAMS
  /** The format that the suffix names. */
  suffix: string | undefined
  /** The name of the representation that the answer is written in. */
  format = 'json'
  user: unknown
  /** The stored record, on a member. */
  record: Row | undefined
  /** The stored record's state, where a handler answers a read of it. */
  recordState: string | undefined
  /** A likely mistake in the service's own code, for the log. */
  warning: string | undefined
  /** The prefixes that `recordsOf` was given, by resource and parent's key, since a row may hold only that key. */
  prefixes: Map<Served, Map<unknown, Plain>> | undefined
  /** The resources that the request has reached through a relation. */
  related: Set<Served> | undefined
  body: Received = NO_BODY
  /** Headers for the answer, whatever it turns out to be. */
  readonly added: Record<string, string> = {}
  private hasRead = false
  private copy: Request | undefined
  private parsed: Plain | undefined
  private knownBase: string | undefined

  constructor(
    readonly host: Host,
    private readonly original: Request,
    readonly env: unknown,
    /** Through Hono, the start of the path that is not the service's own. */
    readonly mount?: string,
  ) {
    const { url, method, headers } = original
    const start = url.indexOf('/', 8)
    const end = url.indexOf('?', start)
    const path = url.slice(start + (mount?.length ?? 0), end < 0 ? undefined : end) || '/'
    const own = host.basePath
    // A proxy or a mount may or may not have taken the service's own path off.
    this.path = own && `${path}/`.startsWith(`${own}/`) && !host.router.has(path) ? path.slice(own.length) || '/' : path
    this.search = end < 0 ? '' : url.slice(end + 1)
    this.method = method === 'HEAD' ? 'GET' : method
    this.headers = headers
    const given = headers.get('x-request-id')
    this.id = given && /^[\w-]{1,100}$/.test(given) ? given : randomId()
  }

  /** For the user's code, which may want to read the body though we have. */
  get request(): Request {
    if (this.body.bytes.length === 0) return this.original
    const { url, method, headers, signal } = this.original
    if (this.copy?.bodyUsed) this.copy = undefined
    this.copy ??= new Request(url, { method, headers: [...headers], signal, body: this.body.bytes as BodyInit })
    return this.copy
  }

  get query(): Plain {
    try {
      this.parsed ??= this.search ? readQuery(this.search, MAX_DEPTH) : NO_PARAMS
      return this.parsed
    } catch (error) {
      throw asBadRequest(error)
    }
  }

  /** Where the client reaches the service, with no slash at the end. */
  get base(): string {
    this.knownBase ??= baseUrl(this.host.options, this.original, this.env, this.mount)
    return this.knownBase
  }

  get isRead(): boolean {
    return this.method === 'GET'
  }

  async readBody(): Promise<void> {
    if (this.hasRead) return
    this.hasRead = true
    this.body = await receive(this.original, this.env, this.host.options.limits?.body)
  }

  /** The values that fill a resource's paths for one of its rows, or with none for the collection at hand. */
  paramsOf(served: Served, row?: Row): Params {
    const links = row ? served.layout.links.map(({ param, name }) => [param, row[name]]) : []
    const prefix = this.prefixes?.get(served)?.get(links.at(-1)?.[1])
    return { ...this.pathParams, ...prefix, ...Object.fromEntries(links), ...(row && { id: row[served.key.name] }) }
  }

  /** The whole URL of a record. */
  urlOf(served: Served, row: Row): string {
    return this.base + fillRoute(served.memberPath, this.paramsOf(served, row), served.definition.name)
  }
}
