import { md5 } from '@noble/hashes/legacy.js'
import { sha256, sha512_256 } from '@noble/hashes/sha2.js'
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js'
import { UsageError } from '../../errors/index.js'
import { percentEncode } from '../../formats/query-write.js'
import { randomId } from '../../formats/random-id.js'
import { isStream } from '../../formats/realm.js'
import type { HttpRequest } from '../types.js'

export interface Challenge {
  readonly params: ReadonlyMap<string, string>
  readonly hash: (bytes: Uint8Array) => Uint8Array
  readonly qop: string | undefined
  readonly stale: boolean
  readonly nonce: string
  /** How many requests have gone with this nonce. */
  uses: number
  /** One for the whole challenge, since a `-sess` server keeps the key that it made from the first. */
  readonly cnonce: string
}

/** Strongest first. */
const HASHES = new Map<string, Challenge['hash']>([
  ['SHA-512-256', sha512_256],
  ['SHA-256', sha256],
  ['MD5', md5],
])

/** The parameters of each Digest challenge in a header, which may offer other schemes too. */
function digestOffers(header: string): Map<string, string>[] {
  const offers: Map<string, string>[] = []
  let current: Map<string, string> | undefined
  for (const [, name = '', quoted, bare] of header.matchAll(
    /([^\s,=]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*)))?/g,
  )) {
    const value = quoted?.replace(/\\(.)/g, '$1') ?? bare
    if (value !== undefined) current?.set(name.toLowerCase(), value)
    else {
      current = name.toLowerCase() === 'digest' ? new Map() : undefined
      if (current) offers.push(current)
    }
  }
  return offers
}

/** The strongest challenge that can be answered. */
export function readChallenge(header: string | null): Challenge | undefined {
  const offers = digestOffers(header ?? '')
  for (const [algorithm, hash] of HASHES) {
    const params = offers.find(
      (offer) => (offer.get('algorithm') ?? 'MD5').toUpperCase().replace('-SESS', '') === algorithm,
    )
    const nonce = params?.get('nonce')
    if (!params || nonce === undefined) continue
    const offered = params
      .get('qop')
      ?.toLowerCase()
      .split(/[\s,]+/)
    const qop = ['auth', 'auth-int'].find((known) => offered?.includes(known))
    const cnonce = randomId().replaceAll('-', '')
    return { params, hash, qop, nonce, cnonce, stale: params.get('stale')?.toLowerCase() === 'true', uses: 0 }
  }
  return undefined
}

/** Header text has one character for each byte, so the user's text is brought to that form before it joins it. */
const asHeaderText = (text: string): string =>
  Array.from(utf8ToBytes(text), (byte) => String.fromCharCode(byte)).join('')

async function bytesOf({ body }: HttpRequest): Promise<Uint8Array> {
  if (isStream(body)) throw new UsageError('This server signs bodies (qop=auth-int), which a stream cannot be')
  return new Uint8Array(await new Blob([(body ?? '') as BlobPart]).arrayBuffer())
}

/** The Authorization header that answers a challenge. */
export async function respond(
  challenge: Challenge,
  request: HttpRequest,
  user: string,
  password: string,
): Promise<string> {
  const { params, hash, qop, nonce, cnonce } = challenge
  const nc = (++challenge.uses).toString(16).padStart(8, '0')
  const hex = (...parts: string[]): string =>
    bytesToHex(hash(Uint8Array.from(parts.join(':'), (byte) => byte.charCodeAt(0))))
  const quote = (text: string): string => `"${text.replace(/["\\]/g, '\\$&')}"`
  const isUtf8 = params.get('charset')?.toUpperCase() === 'UTF-8'
  const [name = '', secret = ''] = [user, password].map((text) => asHeaderText(isUtf8 ? text.normalize() : text))
  const realm = params.get('realm') ?? ''
  const algorithm = params.get('algorithm')
  const opaque = params.get('opaque')
  const isSession = /-sess$/i.test(algorithm ?? '')
  const hashesUser = params.get('userhash')?.toLowerCase() === 'true'
  const uri = request.url.replace(/^\w+:\/\/[^/]*/, '')

  // A session's key keeps the challenge's own nonce, whichever the server has named since.
  const identity = isSession
    ? hex(hex(name, realm, secret), params.get('nonce') ?? nonce, cnonce)
    : hex(name, realm, secret)
  const target = hex(request.method, uri, ...(qop === 'auth-int' ? [bytesToHex(hash(await bytesOf(request)))] : []))
  const fields = [
    isUtf8 && !hashesUser && /[^ -~]/.test(user)
      ? `username*=UTF-8''${percentEncode(user.normalize())}`
      : `username=${quote(hashesUser ? hex(name, realm) : name)}`,
    `realm=${quote(realm)}`,
    `nonce=${quote(nonce)}`,
    `uri=${quote(uri)}`,
    algorithm && `algorithm=${algorithm}`,
    qop && `qop=${qop}, nc=${nc}`,
    (qop || isSession) && `cnonce="${cnonce}"`,
    `response="${qop ? hex(identity, nonce, nc, cnonce, qop, target) : hex(identity, nonce, target)}"`,
    opaque !== undefined && `opaque=${quote(opaque)}`,
    hashesUser && 'userhash=true',
  ]
  return `Digest ${fields.filter(Boolean).join(', ')}`
}
