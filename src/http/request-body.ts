import type { Codec } from '../formats/codecs.js'
import { holdsFile, writeMultipart } from '../formats/multipart.js'
import { formFields, type QueryStyle, writeQuery } from '../formats/query-write.js'
import { isArrayBuffer, isBlob, isFormData, isSearchParams, isStream } from '../formats/realm.js'
import type { Body } from './types.js'

const BYTES = 'application/octet-stream'

/** Any async iterable; a Node stream has the two methods. */
interface Source extends AsyncIterable<Uint8Array | string> {
  on?(event: 'error', listener: () => void): unknown
  destroy?(): unknown
}

function streamOf(source: Source): ReadableStream<Uint8Array> {
  // Until the first read, a Node stream's iterator neither catches its error, which would end the process, nor closes it.
  source.on?.('error', () => {})
  const chunks = source[Symbol.asyncIterator]()
  return new ReadableStream(
    {
      async pull(controller) {
        const { done, value } = await chunks.next()
        if (done) controller.close()
        else controller.enqueue(typeof value === 'string' ? new TextEncoder().encode(value) : value)
      },
      async cancel() {
        source.destroy?.()
        await chunks.return?.()
      },
    },
    { highWaterMark: 0 },
  )
}

/** A body and its media type. Text, bytes, files and streams go as they are; other data is encoded. */
export function encodeBody(data: unknown, codec: Codec, style?: QueryStyle): [body: Body, type: string] {
  if (typeof data === 'string') return [data, codec.mediaType]
  if (isBlob(data)) return [data, data.type || BYTES]
  if (isStream(data)) return [data, BYTES]
  if (isArrayBuffer(data)) return [new Uint8Array(data), BYTES]
  if (ArrayBuffer.isView(data)) return [new Uint8Array(data.buffer, data.byteOffset, data.byteLength), BYTES]
  if (isSearchParams(data)) return [String(data), 'application/x-www-form-urlencoded']
  if (Symbol.asyncIterator in Object(data)) return [streamOf(data as Source), BYTES]
  if (isFormData(data) || holdsFile(data))
    return encodeBody(writeMultipart(isFormData(data) ? data : formFields(data, style)), codec)
  return [codec.name === 'form' ? writeQuery(data, style) : codec.encode(data), codec.mediaType]
}
