import type { Socket } from 'node:net'
import { type ConnectionOptions, checkServerIdentity, createSecureContext } from 'node:tls'
import { Agent, buildConnector, type Dispatcher, EnvHttpProxyAgent, Pool } from 'undici'
import { UsageError } from '../../errors/index.js'
import type { Call } from '../call.js'
import type { TlsOptions } from '../call-options.js'
import { Http2Origin } from './node-http2.js'
import { mendParser } from './node-parser.js'
import { authorizationFor, type ProxyChoice, proxyFor } from './node-proxy.js'

const NO_TLS: TlsOptions = {}

/** Connections are shared by every site with the same TLS object, proxy and protocol. */
const dispatchers = new WeakMap<TlsOptions, Map<string, Dispatcher>>()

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
function prepared(connector: buildConnector.connector): buildConnector.connector {
  return (target, done) => {
    const connecting = connector(target, (...result) => {
      done(...result)
      if (result[1]) mendParser(result[1])
    }) as unknown as Partial<Socket> | undefined
    connecting?.unref?.()
  }
}

/** A dispatcher that speaks HTTP/1.1, or given one that does, a dispatcher that offers HTTP/2 and falls back on it. */
function create(tls: ConnectionOptions, proxy: ProxyChoice | undefined, http1?: Dispatcher): Dispatcher {
  const options = { ...tls, allowH2: Boolean(http1) } as buildConnector.BuildOptions
  const direct = prepared(buildConnector(options))
  const connectorOf = ({ connect }: Pool.Options): buildConnector.connector =>
    typeof connect === 'function' ? prepared(connect) : direct
  const pool = (origin: string | URL, given: Pool.Options): Dispatcher =>
    new Pool(origin, { ...given, connect: connectorOf(given) })
  const factory = (origin: string | URL, given: Pool.Options): Dispatcher =>
    http1 ? new Http2Origin(new URL(origin), connectorOf(given), http1) : pool(origin, given)
  if (!proxy) return new Agent({ factory })
  return new EnvHttpProxyAgent({
    httpProxy: proxy.url,
    httpsProxy: proxy.url,
    noProxy: proxy.except,
    token: authorizationFor(proxy),
    connect: options,
    // Plain http goes to the proxy as a request, not through CONNECT, which many proxies allow only to port 443.
    proxyTunnel: false,
    factory,
    clientFactory: pool,
  } as never)
}

/** What, besides the TLS object, keeps one set of connections apart from another. */
interface Kind {
  proxy: ProxyChoice | undefined
  /** The connections lead to another origin than the site's. */
  away: boolean
  http2: boolean
  /** Each connection carries one call. */
  singleUse: boolean
}

function shared(tls: TlsOptions, kind: Kind): Dispatcher {
  const { proxy, away, http2, singleUse } = kind
  const key = proxy || http2 || away || singleUse ? JSON.stringify([proxy, http2, away, singleUse]) : ''
  let known = dispatchers.get(tls)
  if (!known) {
    known = new Map()
    dispatchers.set(tls, known)
  }
  let dispatcher = known.get(key)
  if (!dispatcher) {
    dispatcher = create(connectOptions(tls, away), proxy, http2 ? shared(tls, { ...kind, http2: false }) : undefined)
    known.set(key, dispatcher)
  }
  return dispatcher
}

function kindOf(call: Call, url: string, singleUse: boolean): Kind {
  const { tls, http2 = false } = call.settings.options
  const isSecure = url.startsWith('https:')
  const proxy = proxyFor(call.settings, isSecure)
  // undici makes the connections through a SOCKS proxy itself, and would speak its own HTTP/2 on them.
  const offersHttp2 = http2 && isSecure && !/^socks/i.test(proxy?.url ?? '')
  return { proxy, away: call.away !== undefined && tls !== undefined, http2: offersHttp2, singleUse }
}

/** The dispatcher for one attempt of a call, to this origin or URL. */
export const dispatcherFor = (call: Call, url: string, singleUse: boolean): Dispatcher =>
  shared(call.settings.options.tls ?? NO_TLS, kindOf(call, url, singleUse))

/** A dispatcher that makes `fetch` honour the site's `tls` and proxy, or none where the site has neither. */
export function dispatcherForFetch(call: Call, url: string): Dispatcher | undefined {
  const { tls } = call.settings.options
  const kind = kindOf(call, url, false)
  return tls || kind.proxy ? shared(tls ?? NO_TLS, { ...kind, http2: false }) : undefined
}
