import type { Params } from '../definition/types.js'
import { ConnectionError, DecodeError, UsageError } from '../errors/index.js'
import { writeQuery } from '../formats/query-write.js'
import { randomId } from '../formats/random-id.js'
import { isBytes, isPromise } from '../formats/realm.js'
import { excerpt } from '../formats/scalar.js'
import { isAbsolute, resolveUrl, withMissingParams, withoutParams, withParams } from './address.js'
import { type Call, describe, type ErrorClass, isRead, isSuccess, masked } from './call.js'
import { mergeHeaders, withSetCookie } from './headers.js'
import type { CallOptions } from './options.js'
import { pipelineFor } from './pipeline.js'
import { decodeBody, startOf } from './reply-body.js'
import { encodeBody } from './request-body.js'
import type { Settings } from './settings.js'
import { underSignals } from './signals.js'
import { type Diagnose, statusError } from './status-error.js'
import type { HttpReply, HttpRequest, Reply, StreamReply } from './types.js'

/** What a model or a plain verb asks to be sent. */
export interface RequestSpec {
  method: string
  /** An escaped path under the site's own, or a whole URL. */
  target: string
  params?: Params | undefined
  /** The params that filled the path, and so stay out of the query. */
  used?: readonly string[]
  body?: unknown
  options?: CallOptions | undefined
  /** A server chose the URL, so on another origin not even this call's own headers go. */
  linked?: boolean
  /** The request must not be repeated, even if its method is one that usually may be. */
  unsafe?: boolean
  /** The request may be repeated as a PUT may, whatever its method. */
  idempotent?: boolean
  /** The request changes nothing, whatever its method: a search by POST. */
  onlyReads?: boolean
  /** The reply is read as the site's format whatever it calls itself, and what is not data is an error. */
  dataIsDue?: boolean
  /** The reply's body need not be readable: if it is not, there is no data. */
  ignoresBody?: boolean
  /** The reply's data is its bytes, whatever its Content-Type. */
  isRaw?: boolean
  /** Says whether a failing reply is a validation failure. */
  diagnose?: Diagnose
  redirectHint?: Call['redirectHint']
  /** Called when the status and headers of a successful write arrive. */
  onAccepted?: (head: Omit<Reply, 'data'>) => void
}

/** The path and query that a request goes to, under the origin. `siteParams` are the site-wide ones to add. */
export function pathFor(
  settings: Settings,
  { target, params, used }: Omit<RequestSpec, 'method'>,
  siteParams?: Params,
): string {
  const { address, queryStyle } = settings
  const path = address.basePath(params ? { ...settings.params, ...params } : settings.params) + target
  const rooted = path.startsWith('/') ? path : `/${path}`
  if (!params && !siteParams) return rooted
  const unused = (all: Params | undefined): Params =>
    Object.fromEntries(
      Object.entries(all ?? {}).filter(([name]) => !used?.includes(name) && !address.paramNames.includes(name)),
    )
  if (target.includes('?'))
    return withParams(withMissingParams(rooted, unused(siteParams), queryStyle), unused(params), queryStyle)
  const query = writeQuery(unused({ ...siteParams, ...params }), queryStyle)
  return query ? `${rooted}?${query}` : rooted
}

function urlFor(settings: Settings, spec: RequestSpec): string {
  const { address, query, queryStyle } = settings
  if (!isAbsolute(spec.target)) return address.origin + pathFor(settings, spec, query)
  let url = resolveUrl(spec.target)
  if (!url) throw new UsageError('A whole URL must be a valid http or https one')
  if (query) {
    const wanted = Object.fromEntries(Object.entries(query).filter(([name]) => !spec.used?.includes(name)))
    url = (address.holds(url) ? withMissingParams : withoutParams)(url, wanted, queryStyle)
  }
  return spec.params ? withParams(url, spec.params, queryStyle) : url
}

