import { DecodeError } from '../errors/index.js'

// Made on first use, so that the package can be imported where there is no TextDecoder.
let utf8: TextDecoder | undefined

/** What a byte-order mark names, or the zero bytes that ASCII has in UTF-16 and UTF-32. */
function markedEncoding(bytes: Uint8Array): string | undefined {
  const a = bytes[0]
  const b = bytes[1]
  if (a === 0xef && b === 0xbb) return 'utf-8'
  if (a === 0 && b === 0) return 'utf-32be'
  if (a === 0 || (a === 0xfe && b === 0xff)) return 'utf-16be'
  if (b === 0 || (a === 0xff && b === 0xfe)) return bytes[2] === 0 && bytes[3] === 0 ? 'utf-32le' : 'utf-16le'
  return undefined
}

function declaredEncoding(bytes: Uint8Array): string | undefined {
  if (bytes[0] !== 0x3c) return undefined
  const name = /^<\?xml[^>]*\sencoding\s*=\s*["']([\w.:-]+)/.exec(String.fromCharCode(...bytes.subarray(0, 120)))?.[1]
  // A declaration that reads as ASCII is not in UTF-16, whatever it says.
  return name && !/^utf-?(16|32)/i.test(name) ? name.toLowerCase() : undefined
}

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  let text = ''
  for (let at = 0; at < bytes.length; ) {
    const points: number[] = []
    for (; at < bytes.length && points.length < 4096; at += 4) points.push(view.getUint32(at, littleEndian))
    text += String.fromCodePoint(...points)
  }
  return text.replace(/^\ufeff/, '')
}

/** Bytes in a known encoding as text. It throws where they do not fit. */
export function decodeAs(bytes: Uint8Array, encoding: string): string {
  // Past ASCII, a body labelled as ASCII or as raw bytes names no encoding, so it gets the default.
  if (/^(?:utf-?8|binary|(?:us-)?ascii)/.test(encoding)) {
    utf8 ??= new TextDecoder('utf-8', { fatal: true })
    return utf8.decode(bytes)
  }
  if (encoding.startsWith('utf-32')) return decodeUtf32(bytes, encoding === 'utf-32le')
  const decoder = new TextDecoder(encoding.replace(/^latin-/, 'latin'), { fatal: true })
  // Unless it streams, Node reads the bytes 0x80 to 0x9F of windows-1252 as control characters.
  return decoder.decode(bytes, { stream: true }) + decoder.decode()
}

/**
 * Bytes as text: by their byte-order mark, else the charset, else an XML declaration, else as UTF-8.
 * Bytes that do not fit the encoding are an error, never a replacement character.
 */
export function decodeText(bytes: Uint8Array, charset?: string): string {
  const marked = markedEncoding(bytes)
  const encoding = marked ?? charset ?? declaredEncoding(bytes) ?? 'utf-8'
  try {
    return decodeAs(bytes, encoding)
  } catch (cause) {
    // Frameworks add `charset=utf-8` to whatever they send, also to XML that says otherwise.
    if (!marked && charset && declaredEncoding(bytes)) return decodeText(bytes)
    const advice = "its Content-Type must name the right charset, such as 'charset=windows-1252'"
    throw new DecodeError(`the body cannot be read as ${encoding} text; ${advice}`, { cause })
  }
}
