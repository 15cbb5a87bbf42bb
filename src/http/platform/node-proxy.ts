import { UsageError } from '../../errors/index.js'
import { type Address, decodePercent } from '../address.js'
import type { CallSettings } from '../call.js'

/** The proxy that calls go through. */
export interface ProxyChoice {
  readonly url: string
  /** The hosts that are reached directly, as `NO_PROXY` lists them. */
  readonly except: string
}

type ByScheme = Record<'http' | 'https', ProxyChoice | undefined>

const environments = new WeakMap<Address, ByScheme>()

function readEnvironment(): ByScheme {
  const read = (name: string): string => process.env[name] || process.env[name.toUpperCase()] || ''
  const proxyIn = (name: string): ProxyChoice | undefined => {
    const text = read(name)
    if (!text) return undefined
    const url = text.includes('://') ? text : `http://${text}`
    if (!URL.canParse(url))
      throw new UsageError('HTTP_PROXY and HTTPS_PROXY must be URLs; mend them, or pass proxy: false')
    return { url, except: read('no_proxy') }
  }
  const http = proxyIn('http_proxy')
  return { http, https: proxyIn('https_proxy') ?? http }
}

/** The environment is read once for each `site()`, at its first call. */
export function proxyFor({ options, address }: CallSettings, isSecure: boolean): ProxyChoice | undefined {
  if (options.proxy === false) return undefined
  if (options.proxy) return { url: String(options.proxy), except: '' }
  let proxies = environments.get(address)
  if (!proxies) {
    proxies = readEnvironment()
    environments.set(address, proxies)
  }
  return isSecure ? proxies.https : proxies.http
}

/** The Proxy-Authorization for a proxy's URL. undici would send none for a key with no password, or the reverse. */
export function authorizationFor({ url }: ProxyChoice): string | undefined {
  const { username, password } = new URL(url)
  if (!username && !password) return undefined
  return `Basic ${Buffer.from(`${decodePercent(username)}:${decodePercent(password)}`).toString('base64')}`
}
