import { BOOLEAN, FUNCTION, isCount, isFunction, isObject, type OptionRules } from '../definition/option-rules.js'
import type { Format, FormatName } from '../formats/format.js'
import type { Auth } from './auth/auth.js'
import type { CookieJar, Limits, PipelineOptions, RetryOptions, ThrottleOptions } from './call-options.js'
import type { HttpCache } from './middleware/cache.js'
import type { Middleware } from './types.js'

export type { CallOptions } from './call-options.js'

/** The options of a site that concern HTTP. */
export interface ClientOptions extends PipelineOptions {
  /** Default `'json'`. Replies are read by their Content-Type, else as this format. */
  format?: FormatName | Format | undefined
  /** `basic(…)`, `digest(…)`, `bearer(…)` or `oauth2(…)`. Default: from the URL, if it has a user. */
  auth?: Auth | undefined
  /** Gives each write an `Idempotency-Key`, the same on every attempt, which makes it safe to retry. */
  idempotency?: boolean | undefined
  /** `httpCache()`. */
  cache?: HttpCache | false | undefined
  /** Bounds on what a server can make the client hold. */
  limits?: Limits | undefined
  /** Told, once for each model and kind, of a result that may be wrong. Default `console.warn`. */
  onWarning?: ((message: string) => void) | undefined
  /** Functions that wrap each call, outermost first. */
  middleware?: readonly Middleware[] | undefined
}

const countsOf = (value: unknown, names: RegExp): boolean =>
  isObject(value) && Object.entries(value).every(([name, count]) => names.test(name) && isCount(count ?? 0))

const isRetry = ({ statuses = [], ...counts }: RetryOptions): boolean =>
  countsOf(counts, /^(limit|delay|maxDelay)$/) &&
  Array.isArray(statuses) &&
  statuses.every((status) => Number.isInteger(status) && status >= 400 && status < 600)

function isThrottle(value: ThrottleOptions): boolean {
  if (!countsOf(value, /^(limit|windowMs|concurrency)$/)) return false
  const { limit, windowMs = 1, concurrency } = value
  const counts = [limit, concurrency].filter((count) => count !== undefined)
  const hasWindow = windowMs > 0 && windowMs < 2 ** 31 && (limit !== undefined || value.windowMs === undefined)
  return hasWindow && counts.length > 0 && counts.every((count) => count >= 1 && Math.floor(count) === count)
}

export const CALL_RULES: OptionRules = {
  headers: [isObject, 'an object'],
  params: [(value) => isObject(value) && !(Symbol.iterator in value), 'an object'],
  timeout: [(value) => isCount(value) && value > 0, 'a number of milliseconds above 0'],
  signal: [(value: AbortSignal) => value?.addEventListener, 'an AbortSignal'],
  retry: [
    (value) => value === false || isCount(value) || (isObject(value) && isRetry(value)),
    'false, a count or { limit, delay, maxDelay, statuses }, with statuses a list such as [429, 503]',
  ],
  onProgress: FUNCTION,
}

export const CLIENT_RULES: OptionRules = {
  ...CALL_RULES,
  format: [Boolean, 'a format'],
  auth: [(value: Auth) => value?.sign, 'made by basic, digest, bearer or oauth2'],
  idempotency: BOOLEAN,
  redirect: [(value) => value === 'follow' || value === 'error', "'follow' or 'error'"],
  cache: [(value: HttpCache | false) => value === false || value?.serve, 'made by httpCache()'],
  proxy: [(value) => value === false || (/^(https?|socks5?):/i.test(value) && URL.canParse(value)), 'a URL or false'],
  tls: [isObject, 'an object'],
  http2: BOOLEAN,
  limits: [(value) => countsOf(value, /^(body|depth|pages)$/), '{ body, depth, pages }, each a number'],
  throttle: [
    (value) => value === false || isThrottle(value),
    '{ limit, windowMs }, { concurrency }, both or false, with whole numbers above 0',
  ],
  cookies: [
    (jar: Partial<CookieJar>) => jar?.getCookieString && jar.setCookie,
    'a jar with getCookieString and setCookie',
  ],
  credentials: [(value) => /^(omit|same-origin|include)$/.test(value), "'omit', 'same-origin' or 'include'"],
  log: FUNCTION,
  onWarning: FUNCTION,
  middleware: [(value: unknown) => Array.isArray(value) && value.every(isFunction), 'a list of functions'],
  fetch: FUNCTION,
}
