import { sha256 } from '@noble/hashes/sha2.js'
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js'
import type CachePolicy from 'http-cache-semantics'
import { LRUCache } from 'lru-cache'
import { TimeoutError } from '../../errors/index.js'
import { fromBase64, toBase64 } from '../../formats/base64.js'
import { randomId } from '../../formats/random-id.js'
import { isBytes } from '../../formats/realm.js'
import type { Call } from '../call.js'
import type { HttpRequest } from '../types.js'
import type { CacheOptions, CacheStore } from './cache-options.js'

export interface Entry {
  policy: CachePolicy.CachePolicyObject
  /** The URL's version when the request for this entry went out. */
  version: string
  body: Uint8Array
}

/** How long a store need keep a stale entry, which is still good for revalidating. */
const KEEP_MS = 24 * 3600 * 1000

/** A store that has lost its connection may queue commands for good, and must not hold calls with them. */
const STORE_TIMEOUT_MS = 1000

/** The digit is the version of the stored format: entries of another are never read, and expire. */
const keyOf = (kind: string, parts: unknown): string =>
  `resourcery:1:${kind}:${bytesToHex(sha256(utf8ToBytes(JSON.stringify(parts))))}`

/** A URL less its query and suffix: all the forms of one resource. */
const resourceOf = (url: string): string => url.replace(/\?.*/s, '').replace(/(?<!\/\/[^/]*)\.\w+$|\/$/, '')

const tokens = new WeakMap<object, string>()

/** Stands for an object that cannot be compared between processes, such as a `fetch` that adds credentials itself. */
function tokenFor(object: object | undefined): string | undefined {
  if (object && !tokens.has(object)) tokens.set(object, randomId())
  return object && tokens.get(object)
}

/** The entries in a store. A failing store is a miss, never a failed call. */
export class Entries {
  private readonly store: CacheStore

  constructor(private readonly options: CacheOptions & { maxBytes: number }) {
    const memory = new LRUCache<string, string>({
      maxSize: options.maxBytes,
      sizeCalculation: (value, key) => value.length + key.length,
    })
    this.store = options.store ?? {
      get: (key) => memory.get(key),
      set: (key, value) => memory.set(key, value),
      delete: (key) => memory.delete(key),
    }
  }

  private async attempt<T>(work: () => Promise<T> | T): Promise<T | undefined> {
    let timer: ReturnType<typeof setTimeout> | undefined
    try {
      if (!this.options.store) return await work()
      const late = new Promise<never>((_, reject) => {
        const expire = (): void => reject(new TimeoutError(`The cache's store took more than ${STORE_TIMEOUT_MS} ms`))
        timer = setTimeout(expire, STORE_TIMEOUT_MS)
      })
      return await Promise.race([work(), late])
    } catch (error) {
      this.options.onError?.(error)
      return undefined
    } finally {
      clearTimeout(timer)
    }
  }

  /** Everything that can make a server answer differently is in the key, which is why `Vary` always holds. */
  keyFor({ url, headers }: HttpRequest, { secrets, settings: { options } }: Call): string {
    // A Digest header differs on every request; the credentials behind it do not.
    const isDigest = secrets.length > 0 && headers.authorization?.startsWith('Digest ')
    const skipped = isDigest ? /^(cache-control|pragma|authorization)$/ : /^(cache-control|pragma)$/
    const sent = Object.entries(headers).filter(([name]) => !skipped.test(name))
    const { tls, fetch, credentials } = options
    const certificate = [tls?.cert, tls?.pfx].map((part) => (isBytes(part) ? toBase64(part) : part))
    return keyOf('entry', [
      url,
      sent.sort(),
      secrets,
      certificate,
      tokenFor(fetch),
      ...(credentials ? [credentials] : []),
    ])
  }

  /** A token that changes with each write to the URL. One write so outdates the entries of every user and query. */
  versionOf(url: string): Promise<string | undefined> {
    return this.attempt(async () => {
      const key = keyOf('version', resourceOf(url))
      const known = await this.store.get(key)
      if (typeof known === 'string') return known
      const version = randomId()
      await this.store.set(key, version, KEEP_MS)
      return version
    })
  }

  /** Outdates a URL and those above it: a write to `/people/1/promote` changes `/people/1` and `/people` too. */
  async outdate(url: string): Promise<void> {
    const steps = resourceOf(url).split('/')
    const urls = steps.slice(2).map((_, at) => steps.slice(0, at + 3).join('/'))
    const resources = new Set([...urls, ...urls.map(resourceOf)])
    await this.attempt(() =>
      Promise.all([...resources].map((resource) => this.store.delete(keyOf('version', resource)))),
    )
  }

  read(key: string): Promise<Entry | undefined> {
    return this.attempt(async () => {
      const text = await this.store.get(key)
      if (typeof text !== 'string') return undefined
      const stored = JSON.parse(text) as Omit<Entry, 'body'> & { body: string }
      const body = fromBase64(stored.body)
      return body && stored.policy?.v === 1 ? { ...stored, body } : undefined
    })
  }

  async write(key: string, entry: Entry | undefined, freshMs = 0): Promise<void> {
    await this.attempt(() =>
      entry && entry.body.length <= this.options.maxBytes
        ? this.store.set(key, JSON.stringify({ ...entry, body: toBase64(entry.body) }), Math.max(freshMs, KEEP_MS))
        : this.store.delete(key),
    )
  }
}
