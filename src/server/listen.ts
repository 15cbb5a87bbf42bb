import type { Server } from 'node:http'
import type { AddressInfo, Socket } from 'node:net'
import { checkOptions, isCount, TEXT } from '../definition/option-rules.js'
import { UsageError } from '../errors/index.js'
import { Service } from './service.js'

/** Where `listen` takes requests. */
export interface ListenOptions {
  /** Default 3000; 0 takes any free port. */
  port?: number | undefined
  /** Default `'127.0.0.1'`; `'0.0.0.0'` lets other machines in. */
  host?: string | undefined
}

/** A running server. */
export interface Listening {
  /** Such as `http://127.0.0.1:3000`. */
  readonly url: string
  /** Takes no new requests, and resolves once the running ones have finished or, after `graceMs` (30,000), been cut off. */
  close(options?: { graceMs?: number }): Promise<void>
}

/** A service, or any other Web handler, such as a Hono app that has one mounted. */
interface Application {
  fetch(request: Request, env?: never): Response | Promise<Response>
  ready?(): Promise<void>
}

/** Longer than the idle time of common proxies, so that they, not we, close a connection that they might reuse. */
const KEEP_ALIVE_MS = 65_000

function closer(server: Server): Listening['close'] {
  const sockets = new Set<Socket>()
  server.on('connection', (socket) => sockets.add(socket.once('close', () => sockets.delete(socket))))
  let closing: Promise<void> | undefined
  return ({ graceMs = 30_000 } = {}) => {
    closing ??= new Promise((resolve) => {
      // Node closes only the connections that are idle at this moment, and never one that has yet to send anything.
      const sweep = setInterval(() => {
        server.closeIdleConnections()
        for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy()
      }, 20)
      const cutOff = setTimeout(() => server.closeAllConnections(), graceMs)
      server.prependListener('request', (_, response) => response.setHeader('connection', 'close'))
      server.close(() => {
        clearInterval(sweep)
        clearTimeout(cutOff)
        resolve()
      })
    })
    return closing
  }
}

/**
 * Prepares a service's tables and serves it on Node.
 * @example const server = await listen(app, { port: 3000 })
 */
export async function listen(app: Application, options: ListenOptions = {}): Promise<Listening> {
  checkOptions(options, {
    port: [(port) => Number.isInteger(port) && isCount(port) && port < 65_536, 'a number from 0 to 65535'],
    host: TEXT,
  })
  const { port = 3000, host = '127.0.0.1' } = options
  const [{ createAdaptorServer }] = await Promise.all([import('@hono/node-server'), app.ready?.()])
  const server = createAdaptorServer({
    fetch: (request, env) => (app instanceof Service ? app.respond(request, env) : app.fetch(request, env as never)),
    hostname: host,
  }) as Server
  server.keepAliveTimeout = KEEP_ALIVE_MS
  const close = closer(server)
  await new Promise<void>((resolve, reject) => {
    const refuse = (cause: NodeJS.ErrnoException): void => {
      const why = cause.code === 'EADDRINUSE' ? 'the port is in use; choose another' : cause.message
      reject(new UsageError(`Cannot listen on ${host}:${port}: ${why}`, { cause }))
    }
    server.once('error', refuse).listen(port, host, () => {
      server.off('error', refuse)
      resolve()
    })
  })
  const shown = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host.includes(':') ? `[${host}]` : host
  return { url: `http://${shown}:${(server.address() as AddressInfo).port}`, close }
}
