export function toBase64(bytes: Uint8Array): string {
  let binary = ''
  for (let at = 0; at < bytes.length; at += 8192) binary += String.fromCharCode(...bytes.subarray(at, at + 8192))
  return btoa(binary)
}

/** Base64 in the alphabet for URLs, with no padding. */
export const urlSafe = (base64: string): string =>
  base64.replace(/[+/=]/g, (mark) => (mark === '+' ? '-' : mark === '/' ? '_' : ''))

/** Reads either alphabet, with or without padding and line breaks; `undefined` if it is not base64. */
export function fromBase64(text: string): Uint8Array | undefined {
  let binary: string
  try {
    binary = atob(text.split('-').join('+').split('_').join('/'))
  } catch {
    return undefined
  }
  const bytes = new Uint8Array(binary.length)
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at)
  return bytes
}
