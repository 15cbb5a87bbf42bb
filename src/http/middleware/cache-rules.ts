import { NetworkError, TimeoutError } from '../../errors/index.js'
import { isBytes } from '../../formats/realm.js'
import { resolveUrl, urlHeader } from '../address.js'
import { type Call, isRead, type Step } from '../call.js'
import { inBrowser } from '../fetch-transport.js'
import { HeaderMap } from '../headers.js'
import type { HttpReply, HttpRequest, Next } from '../types.js'
import { Entries, type Entry } from './cache-entries.js'
import type { CacheOptions } from './cache-options.js'
import { isFresh, isWorthKeeping, mayServeStale, policyFor, rulesOf } from './cache-policy.js'
import { cookiesFor } from './cookies.js'

/** The statuses that `stale-if-error` stands in for. */
const ERRORS = [500, 502, 503, 504]

/** What the cache holds for one request. */
interface Lookup {
  readonly entries: Entries
  readonly call: Call
  readonly request: HttpRequest
  readonly key: string
  /** The jar's cookies that are part of the key. */
  readonly cookie: string | undefined
  readonly version: string | undefined
  readonly stored: Entry | undefined
  /** The stored entry, unless a write has outdated it. */
  readonly current: Entry | undefined
}

/** A cookie is for the one reply, and the stored body is whole and no longer compressed. */
const keptHeaders = ({ headers }: HttpReply): Record<string, string> =>
  Object.fromEntries([...headers].filter(([name]) => !/^(set-cookie|content-(length|encoding))$/.test(name)))

function replyFrom({ policy, body }: Entry, url: string): HttpReply {
  const age = String(Math.round(rulesOf(policy).age()))
  return { status: policy.st, url, headers: new HeaderMap({ ...policy.resh, age }), body }
}

function conditionsFor({ stored, current }: Lookup): Record<string, string> {
  // A browser revalidates by its own cache. A condition of ours would need the API's CORS consent, and bar redirects.
  if (!stored || stored.policy.st >= 500 || inBrowser()) return {}
  const { etag, 'last-modified': modified } = stored.policy.resh as Record<string, string>
  if (etag) return { 'if-none-match': etag }
  // A date counts whole seconds, so it cannot vouch for an entry that a write is known to have followed.
  return current && modified ? { 'if-modified-since': modified } : {}
}

