import type { ReceivedHeaders } from '../errors/errors.js'
import { type ConnectionError, LimitExceeded, TimeoutError, UsageError } from '../errors/index.js'
import { Chunks } from '../formats/chunks.js'
import { MAX_TIMER, onAbort } from './abort.js'
import { type Call, describe, type ErrorClass, isSuccess } from './call.js'
import type { HttpReply, HttpRequest } from './types.js'

/** Gives a body's next chunk. */
export type Read = () => Promise<{ done?: boolean | undefined; value?: Uint8Array | undefined }>

/** One exchange with a server, whatever the transport: its time-out, abort, size limit and progress. */
export abstract class Attempt {
  status: number | undefined
  headers: ReceivedHeaders | undefined
  protected url: string
  /** The attempt has succeeded or failed, and later events are ignored. */
  protected over: boolean = false
  private readonly chunks = new Chunks()
  private received = 0
  private expected: number | undefined
  private timer: ReturnType<typeof setTimeout> | undefined
  private uploading: ReadableStreamDefaultReader<Uint8Array> | undefined
  private readonly stopListening: (() => void) | undefined

  constructor(
    protected readonly request: HttpRequest,
    protected readonly call: Call,
    protected readonly resolve: (reply: HttpReply) => void,
    private reject: (reason: unknown) => void,
  ) {
    const { signal, url } = request
    signal?.throwIfAborted()
    this.url = url
    this.stopListening = signal && onAbort(signal, () => this.fail(signal.reason))
    this.startClock()
  }

  /** Frees the connection of an exchange that will not be finished. */
  protected abstract disconnect(): void

  /** The typed error for one that the transport raised. */
  protected abstract explain(error: unknown): unknown

  protected error(Kind: ErrorClass, what: string, cause?: unknown): ConnectionError {
    return new Kind(...describe(this.call, this.request, this, what, { cause }))
  }

  protected fail(reason: unknown): void {
    if (this.over) return
    this.end()
    this.reject(reason)
    this.disconnect()
  }

  protected end(): void {
    this.over = true
    clearTimeout(this.timer)
    this.stopListening?.()
    this.uploading?.cancel().catch(() => {})
  }

  private startClock(): void {
    clearTimeout(this.timer)
    if (this.over) return
    const { timeout } = this.call
    const expire = (): void => this.fail(this.error(TimeoutError, `it timed out after ${timeout} ms`))
    this.timer = setTimeout(expire, Math.min(timeout, MAX_TIMER))
  }

  protected report(direction: 'upload' | 'download', bytes: number, total: number | undefined): void {
    try {
      this.call.onProgress?.({ direction, bytes, total })
    } catch (error) {
      this.fail(error)
    }
  }

  /** A request body that counts as progress, and as a sign of life, as it is read. */
  protected upload(source: ReadableStream<Uint8Array>, total?: number): ReadableStream<Uint8Array> {
    if (source.locked) throw new UsageError('The body is a stream that has been read already')
    const reader = source.getReader()
    this.uploading = reader
    let sent = 0
    const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
      try {
        const { done, value } = await reader.read()
        // The source was cancelled, and the server must not take its end for the end of the body.
        if (this.over) return controller.error(new Error('The call has ended'))
        if (this.status === undefined) this.startClock()
        if (done) return controller.close()
        sent += value.length
        controller.enqueue(value)
        this.report('upload', sent, total)
      } catch (error) {
        // The source's own error, such as a missing file, is what the caller needs to see.
        this.fail(error)
        throw error
      }
    }
    return new ReadableStream({ pull, cancel: (reason) => reader.cancel(reason) }, { highWaterMark: 0 })
  }

  protected get streams(): boolean {
    return this.call.stream && isSuccess(this.status)
  }

  /** Records the reply's status and headers. */
  protected begin(status: number, headers: ReceivedHeaders): void {
    this.status = status
    this.headers = headers
    if (isSuccess(status)) this.call.onAccepted?.(this.request, { status, headers, url: this.url })
    const length = headers.get('content-length')
    if (length === null || headers.has('content-encoding') || this.request.method === 'HEAD' || status === 304) return
    this.expected = Number(length)
    if (!this.streams) this.checkSize(this.expected)
  }

  private checkSize(size: number): void {
    const { body } = this.call.settings.limits
    if (size > body) this.fail(this.error(LimitExceeded, `the body is larger than limits.body, ${body} bytes`))
  }

  private count(chunk: Uint8Array): void {
    this.received += chunk.length
    if (this.call.onProgress) this.report('download', this.received, this.expected)
  }

  protected keep(chunk: Uint8Array): void {
    this.chunks.add(chunk)
    this.count(chunk)
    this.checkSize(this.received)
  }

  protected reply(body: HttpReply['body'] = this.chunks.bytes()): HttpReply {
    return { status: this.status as number, url: this.url, headers: this.headers as ReceivedHeaders, body }
  }

  /** Hands on a body that is read chunk by chunk: as a stream where one is wanted, else whole. */
  protected async consume(read: Read): Promise<void> {
    if (this.streams) return this.resolve(this.reply(this.download(read)))
    try {
      for (let next = await read(); next.value && !this.over; next = await read()) this.keep(next.value)
      this.end()
      this.resolve(this.reply())
    } catch (error) {
      this.fail(this.explain(error))
    }
  }

  /** The clock runs only while a reader waits, so that a slow reader does not count as a silent server. */
  private download(read: Read): ReadableStream<Uint8Array> {
    clearTimeout(this.timer)
    const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
      this.startClock()
      try {
        const { value } = await read()
        if (this.over) return
        clearTimeout(this.timer)
        if (value) {
          controller.enqueue(value)
          this.count(value)
        } else {
          this.end()
          controller.close()
        }
      } catch (error) {
        this.fail(this.explain(error))
      }
    }
    const start = (controller: ReadableStreamDefaultController<Uint8Array>): void => {
      this.reject = (reason) => controller.error(reason)
    }
    return new ReadableStream({ start, pull, cancel: (reason) => this.fail(reason) }, { highWaterMark: 0 })
  }
}
