// HTTP/2 on Node's own client. undici 7's takes a body that a reset cut off for a whole one, and fails the calls that
// are in flight when a server announces a graceful shutdown.
import { type ClientHttp2Session, type ClientHttp2Stream, connect, constants } from 'node:http2'
import { Readable } from 'node:stream'
import type { TLSSocket } from 'node:tls'
import { type buildConnector, Dispatcher } from 'undici'

/** The code of the error for a request that the server is known not to have begun. */
export const REFUSED = 'HTTP2_REFUSED_STREAM'

/** A connection that is idle for longer may have been dropped on the way, with no word to us. */
const IDLE_MS = 10_000

/** HTTP/2 has no place for these (RFC 9113, 8.2.2). */
const HOP_BY_HOP = /^(connection|keep-alive|proxy-connection|transfer-encoding|upgrade|http2-settings|host)$/

const openStreams = new WeakMap<ClientHttp2Session, number>()

/** undici's agents hand on a handler in this form. */
type Handler = Required<
  Pick<Dispatcher.DispatchHandler, 'onConnect' | 'onHeaders' | 'onData' | 'onComplete' | 'onError'>
>

function headersFor({ method, path, headers, body }: Dispatcher.DispatchOptions, host: string): Record<string, string> {
  const given = headers as Record<string, string>
  const sent = Object.fromEntries(Object.entries(given).filter(([name]) => !HOP_BY_HOP.test(name)))
  if (!(body instanceof Readable) && (body || /^(POST|PUT|PATCH)$/.test(method)))
    sent['content-length'] = String(Buffer.byteLength((body ?? '') as string))
  return { ...sent, ':method': method, ':path': path, ':authority': given.host ?? host }
}

/** Passes a stream's reply to the handler. It completes only where the server marked the end of the body. */
function relay(stream: ClientHttp2Stream, handler: Handler): void {
  let isAnswered = false
  let isWhole = false
  let isComplete = false
  let cause: Error | undefined
  // Node also ends the body when the stream is reset, but by then it has marked the stream as closed.
  stream.push = (chunk) => {
    isWhole ||= chunk === null && !stream.closed
    return Readable.prototype.push.call(stream, chunk)
  }
  stream.once('response', ({ ':status': status = 0, ...headers }) => {
    isAnswered = true
    const lines = Object.entries(headers).flatMap(([name, value]) =>
      [value ?? []].flat().flatMap((line) => [name, line]),
    )
    const raw = lines.map((text) => Buffer.from(String(text), 'latin1'))
    handler.onHeaders(status, raw, () => stream.resume(), '')
  })
  stream.on('data', (chunk: Buffer) => handler.onData(chunk) || stream.pause())
  stream.once('end', () => {
    isComplete = isAnswered && isWhole
    if (isComplete) handler.onComplete([])
    // The server has said all that it will, so an upload that is still going has no reader.
    if (!stream.writableEnded || !isComplete) stream.destroy()
  })
  stream.on('error', (error) => {
    cause = error
  })
  stream.once('close', () => {
    if (isComplete) return
    const isRefused = !isAnswered && stream.rstCode === constants.NGHTTP2_REFUSED_STREAM
    const error = new Error(`the HTTP/2 stream ended before its reply was whole (code ${stream.rstCode})`, { cause })
    handler.onError(isRefused ? Object.assign(error, { code: REFUSED }) : error)
  })
}

/** The calls to one origin, which share a connection. A server that declines HTTP/2 is called through `http1`. */
export class Http2Origin extends Dispatcher {
  private session: Promise<ClientHttp2Session | undefined> | undefined

  constructor(
    private readonly origin: URL,
    private readonly connector: buildConnector.connector,
    private readonly http1: Dispatcher,
  ) {
    super()
  }

  override dispatch(options: Dispatcher.DispatchOptions, handler: Handler): boolean {
    this.send(options, handler).catch((error) => handler.onError(error))
    return true
  }

  private async open(): Promise<ClientHttp2Session | undefined> {
    const { host, hostname, port, protocol } = this.origin
    const socket = await new Promise<TLSSocket>((resolve, reject) =>
      this.connector({ host, hostname: hostname.replace(/^\[|\]$/g, ''), port, protocol }, (error, made) =>
        error ? reject(error) : resolve(made as TLSSocket),
      ),
    )
    if (socket.alpnProtocol !== 'h2') return void socket.destroy()
    const session = connect(this.origin, {
      createConnection: () => socket,
      settings: { enablePush: false, initialWindowSize: 2 ** 18 },
      // In MB. Bodies that wait to be sent count, and past the default of 10 the other calls would be reset.
      maxSessionMemory: 4096,
    })
    // Each stream reports the error to its own call.
    session.on('error', () => {})
    session.once('connect', () => session.destroyed || session.setLocalWindowSize(2 ** 22))
    session.on('timeout', () => !openStreams.get(session) && session.close()).setTimeout(IDLE_MS)
    session.unref()
    return session
  }

  private async send(options: Dispatcher.DispatchOptions, handler: Handler, mayReopen = true): Promise<void> {
    this.session ??= this.open()
    const opening = this.session
    const forget = (): void => {
      if (this.session === opening) this.session = undefined
    }
    const session = await opening.catch((error) => {
      forget()
      throw error
    })
    if (!session) return void this.http1.dispatch(options, handler)
    // After a GOAWAY, Node closes the session to new streams and lets the others finish.
    if (session.closed || session.destroyed) {
      forget()
      if (mayReopen) return this.send(options, handler, false)
      throw new Error('the server closed the HTTP/2 connection at once')
    }

    let stream: ClientHttp2Stream | undefined
    let isAborted = false
    handler.onConnect(() => {
      isAborted = true
      if (!stream) return
      // Destroyed with an error, it is reset. Closed, it would tell the server that a half-sent body is whole.
      stream.destroy(new Error('The call has ended'))
      // A time-out may mean that the connection is dead, so later calls open another. This one closes when idle.
      forget()
    })
    if (isAborted) return
    const { body } = options
    stream = session.request(headersFor(options, this.origin.host), { endStream: !body })
    const count = (step: number): unknown => openStreams.set(session, (openStreams.get(session) ?? 0) + step)
    count(1)
    stream.once('close', () => count(-1))
    relay(stream, handler)
    if (body instanceof Readable) body.on('error', (error) => stream.destroy(error)).pipe(stream)
    else if (body) stream.end(body)
  }
}
