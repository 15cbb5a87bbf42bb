import { Readable } from 'node:stream'
import type { Dispatcher } from 'undici'
import { ClientError, ResourceryError, UsageError } from '../../errors/index.js'
import { isBlob, isBytes } from '../../formats/realm.js'
import { Attempt } from '../attempt.js'
import { type Call, describe, unsent } from '../call.js'
import { HeaderMap } from '../headers.js'
import { classify } from '../network-error.js'
import type { HttpReply, HttpRequest } from '../types.js'
import { ACCEPTED_CODINGS, codingsOf, decompress } from './node-decompress.js'
import { dispatcherFor } from './node-dispatcher.js'
import { timersAreFake, withMicrotasks } from './node-fake-timers.js'
import { REFUSED } from './node-http2.js'
import { isIntercepted, sendToInterceptor } from './node-interceptors.js'

type Controller = Dispatcher.DispatchController

function splitUrl(url: string, { settings: { address } }: Call): [origin: string, path: string] {
  if (address.holds(url)) return [address.origin, url.slice(address.origin.length)]
  if (!URL.canParse(url)) throw new UsageError('A middleware gave the request a URL that is not valid')
  const { origin, pathname, search } = new URL(url)
  return [origin, pathname + search]
}

/** An attempt that is also undici's handler for it, so that a plain call makes no stream at all. */
class UndiciAttempt extends Attempt implements Dispatcher.DispatchHandler {
  private controller: Controller | undefined
  /** Holds the body where it is streamed or compressed. */
  private source: Readable | undefined
  /** Bytes of that body still to come, or NaN where its length is not stated. */
  private due = Number.NaN
  /** The connection closes after this attempt. */
  private readonly isSingleUse = timersAreFake()

  run(): void {
    try {
      const { method, url } = this.request
      const [origin, path] = splitUrl(url, this.call)
      const headers: Record<string, string> = {
        'user-agent': 'resourcery',
        // A range counts bytes as they are sent, and part of a compressed body cannot be undone.
        'accept-encoding': this.request.headers.range ? 'identity' : ACCEPTED_CODINGS,
        ...this.request.headers,
      }
      const body = this.outgoing(headers)
      const options = { origin, path, method, headers, body, headersTimeout: 0, bodyTimeout: 0 }
      const dispatcher = dispatcherFor(this.call, origin, this.isSingleUse)
      if (this.isSingleUse) withMicrotasks(() => dispatcher.dispatch({ ...options, reset: true }, this))
      else dispatcher.dispatch(options, this)
    } catch (error) {
      this.fail(this.explain(error))
    }
  }

  private outgoing(headers: Record<string, string>): string | Uint8Array | Readable | undefined {
    let { body } = this.request
    if (body === undefined) return undefined
    if (this.call.onProgress && (typeof body === 'string' || isBytes(body))) body = new Blob([body as BlobPart])
    if (typeof body === 'string' || isBytes(body)) return body
    if (isBlob(body)) headers['content-length'] = String(body.size)
    const total = Number(headers['content-length']) || undefined
    const watched = this.upload(isBlob(body) ? body.stream() : body, total)
    return Readable.from(watched as unknown as AsyncIterable<Uint8Array>, { objectMode: false })
  }

  protected disconnect(): void {
    this.source?.destroy()
    this.controller?.abort(new Error('The call has ended'))
  }

  protected explain(error: unknown): unknown {
    if (error instanceof ResourceryError) return error
    const { code, message } = error as { code?: string; message?: string }
    const refusal = Number(/^Proxy .*\((40[137])\)/.exec(message ?? '')?.[1])
    if (refusal)
      return new ClientError(...describe(this.call, this.request, { status: refusal }, 'the proxy refused it'))
    if (/^UND_ERR_(INVALID_ARG|NOT_SUPPORTED|REQ_CONTENT_LENGTH_MISMATCH)$/.test(code ?? ''))
      return new UsageError(`The request cannot be sent: ${message}`)
    const { Kind, what } = classify(error)
    const explained = this.error(Kind, what, error)
    if (!this.controller || code === REFUSED) unsent.add(explained)
    return explained
  }

  onRequestStart(controller: Controller): void {
    this.controller = controller
    if (this.over) this.disconnect()
  }

  onResponseStart(
    controller: Controller,
    status: number,
    received: Record<string, string | string[] | undefined>,
  ): void {
    if (status < 200 || this.over) return
    const headers = new HeaderMap(received)
    this.begin(status, headers)
    if (this.over || !(this.streams || received['content-encoding'])) return
    this.due = Number(received['content-length'])
    // An error is read from the iterator; with no listener, one that comes before the first read would end the process.
    this.source = new Readable({ read: () => controller.resume(), highWaterMark: 2 ** 16 }).on('error', () => {})
    const chunks = codingsOf(headers.get('content-encoding')).reduce(decompress, this.source[Symbol.asyncIterator]())
    void this.consume(() => chunks.next())
  }

  onResponseData(controller: Controller, chunk: Uint8Array): void {
    if (this.over) return
    this.due -= chunk.length
    if (!this.source) this.keep(chunk)
    // Paused on the last byte, undici would not see that the body is whole, and take a closed connection for a fault.
    else if (!this.source.push(chunk) && this.due !== 0) controller.pause()
  }

  onResponseEnd(): void {
    if (this.over) return
    const finish = this.source ? () => this.source?.push(null) : this.finish()
    if (this.isSingleUse) finish()
    // undici frees the connection in an immediate that it is about to set. The caller goes on after that one, or its
    // next call would open a second connection.
    else process.nextTick(setImmediate, finish)
  }

  private finish(): () => void {
    this.end()
    return () => this.resolve(this.reply())
  }

  onResponseError(_: Controller, error: Error): void {
    if (!this.over) this.fail(this.explain(error))
  }
}

/** Sends by undici, unless a test's interceptor is waiting for the call. */
export function sendFromNode(request: HttpRequest, call: Call): Promise<HttpReply> {
  if (isIntercepted()) return sendToInterceptor(request, call)
  return new Promise((resolve, reject) => new UndiciAttempt(request, call, resolve, reject).run())
}
