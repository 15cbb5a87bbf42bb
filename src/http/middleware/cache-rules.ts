import CachePolicy from 'http-cache-semantics'
import { readHttpTime } from '../../formats/datetime.js'
import { resolveUrl, urlHeader } from '../address.js'
import { type Call, isRead, type Step } from '../call.js'
import { HeaderMap } from '../headers.js'
import type { HttpReply, HttpRequest, Next } from '../types.js'
import { Entries, type Entry } from './cache-entries.js'
import type { CacheOptions } from './cache-options.js'

// A reply that states no lifetime is revalidated: an API's records change at any time, however old they are.
const PRIVATE = { shared: false, cacheHeuristic: 0, immutableMinTimeToLive: 0 }

/** The policy is stored, so it is shown neither the URL nor the headers, which the entry's key covers already. */
function viewOf({ headers }: HttpRequest): CachePolicy.Request {
  const directives = Object.entries(headers).filter(([name]) => name === 'cache-control' || name === 'pragma')
  return {
    method: 'GET',
    url: '/',
    headers: Object.fromEntries(directives.map(([name, text]) => [name, text.toLowerCase()])),
  }
}

/** In seconds. The library would take the last `max-age` of several, and `Expires: 3600` for a year. */
function lifetimeOf(
  { 'cache-control': directives = '', expires, date }: Record<string, string>,
  sentAt: number,
): number {
  const stated = /(?:^|,)\s*max-age\s*=\s*"?(\d*)/i.exec(directives)
  return stated ? Number(stated[1]) : Math.max(0, (readHttpTime(expires) ?? 0) - (readHttpTime(date) ?? sentAt)) / 1000
}

function policyFor(request: HttpRequest, status: number, headers: Record<string, string>, sentAt: number): CachePolicy {
  // Directive names match in any letter case, which the library does not know.
  const directives = headers['cache-control']?.toLowerCase()
  const reply = { status, headers: { ...headers, 'cache-control': directives } }
  const policy = new CachePolicy(viewOf(request), reply, PRIVATE).toObject()
  if (policy.rescc['max-age'] || headers.expires) policy.rescc['max-age'] = String(lifetimeOf(headers, sentAt))
  // A reply ages on its way here too.
  return CachePolicy.fromObject({ ...policy, t: sentAt })
}

/** A cookie is for the one reply, and the stored body is whole and no longer compressed. */
const keptHeaders = ({ headers }: HttpReply): Record<string, string> =>
  Object.fromEntries([...headers].filter(([name]) => !/^(set-cookie|content-(length|encoding))$/.test(name)))

function replyFrom({ policy, body }: Entry, url: string): HttpReply {
  const age = String(Math.round(CachePolicy.fromObject(policy).age()))
  return { status: policy.st, url, headers: new HeaderMap({ ...policy.resh, age }), body }
}

function isFresh({ policy }: Entry, request: HttpRequest): boolean {
  const rules = CachePolicy.fromObject(policy)
  const view = viewOf(request)
  // The library would let a request's `max-stale` override the reply's `no-cache`.
  if (policy.rescc['no-cache'] || String(policy.resh.vary).includes('*')) return false
  // The library takes `must-revalidate` to mean always, where RFC 9111 says once stale.
  return Object.keys(view.headers).length === 0 ? !rules.stale() : rules.satisfiesWithoutRevalidation(view)
}

async function read(entries: Entries, call: Call, request: HttpRequest, next: Next): Promise<HttpReply> {
  const key = entries.keyFor(request, call)
  const [version, stored] = await Promise.all([entries.versionOf(request.url), entries.read(key)])
  const isCurrent = stored && stored.version === version
  if (isCurrent && isFresh(stored, request)) {
    request.signal?.throwIfAborted()
    call.cache = 'hit'
    return replyFrom(stored, request.url)
  }

  const known = (stored?.policy.resh ?? {}) as Record<string, string>
  const headers = { ...request.headers }
  if (known.etag) headers['if-none-match'] = known.etag
  // A date counts whole seconds, so it cannot vouch for an entry that a write is known to have followed.
  else if (isCurrent && known['last-modified']) headers['if-modified-since'] = known['last-modified']
  const sentAt = Date.now()
  const reply = await next({ ...request, headers })
  if (!(reply.body instanceof Uint8Array) || reply.status >= 500) return reply

  const confirmed = reply.status === 304 ? stored : undefined
  const { age: _, 'content-type': type, ...carried } = known
  const kept = confirmed
    ? { ...carried, ...keptHeaders(reply), ...(type && { 'content-type': type }) }
    : keptHeaders(reply)
  const policy = policyFor(request, confirmed?.policy.st ?? reply.status, kept, sentAt)
  const entry = { policy: policy.toObject(), version: version ?? '', body: confirmed?.body ?? reply.body }
  const { resh } = entry.policy
  const isUseful = version && policy.storable() && (policy.timeToLive() > 0 || resh.etag || resh['last-modified'])
  if (isUseful || stored) await entries.write(key, isUseful ? entry : undefined, policy.timeToLive())
  if (!confirmed) return reply
  call.cache = 'revalidated'
  return replyFrom(entry, reply.url)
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
  return (call) => (request, next) => {
    if (!isRead(request.method)) return write(entries, request, next)
    // A caller who sets a condition or a range wants the server's own answer to it.
    const isOwn = Object.keys(request.headers).some((name) => name === 'range' || name.startsWith('if-'))
    return request.method !== 'GET' || call.stream || isOwn ? next(request) : read(entries, call, request, next)
  }
}
