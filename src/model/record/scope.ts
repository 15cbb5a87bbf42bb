import { mergeHeaders } from '../../http/headers.js'
import type { SiteOptions } from './options.js'

// A client certificate and a user's own `fetch` are credentials too, and a test's `fetch` must catch every call.
const REPLACED = ['auth', 'timeout', 'signal', 'tls', 'fetch'] as const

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
