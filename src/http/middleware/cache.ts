import { checkOptions, FUNCTION } from '../../definition/option-rules.js'
import { lazy } from '../../formats/lazy.js'
import type { Step } from '../call.js'
import type { CacheOptions, CacheStore } from './cache-options.js'

export type { CacheStore }

/** A cache for the `cache` option, made by `httpCache`. */
export interface HttpCache {
  /** The most that it holds. */
  readonly maxBytes: number
  /** @internal */
  readonly serve: Step
}

/**
 * A private HTTP cache (RFC 9111). An entry belongs to the credentials and request headers that fetched it.
 * @example site(url, { cache: httpCache() })
 */
export function httpCache(options: CacheOptions = {}): HttpCache {
  checkOptions(options, {
    maxBytes: [(value) => Number.isSafeInteger(value) && value > 0, 'a whole number above 0'],
    store: [
      (store: Partial<CacheStore>) => store?.get && store.set && store.delete,
      'an object with get, set and delete',
    ],
    onError: FUNCTION,
  })
  const { maxBytes = 32 * 2 ** 20 } = options
  const rules = lazy(async () => (await import('./cache-rules.js')).cacheStep({ ...options, maxBytes }))
  return { maxBytes, serve: (call) => async (request, next) => (await rules())(call)(request, next) }
}
