import { isPlain } from './plain.js'
import type { FormField } from './query-write.js'
import { randomId } from './random-id.js'
import { isBlob } from './realm.js'

export function holdsFile(data: unknown): boolean {
  // A set visits what is added to it on the way, and each object once, so data that refers to itself ends too.
  const found = new Set([data])
  for (const value of found) {
    if (isBlob(value)) return true
    if (Array.isArray(value) || isPlain(value))
      for (const inner of Object.values(value)) if (typeof inner === 'object') found.add(inner)
  }
  return false
}

/** A multipart body as a Blob: it has a known length, streams its files, and can be sent again on a retry. */
export function writeMultipart(fields: Iterable<FormField>): Blob {
  const boundary = `resourcery-${randomId()}`
  const quote = (text: string): string => `"${text.replace(/["\r\n\\]/g, encodeURIComponent)}"`
  const parts: BlobPart[] = []
  for (const [name, value] of fields) {
    const file =
      typeof value === 'string'
        ? ''
        : `; filename=${quote((value as File).name || 'blob')}\r\nContent-Type: ${value.type || 'application/octet-stream'}`
    parts.push(`--${boundary}\r\nContent-Disposition: form-data; name=${quote(name)}${file}\r\n\r\n`, value, '\r\n')
  }
  return new Blob([...parts, `--${boundary}--\r\n`], { type: `multipart/form-data; boundary=${boundary}` })
}
