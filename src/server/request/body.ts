import {
  BadRequest,
  ClientError,
  DecodeError,
  LimitExceeded,
  UnsupportedMediaType,
  UsageError,
} from '../../errors/index.js'
import { Chunks } from '../../formats/chunks.js'
import { codecOfType, codecs } from '../../formats/codecs.js'
import { lazy } from '../../formats/lazy.js'
import { essenceOf } from '../../formats/media-type.js'
import { nestFields } from '../../formats/query-read.js'
import { giveWay } from '../store/batches.js'
import { bodyReadByFramework } from './framework-body.js'

const DEFAULT_LIMIT = 2 ** 20
const DISCARD_MS = 500
export const MAX_DEPTH = 100

/** A request's body. */
export interface Received {
  readonly bytes: Uint8Array
  /** `undefined` for an empty body, and for one of a type that we do not read. Multipart counts as a form. */
  readonly format: 'json' | 'xml' | 'form' | undefined
  readonly data: unknown
}

export const NO_BODY: Received = { bytes: new Uint8Array(), format: undefined, data: undefined }

const tooLarge = (limit: number): ClientError =>
  new ClientError(`The body is larger than the limit of ${limit} bytes`, { status: 413 })

export function bodyFormat(type: string): Received['format'] {
  const name = essenceOf(type) === 'multipart/form-data' ? 'form' : codecOfType(type)?.name
  return name === 'json' || name === 'xml' || name === 'form' ? name : undefined
}

export const isCompressed = (headers: Headers): boolean => !/^(identity)?$/i.test(headers.get('content-encoding') ?? '')

/**
 * Throws away the rest of a refused body. Left unread, it would stall its connection, and the sender's next request
 * there would be lost. `listen` hangs up on a body that takes longer than this.
 */
async function discard(reader: ReadableStreamDefaultReader<Uint8Array>): Promise<void> {
  const deadline = Date.now() + DISCARD_MS
  while (Date.now() < deadline && !(await reader.read()).done) await giveWay()
}

async function readBytes(request: Request, env: unknown, limit: number): Promise<Uint8Array> {
  const length = request.headers.get('content-length')
  if (Number(length) > limit) throw tooLarge(limit)
  const parsed = bodyReadByFramework(env, bodyFormat(request.headers.get('content-type') ?? '') === 'json')
  if (parsed && parsed.length > limit) throw tooLarge(limit)
  if (parsed) return parsed
  if (request.bodyUsed) throw new UsageError('The body has been read already; in authenticate, read request.clone()')
  const chunks = new Chunks()
  let size = 0
  try {
    // A stated length is enforced by the HTTP server, and reading with no stream is far cheaper.
    if (length !== null && !request.headers.has('transfer-encoding')) {
      const whole = new Uint8Array(await request.arrayBuffer())
      chunks.add(whole)
      size = whole.length
    } else if (request.body) {
      const reader = request.body.getReader()
      for (let next = await reader.read(); next.value; next = await reader.read()) {
        size += next.value.length
        if (size > limit) break
        chunks.add(next.value)
      }
      if (size > limit) discard(reader).catch(() => {})
    }
  } catch (cause) {
    throw new BadRequest('The body was cut off', { cause })
  }
  if (size > limit) throw tooLarge(limit)
  return chunks.bytes()
}

const multipart = lazy(() => import('./multipart.js'))

async function readMultipart(bytes: Uint8Array, type: string): Promise<unknown> {
  return nestFields((await multipart()).multipartFields(bytes, type), MAX_DEPTH)
}

/** A reader's complaint about a request is the client's fault. */
export function asBadRequest(error: unknown): unknown {
  const isUnreadable = error instanceof DecodeError || error instanceof LimitExceeded
  return isUnreadable ? new BadRequest(error.message.replace(/^./, (letter) => letter.toUpperCase())) : error
}

export async function receive(request: Request, env: unknown, limit = DEFAULT_LIMIT): Promise<Received> {
  const bytes = await readBytes(request, env, limit)
  if (bytes.length === 0) return NO_BODY
  if (isCompressed(request.headers))
    throw new UnsupportedMediaType('A compressed body is not accepted; send it with no Content-Encoding')
  const type = request.headers.get('content-type') ?? ''
  const format = bodyFormat(type)
  if (!format) return { bytes, format, data: undefined }
  // What `curl -d` sends unless it is told the type. No field's name starts so, since forms escape both marks.
  if (format === 'form' && /^\s*[{<]/.test(String.fromCharCode(...bytes.subarray(0, 16))))
    throw new UnsupportedMediaType('The body looks like JSON or XML, but its Content-Type says that it is a form')
  try {
    const data = await (/^\s*multipart/i.test(type)
      ? readMultipart(bytes, type)
      : codecs[format].decode(bytes, type, MAX_DEPTH))
    return { bytes, format, data }
  } catch (error) {
    throw asBadRequest(error)
  }
}
