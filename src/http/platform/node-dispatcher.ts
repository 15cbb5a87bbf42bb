import type { Socket } from 'node:net'
import { type ConnectionOptions, checkServerIdentity, createSecureContext } from 'node:tls'
import { Agent, buildConnector, type Dispatcher, EnvHttpProxyAgent, Pool } from 'undici'
import { UsageError } from '../../errors/index.js'
import type { Call } from '../call.js'
import type { TlsOptions } from '../call-options.js'

const NO_TLS: TlsOptions = {}

/** Connections are shared by every site with the same TLS object, proxy and protocol. */
const dispatchers = new WeakMap<TlsOptions, Map<string, Dispatcher>>()
const environmentProxies = new WeakMap<object, Proxies>()

/** The proxies that a call goes through; empty text stands for none. */
interface Proxies {
  httpProxy: string
  httpsProxy: string
  noProxy: string
}

const DIRECT: Proxies = { httpProxy: '', httpsProxy: '', noProxy: '' }

function proxiesFromEnvironment(): Proxies {
  const read = (name: string): string => process.env[name] || process.env[name.toUpperCase()] || ''
  const url = (text: string): string => (text && !text.includes('://') ? `http://${text}` : text)
  const proxies = {
    httpProxy: url(read('http_proxy')),
    httpsProxy: url(read('https_proxy')),
    noProxy: read('no_proxy'),
  }
  if ([proxies.httpProxy, proxies.httpsProxy].some((proxy) => proxy && !URL.canParse(proxy)))
    throw new UsageError('HTTP_PROXY and HTTPS_PROXY must be URLs; mend them, or pass proxy: false')
  return proxies.httpProxy || proxies.httpsProxy ? proxies : DIRECT
}

/** The environment is read once for each `site()`, at its first call. */
function proxiesFor({ settings: { options, address } }: Call): Proxies {
  if (options.proxy === false) return DIRECT
  if (options.proxy) return { httpProxy: String(options.proxy), httpsProxy: String(options.proxy), noProxy: '' }
  let proxies = environmentProxies.get(address)
  if (!proxies) {
    proxies = proxiesFromEnvironment()
    environmentProxies.set(address, proxies)
  }
  return proxies
}

function connectOptions({ verify, ...tls }: TlsOptions, away: boolean): ConnectionOptions {
  // A client certificate is a credential, and a server name fits one server: neither goes to another origin.
  const options = (away ? { ca: tls.ca, minVersion: tls.minVersion } : tls) as ConnectionOptions
  // Node passes over what is not a certificate, and then trusts nobody without saying why.
  if ([tls.ca ?? []].flat().some((pem) => !Buffer.from(pem).includes('-----BEGIN ')))
    throw new UsageError("tls.ca must be certificates in PEM form: a file's content, not its path")
  try {
    if (Object.values(options).some(Boolean)) createSecureContext(options)
  } catch (cause) {
    throw new UsageError(`The option tls cannot be used: ${(cause as Error).message}`, { cause })
  }
  if (!verify || away) return options
  if (options.rejectUnauthorized === false)
    throw new UsageError('tls.verify never runs with rejectUnauthorized: false; give the certificate as tls.ca instead')
  return {
    ...options,
    checkServerIdentity(host, certificate) {
      const refusal = (cause?: unknown): Error =>
        Object.assign(new Error('tls.verify refused the certificate', { cause }), { code: 'ERR_TLS_CERT_REFUSED' })
      try {
        return (
          checkServerIdentity(host, certificate) ??
          (verify(host, certificate as never) === true ? undefined : refusal())
        )
      } catch (cause) {
        return refusal(cause)
      }
    },
  }
}

/**
 * A call's own timer keeps the process alive while it waits. Its socket must not, or a connection or tunnel that was
 * given up on would hold a finished script.
 */
function withUnrefSockets(connector: buildConnector.connector): buildConnector.connector {
  return (target, done) => {
    const socket = connector(target, done) as unknown as Partial<Socket> | undefined
    socket?.unref?.()
  }
}

function create(tls: TlsOptions, proxies: Proxies, allowH2: boolean, away: boolean): Dispatcher {
  const options = { ...connectOptions(tls, away), allowH2 } as buildConnector.BuildOptions
  const direct = withUnrefSockets(buildConnector(options))
  if (proxies === DIRECT) return new Agent({ allowH2, connect: direct })
  const factory = (origin: string | URL, { connect, ...pool }: Pool.Options): Dispatcher =>
    new Pool(origin, { ...pool, connect: typeof connect === 'function' ? withUnrefSockets(connect) : direct })
  return new EnvHttpProxyAgent({
    ...proxies,
    allowH2,
    connect: options,
    // Plain http goes to the proxy as a request, not through CONNECT, which many proxies allow only to port 443.
    proxyTunnel: false,
    factory,
    clientFactory: factory,
  } as never)
}

export function dispatcherFor(call: Call): Dispatcher {
  const { tls = NO_TLS, http2 = false } = call.settings.options
  const proxies = proxiesFor(call)
  const away = call.away !== undefined && tls !== NO_TLS
  const key = proxies === DIRECT && !http2 && !away ? '' : JSON.stringify([proxies, http2, away])
  let known = dispatchers.get(tls)
  if (!known) {
    known = new Map()
    dispatchers.set(tls, known)
  }
  let dispatcher = known.get(key)
  if (!dispatcher) {
    dispatcher = create(tls, proxies, http2, away)
    known.set(key, dispatcher)
  }
  return dispatcher
}
