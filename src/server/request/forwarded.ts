import type { ServiceOptions } from '../resources/types.js'

/** What @hono/node-server passes beside a request. */
interface NodeBindings {
  incoming?: { url?: string; originalUrl?: string; socket?: { remoteAddress?: string } }
}

const peerOf = (env: unknown): string | undefined =>
  (env as NodeBindings | undefined)?.incoming?.socket?.remoteAddress?.replace(/^::ffff:/, '')

function isTrusted({ trustProxy }: ServiceOptions, address: string | undefined): boolean {
  return Array.isArray(trustProxy) ? trustProxy.includes(address) : trustProxy === true
}

/** The values that proxies have added for one fact, the nearest proxy's last. */
function forwarded({ headers }: Request, fact: 'for' | 'host' | 'proto' | 'prefix' | 'port'): string[] {
  // A proxy sets one family of headers and passes the other on from the client, so the two are never mixed.
  if (['for', 'host', 'proto'].some((name) => headers.has(`x-forwarded-${name}`)))
    return (
      headers
        .get(`x-forwarded-${fact}`)
        ?.split(',')
        .map((value) => value.trim()) ?? []
    )
  const pattern = new RegExp(`(?:^|[;,])\\s*${fact}="?([^";,]*)`, 'gi')
  return Array.from(headers.get('forwarded')?.matchAll(pattern) ?? [], (match) => (match[1] as string).trim())
}

/** The client's address: the first that no trusted proxy has, counted from our own side. */
export function clientAddress(options: ServiceOptions, request: Request, env: unknown): string | undefined {
  const peer = peerOf(env)
  if (!isTrusted(options, peer)) return peer
  // Some proxies add the client's port, which is new for each connection.
  const chain = forwarded(request, 'for').map((address) => address.replace(/^(?:\[(.*)\]|([\d.]+))(?::\d+)?$/, '$1$2'))
  return (
    (options.trustProxy === true ? chain.at(-1) : chain.findLast((address) => !isTrusted(options, address))) ?? peer
  )
}

/** The part of the path that Hono's `mount` or Express' `use` took off before it passed the request on. */
function mountPath(path: string, env: unknown): string {
  const incoming = (env as NodeBindings | undefined)?.incoming
  const [whole = ''] = (incoming?.originalUrl ?? incoming?.url)?.split('?') ?? []
  const own = path === '/' && !whole.endsWith('/') ? '' : path
  return whole.startsWith('/') && whole.endsWith(own) ? whole.slice(0, whole.length - own.length) : ''
}

/** A request's URL has been parsed once, and so is in its normal form. */
const URL_PARTS = /^([^:]+:)\/\/(?:[^/]*@)?([^/]*)([^?#]*)/

/** Where the client reaches the service, with no slash at the end. */
export function baseUrl(options: ServiceOptions, request: Request, env: unknown, mount = ''): string {
  if (options.url && !options.url.startsWith('/')) return options.url.replace(/\/+$/, '')
  let [, protocol = '', host = '', path = ''] = URL_PARTS.exec(request.url) ?? []
  let prefix = ''
  if (isTrusted(options, peerOf(env))) {
    const told = (fact: 'host' | 'proto' | 'prefix' | 'port', pattern: RegExp): string | undefined =>
      pattern.exec(forwarded(request, fact).at(-1) ?? '')?.[0]
    protocol = `${told('proto', /^https?$/i)?.toLowerCase() ?? protocol.slice(0, -1)}:`
    const named = told('host', /^(?:[\w.-]+|\[[\da-f:.]+\])(?::\d+)?$/i)
    if (named && URL.canParse(`http://${named}`)) host = named
    const port = told('port', /^\d{1,5}$/)
    if (Number(port) < 65_536 && !/:\d+$/.test(host) && port !== (protocol === 'https:' ? '443' : '80'))
      host += `:${port}`
    prefix = told('prefix', /^(?:\/[\w.~-]+)+/) ?? ''
  }
  return `${protocol}//${host}${options.url?.replace(/\/+$/, '') ?? prefix + mountPath(path, env) + mount}`
}
