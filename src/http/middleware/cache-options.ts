/** Where cache entries are kept. A Keyv instance fits, and so does a Map. Keys hold no URL and no credential. */
export interface CacheStore {
  /** The text that was set under this key, or nothing. It may be async. */
  get(key: string): unknown
  /** Keeps text for at least `ttlMs`, if it can. It may be async. */
  set(key: string, value: string, ttlMs?: number): unknown
  /** Forgets a key. It may be async. */
  delete(key: string): unknown
}

/** The options of `httpCache`. */
export interface CacheOptions {
  /** The most that the built-in store holds; with your own store, the largest entry. Default 32 MiB. */
  maxBytes?: number
  /** Replaces the built-in store, so that several processes can share one cache. */
  store?: CacheStore
  /** Told when the store fails or takes over a second. The call goes on without the cache. */
  onError?: (error: unknown) => void
}
