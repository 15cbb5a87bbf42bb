import { mergeHeaders } from '../../http/headers.js'
import type { SiteOptions } from './options.js'

// A cookie jar, a client certificate and a user's own `fetch` are credentials too, and a test's `fetch` must catch every call.
const REPLACED = ['auth', 'timeout', 'signal', 'tls', 'fetch', 'cookies', 'credentials'] as const

/** The part of what `with` set that says whose call it is, and so follows a record into its associations. */
export type Scope = Pick<SiteOptions, 'headers' | 'params' | (typeof REPLACED)[number]>

/** The scope after one more `with`. */
export function widenScope(base: Scope | undefined, options: SiteOptions): Scope {
  const scope: Scope = { ...base, params: { ...base?.params, ...options.params } }
  for (const name of REPLACED) if (name in options) Object.assign(scope, { [name]: options[name] })
  const headers: Record<string, string | number | undefined> = { ...(base?.headers as Record<string, string>) }
  if ('auth' in options) delete headers.authorization
  // A header that was taken away stays here as `undefined`, so that it is taken from the other model too.
  for (const name of Object.keys(options.headers ?? {})) headers[name.toLowerCase()] = undefined
  scope.headers = { ...headers, ...mergeHeaders({}, options.headers) }
  return scope
}

/**
 * What a scope adds to a model. A value that a site set, and that the model has from its own site too, is left out:
 * the model's own options stand over it.
 */
export function scopeBeyond(scope: Scope, fromSite: Scope | undefined, modelsSite: Scope | undefined): Scope {
  const beyond = <T extends object>(values: T | undefined, ...sites: (T | undefined)[]): T =>
    Object.fromEntries(
      Object.entries(values ?? {}).filter(
        ([name, value]) => !sites.every((site) => site && name in site && site[name as keyof T] === value),
      ),
    ) as T
  return {
    ...beyond(scope, fromSite, modelsSite),
    headers: beyond(scope.headers, fromSite?.headers, modelsSite?.headers),
    params: beyond(scope.params, fromSite?.params, modelsSite?.params),
  }
}
