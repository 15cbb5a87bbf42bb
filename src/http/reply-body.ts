import { ConnectionError, type ReplyHeaders } from '../errors/index.js'
import { type Codec, codecOfType } from '../formats/codecs.js'
import { charsetOf, essenceOf } from '../formats/media-type.js'
import { decodeText } from '../formats/text.js'
import type { CallSettings } from './call.js'

type DecodeSettings = Pick<CallSettings, 'codec' | 'limits'>

/** The codec that a reply's Content-Type names. A user's own format wins over a built-in one. */
export function namedCodec({ codec }: DecodeSettings, headers: ReplyHeaders): Codec | undefined {
  const type = headers.get('content-type')
  if (!type) return undefined
  return essenceOf(type) === essenceOf(codec.mediaType) ? codec : codecOfType(type)
}

/** As much of a body as an error carries. */
export const startOf = (bytes: Uint8Array): string => new TextDecoder().decode(bytes.subarray(0, 2000))

/** For a plain call, a body that is of no known format is text or bytes; servers often mislabel data as text, though. */
async function decodeOther(bytes: Uint8Array, type: string, { codec, limits }: DecodeSettings): Promise<unknown> {
  const isText = /^text\/|script|xhtml/i.test(type)
  const mayBeData = isText ? !/html/i.test(type) : /^(csv|custom)$/.test(codec.name) && /octet|excel/i.test(type)
  try {
    const data = mayBeData && (await codec.decode(bytes, type, limits.depth))
    if (typeof data === 'object' && data !== null) return data
  } catch (error) {
    if (!(error instanceof ConnectionError) || error.code === 'LIMIT_EXCEEDED') throw error
  }
  if (isText) return decodeText(bytes, charsetOf(type))
  // A short body is a Buffer over the socket's own memory, which behaves unlike the array that a long one is.
  return bytes.constructor === Uint8Array ? bytes : new Uint8Array(bytes)
}

/** A reply's data, or a promise of it. With `dataIsDue`, a body that is not data is an error. */
export function decodeBody(
  bytes: Uint8Array,
  headers: ReplyHeaders,
  settings: DecodeSettings,
  dataIsDue: boolean,
): unknown {
  if (bytes.length === 0) return undefined
  const type = headers.get('content-type') ?? ''
  const named = namedCodec(settings, headers)
  if (!named && type && !dataIsDue) return decodeOther(bytes, type, settings)
  const codec = named ?? settings.codec
  // Older Rails answers `head :ok` with one space.
  if (bytes.length < 4 && codec.name !== 'custom' && startOf(bytes).trim() === '') return undefined
  return codec.decode(bytes, type, settings.limits.depth)
}
