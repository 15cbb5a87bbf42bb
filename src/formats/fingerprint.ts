let encoder: TextEncoder | undefined
/** Most bodies fit here, and so need no buffer of their own. */
const scratch = new Int32Array(2 ** 14)
const scratchBytes = new Uint8Array(scratch.buffer)

/** The bytes of a body as whole words, filled up with zeros to an even number of them. */
function wordsOf(body: string | Uint8Array): [words: Int32Array, bytes: number] {
  encoder ??= new TextEncoder()
  if (typeof body === 'string' && body.length * 3 + 8 <= scratchBytes.length) {
    const { written } = encoder.encodeInto(body, scratchBytes)
    for (let at = written; at % 8 !== 0; at++) scratchBytes[at] = 0
    return [scratch, written]
  }
  const bytes = typeof body === 'string' ? encoder.encode(body) : body
  const words = new Int32Array(2 * Math.ceil(bytes.length / 8))
  new Uint8Array(words.buffer).set(bytes)
  return [words, bytes.length]
}

const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_'
const digitsOf = (word: number): string =>
  `${DIGITS[word >>> 26]}${DIGITS[(word >>> 20) & 63]}${DIGITS[(word >>> 14) & 63]}${DIGITS[(word >>> 8) & 63]}${DIGITS[(word >>> 2) & 63]}${DIGITS[word & 3]}`

/**
 * 64 bits that tell two bodies apart. It guards against accidents, not attacks, and is many times cheaper than SHA.
 * Each step can be undone, so bodies of one length that differ within one group of eight bytes never share it.
 */
export function fingerprint(body: string | Uint8Array): string {
  const [words, bytes] = wordsOf(body)
  let low = 0x811c9dc5 ^ bytes
  let high = 0x1b873593
  // Two states take the groups in turn, so that the processor can work on both at once.
  let otherLow = 0x27d4eb2f
  let otherHigh = 0x165667b1
  for (let at = 0; at * 4 < bytes; at += 2) {
    const first = Math.imul(low ^ (words[at] as number), 0x9e3779b1)
    const second = Math.imul(high ^ (words[at + 1] as number), 0x85ebca6b)
    const both = Math.imul((first ^ (first >>> 15)) + second, 0xc2b2ae35)
    low = otherLow
    high = otherHigh
    otherLow = both ^ (both >>> 16)
    otherHigh = ((second ^ (second >>> 13)) + ((both << 16) | (both >>> 16))) | 0
  }
  return digitsOf(low ^ otherLow) + digitsOf(high ^ otherHigh)
}
