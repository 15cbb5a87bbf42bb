import CachePolicy from 'http-cache-semantics'
import { readHttpTime } from '../../formats/datetime.js'
import type { HttpRequest } from '../types.js'

/** What the cache keeps of a reply's status and headers. */
export type Policy = CachePolicy.CachePolicyObject

// A reply that states no lifetime is revalidated: an API's records change at any time, however old they are.
const PRIVATE = { shared: false, cacheHeuristic: 0, immutableMinTimeToLive: 0 }

/** Statuses that may be kept with no stated lifetime (RFC 9110, 15.1). */
const KEPT_BY_DEFAULT = [200, 203, 204, 300, 301, 308, 404, 405, 410, 414, 501]
/** Parts, confirmations, challenges, and those that RFC 6585 forbids a cache to keep. */
const NEVER_KEPT = [206, 304, 401, 407, 428, 429, 431, 511]

/** The library keeps only a few statuses, where RFC 9111 keeps any that has a lifetime, so it is always shown a 200. */
export const rulesOf = (policy: Policy): CachePolicy => CachePolicy.fromObject({ ...policy, st: 200 })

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

export function policyFor(
  request: HttpRequest,
  status: number,
  headers: Record<string, string>,
  sentAt: number,
): Policy {
  // Directive names match in any letter case, which the library does not know.
  const directives = headers['cache-control']?.toLowerCase()
  const reply = { status, headers: { ...headers, 'cache-control': directives } }
  const policy = new CachePolicy(viewOf(request), reply, PRIVATE).toObject()
  if (policy.rescc['max-age'] || headers.expires) policy.rescc['max-age'] = String(lifetimeOf(headers, sentAt))
  // A reply ages on its way here too.
  return { ...policy, t: sentAt }
}

/** Whether a reply may be kept, and could ever be used again. */
export function isWorthKeeping(policy: Policy): boolean {
  const { st: status, resh: headers, rescc: directives } = policy
  const rules = rulesOf(policy)
  if (NEVER_KEPT.includes(status) || !(directives['max-age'] || KEPT_BY_DEFAULT.includes(status))) return false
  const canValidate = status < 500 && Boolean(headers.etag || headers['last-modified'])
  return rules.storable() && (rules.timeToLive() > 0 || canValidate)
}

const alwaysValidates = ({ rescc, resh }: Policy): boolean =>
  Boolean(rescc['no-cache']) || String(resh.vary).includes('*')

export function isFresh(policy: Policy, request: HttpRequest): boolean {
  const rules = rulesOf(policy)
  const view = viewOf(request)
  // The library would let a request's `max-stale` override the reply's `no-cache`.
  if (alwaysValidates(policy)) return false
  // The library takes `must-revalidate` to mean always, where RFC 9111 says once stale.
  return Object.keys(view.headers).length === 0 ? !rules.stale() : rules.satisfiesWithoutRevalidation(view)
}

/** Whether one of the two directives of RFC 5861 lets a stale reply be used for this request. */
export function mayServeStale(
  policy: Policy,
  request: HttpRequest,
  directive: 'stale-while-revalidate' | 'stale-if-error',
): boolean {
  const asked = Object.values(viewOf(request).headers).join()
  if (alwaysValidates(policy) || policy.rescc['must-revalidate'] || policy.st >= 500) return false
  const ownWindow = directive === 'stale-if-error' ? /stale-if-error\s*=\s*"?(\d+)/.exec(asked)?.[1] : undefined
  if (!ownWindow && /no-cache|max-age|min-fresh/.test(asked)) return false
  const rules = rulesOf(policy)
  return rules.age() < rules.maxAge() + Number.parseInt(String(ownWindow ?? policy.rescc[directive]), 10)
}