/** A 304 with another ETag is about a version that is not the stored one (RFC 9111, 4.3.4). */
function confirms({ headers }: HttpReply, { policy }: Entry): boolean {
  const [sent, held] = [headers.get('etag'), policy.resh.etag].map((tag) => tag && String(tag).replace(/^W\//, ''))
  return !sent || !held || sent === held
}

/** Asks the server, and keeps what it answers. */
async function revalidate(lookup: Lookup, next: Next): Promise<HttpReply> {
  const { entries, call, request, key, cookie, version, stored, current } = lookup
  const sentAt = Date.now()
  let reply = await next({ ...request, headers: { ...request.headers, ...conditionsFor(lookup) } })
  const confirmed = reply.status === 304 && stored && confirms(reply, stored) ? stored : undefined
  if (reply.status === 304 && stored && !confirmed) reply = await next(request)
  if (!isBytes(reply.body)) return reply

  const { age: _, 'content-type': type, ...carried } = (stored?.policy.resh ?? {}) as Record<string, string>
  const kept = confirmed
    ? { ...carried, ...keptHeaders(reply), ...(type && { 'content-type': type }) }
    : keptHeaders(reply)
  const policy = policyFor(request, confirmed?.policy.st ?? reply.status, kept, sentAt)
  const entry = { policy, version: version ?? '', body: confirmed?.body ?? reply.body }
  // A browser may have followed a redirect, and the jar may have changed while the attempt waited for its turn.
  const fitsKey = reply.url === request.url && call.cookie === cookie
  const isFallback = reply.status >= 500 && current && mayServeStale(current.policy, request, 'stale-if-error')
  if (version && fitsKey && !isFallback && isWorthKeeping(policy))
    await entries.write(key, entry, rulesOf(policy).timeToLive())
  else if (stored && reply.status < 500 && reply.status !== 429) await entries.write(key, undefined)
  if (!confirmed) return reply
  call.cache ??= 'revalidated'
  return replyFrom(entry, reply.url)
}

/** The keys that are being revalidated in the background. */
const refreshing = new WeakMap<Entries, Set<string>>()

function revalidateLater(lookup: Lookup, next: Next): void {
  const { entries, call, request, key } = lookup
  const keys = refreshing.get(entries) ?? new Set()
  if (keys.has(key)) return
  refreshing.set(entries, keys.add(key))
  // The caller has its answer, so only the site's signal ends this. After a failure, the next call tries again.
  revalidate({ ...lookup, request: { ...request, signal: call.settings.options.signal } }, next)
    .catch(() => {})
    .finally(() => keys.delete(key))
}

/** The calls that have been answered with a failure. Their retries want the server's word, not the stored failure. */
const failed = new WeakSet<Call>()

async function read(entries: Entries, call: Call, request: HttpRequest, next: Next): Promise<HttpReply> {
  const cookie = call.settings.options.cookies && (await cookiesFor(call, request))
  const key = entries.keyFor(cookie ? { ...request, headers: { ...request.headers, cookie } } : request, call)
  const [version, stored] = await Promise.all([entries.versionOf(request.url), entries.read(key)])
  const current = stored && stored.version === version ? stored : undefined
  const lookup = { entries, call, request, key, cookie, version, stored, current }
  const serve = (entry: Entry): HttpReply => {
    request.signal?.throwIfAborted()
    call.cache = 'hit'
    return replyFrom(entry, request.url)
  }
  if (current && !(current.policy.st >= 400 && failed.has(call))) {
    if (isFresh(current.policy, request)) return serve(current)
    // A call that goes on to a redirect, or that reports progress, cannot leave a request behind.
    const mayLeave = current.policy.st < 300 && !call.onProgress
    if (mayLeave && mayServeStale(current.policy, request, 'stale-while-revalidate')) {
      revalidateLater(lookup, next)
      return serve(current)
    }
  }
  const fallback = (): HttpReply | undefined =>
    current && mayServeStale(current.policy, request, 'stale-if-error') ? serve(current) : undefined
  try {
    const reply = await revalidate(lookup, next)
    return (ERRORS.includes(reply.status) && fallback()) || reply
  } catch (error) {
    const reply = (error instanceof NetworkError || error instanceof TimeoutError) && fallback()
    if (reply) return reply
    throw error
  }
}

async function write(entries: Entries, request: HttpRequest, next: Next): Promise<HttpReply> {
  const changed = [request.url]
  try {
    const reply = await next(request)
    for (const name of ['location', 'content-location']) {
      const given = urlHeader(reply.headers, name)
      const url = given && resolveUrl(given, request.url)
      if (url && new URL(url).origin === new URL(request.url).origin) changed.push(url)
    }
    return reply
  } finally {
    // Also after a failure: the write may have landed, and a conflict shows that what we hold is old.
    await Promise.all(changed.map((url) => entries.outdate(url)))
  }
}

export function cacheStep(options: CacheOptions & { maxBytes: number }): Step {
  const entries = new Entries(options)
  return (call) => async (request, next) => {
    if (!isRead(request.method) && !call.onlyReads) return write(entries, request, next)
    // A caller who sets a condition or a range wants the server's own answer to it.
    const isOwn = Object.keys(request.headers).some((name) => name === 'range' || name.startsWith('if-'))
    if (request.method !== 'GET' || call.stream || isOwn) return next(request)
    const reply = await read(entries, call, request, next)
    if (reply.status >= 400) failed.add(call)
    return reply
  }
}
