import { DecodeError } from '../errors/index.js'
import { codecOfType } from '../formats/codecs.js'
import { charsetOf, essenceOf } from '../formats/media-type.js'
import { nestFields } from '../formats/query-read.js'
import { decodeText } from '../formats/text.js'

const DEPTH = 100

// biome-ignore lint/suspicious/noExplicitAny: a test knows the shape of what it sent
type SentBody = any

/** A request as a mock recorded it. */
export interface MockRequest {
  /** The verb. */
  readonly method: string
  /** The whole URL. */
  readonly url: string
  /** With its query. */
  readonly path: string
  /** By lower-case name. */
  readonly headers: Readonly<Record<string, string>>
  /** Decoded by its Content-Type. Other text is a string, anything else is bytes, and none is `undefined`. */
  readonly body: SentBody
}

async function decoded(bytes: Uint8Array<ArrayBuffer>, type: string): Promise<unknown> {
  if (essenceOf(type) === 'multipart/form-data')
    return nestFields(await new Response(bytes, { headers: { 'content-type': type } }).formData(), DEPTH)
  const codec = codecOfType(type)
  if (!codec && !/^text\//i.test(type)) return bytes
  const readers = [() => codec?.decode(bytes, type, DEPTH), () => decodeText(bytes, charsetOf(type))]
  for (const read of readers) {
    try {
      const body = await read()
      if (body !== undefined) return body
    } catch (error) {
      // A test may send a broken body on purpose.
      if (!(error instanceof DecodeError)) throw error
    }
  }
  return bytes
}

export async function record(request: Request): Promise<MockRequest> {
  const { method, url } = request
  const { pathname, search } = new URL(url)
  const headers = Object.fromEntries(request.headers)
  const bytes = new Uint8Array(await request.arrayBuffer())
  const body = bytes.length === 0 ? undefined : await decoded(bytes, headers['content-type'] ?? '')
  return { method, url, path: pathname + search, headers, body }
}