function prepare(settings: Settings, spec: RequestSpec, stream: boolean): [HttpRequest, Call] {
  const { method, options, onAccepted } = spec
  const site = settings.options
  const url = urlFor(settings, spec)
  const own: Record<string, string> = { accept: stream ? '*/*' : settings.codec.mediaType }
  const request: HttpRequest = { method, url, headers: own }
  if (spec.body !== undefined) {
    if (method === 'GET' || method === 'HEAD') throw new UsageError(`A ${method} has no body; pass params instead`)
    ;[request.body, own['content-type']] = encodeBody(spec.body, settings.codec, settings.queryStyle)
  }
  if (site.idempotency && !isRead(method) && !spec.onlyReads) own['idempotency-key'] = randomId()
  request.headers = mergeHeaders({ ...own, ...settings.headers }, options?.headers)
  // Only the body knows its boundary, so a site-wide Content-Type must not replace it.
  if (own['content-type']?.startsWith('multipart/')) request.headers['content-type'] = own['content-type']
  const signal = options?.signal ?? site.signal
  if (signal) request.signal = signal
  const call: Call = {
    settings,
    timeout: options?.timeout ?? site.timeout ?? 60_000,
    retry: options?.retry ?? site.retry ?? 2,
    onProgress: options?.onProgress ?? site.onProgress,
    stream,
    unsafe: spec.unsafe ?? false,
    idempotent: spec.idempotent ?? false,
    onlyReads: spec.onlyReads ?? false,
    // A middleware may send requests of its own, such as a sign-in, whose success is not this call's.
    onAccepted: onAccepted && ((sent, head) => sent.body === request.body && onAccepted(head)),
    redirectHint: spec.redirectHint,
    away: settings.address.holds(url) ? undefined : mergeHeaders(own, spec.linked ? undefined : options?.headers),
    secrets: [],
    cookie: undefined,
    cache: undefined,
  }
  return [request, call]
}

/** Runs the pipeline under both the call's signal and the site's. */
function run(settings: Settings, request: HttpRequest, call: Call): Promise<HttpReply> {
  const pipeline = pipelineFor(call, settings.options)
  const shared = settings.options.signal
  if (!shared || !request.signal || request.signal === shared) return pipeline(request)
  return underSignals([request.signal, shared], (signal) => pipeline({ ...request, signal }))
}

function isAnswer(reply: HttpReply): boolean {
  if (typeof reply?.status !== 'number') throw new UsageError('A middleware must return the reply that next gave it')
  return isSuccess(reply.status) || reply.status === 304
}

/** Makes a call and decodes its reply. Any status but a success or a 304 throws. */
export async function send(settings: Settings, spec: RequestSpec): Promise<Reply> {
  const [request, call] = prepare(settings, spec, false)
  const reply = await run(settings, request, call)
  if (!isAnswer(reply)) throw await statusError(call, request, reply, spec.diagnose)
  const { status, url, body } = reply
  const headers = withSetCookie(reply.headers)
  const bytes = isBytes(body) ? body : new Uint8Array(await new Response(body).arrayBuffer())
  try {
    const data = spec.isRaw ? new Uint8Array(bytes) : decodeBody(bytes, headers, settings, spec.dataIsDue ?? false)
    return { status, headers, url, data: isPromise(data) ? await data : data }
  } catch (error) {
    if (spec.ignoresBody) return { status, headers, url, data: undefined }
    if (!(error instanceof ConnectionError)) throw error
    const start = masked(call, startOf(bytes))
    const what = error instanceof DecodeError ? `${error.message}; it starts ${excerpt(start, 120)}` : error.message
    const details = { body: start, cause: error.cause }
    throw new (error.constructor as ErrorClass)(...describe(call, { method: spec.method, url }, reply, what, details))
  }
}

/** Makes a call and resolves once the head of a successful reply has come. */
export async function sendForStream(settings: Settings, spec: RequestSpec): Promise<StreamReply> {
  const [request, call] = prepare(settings, spec, true)
  const reply = await run(settings, request, call)
  if (!isAnswer(reply)) throw await statusError(call, request, reply, spec.diagnose)
  const { status, url, body } = reply
  const headers = withSetCookie(reply.headers)
  return { status, headers, url, body: isBytes(body) ? new Blob([body as BlobPart]).stream() : body }
}
