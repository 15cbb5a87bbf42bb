import { BOOLEAN, FUNCTION, isCount, isFunction, isObject, type OptionRules } from '../definition/option-rules.js'
import type { Format, FormatName } from '../formats/format.js'
import type { Auth } from './auth/auth.js'
import type { Limits, PipelineOptions } from './call-options.js'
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

export const CALL_RULES: OptionRules = {
  headers: [isObject, 'an object'],
  params: [(value) => isObject(value) && !(Symbol.iterator in value), 'an object'],
  timeout: [(value) => isCount(value) && value > 0, 'a number of milliseconds above 0'],
  signal: [(value: AbortSignal) => value?.addEventListener, 'an AbortSignal'],
  retry: [
    (value) => value === false || isCount(value) || countsOf(value, /^(limit|delay|maxDelay)$/),
    'false, a count or { limit, delay, maxDelay }',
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
  log: FUNCTION,
  onWarning: FUNCTION,
  middleware: [(value: unknown) => Array.isArray(value) && value.every(isFunction), 'a list of functions'],
  fetch: FUNCTION,
}
