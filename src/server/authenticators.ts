import type { JWTVerifyGetKey } from 'jose'
import { checkOptions, FUNCTION, type OptionRules, TEXT } from '../definition/option-rules.js'
import { ServerError, UsageError } from '../errors/index.js'
import { fromBase64 } from '../formats/base64.js'
import { lazy } from '../formats/lazy.js'
import { decodeText } from '../formats/text.js'
import type { Authenticator } from './resources/types.js'
import type { Awaitable } from './store/store.js'

type Found<User> = Awaitable<User | null | undefined | false>

function credentialsIn({ headers }: Request, scheme: string): string | undefined {
  const [named, credentials, more] = headers.get('authorization')?.split(/ +/) ?? []
  return named?.toLowerCase() === scheme && more === undefined ? credentials : undefined
}

/** Older clients send Latin-1, whatever the challenge asks for. */
function credentialText(bytes: Uint8Array): string {
  try {
    return decodeText(bytes)
  } catch {
    return Array.from(bytes, (byte) => String.fromCharCode(byte)).join('')
  }
}

/**
 * Basic authentication, for the service's `authenticate`.
 * @example basicAuth((name, password) => users.signIn(name, password))
 */
export function basicAuth<User>(
  verify: (name: string, password: string, request: Request) => Found<User>,
): Authenticator<User> {
  const authenticate = (request: Request): Found<User> => {
    const text = credentialText(fromBase64(credentialsIn(request, 'basic') ?? '') ?? new Uint8Array())
    const colon = text.indexOf(':')
    return colon < 0 ? undefined : verify(text.slice(0, colon), text.slice(colon + 1), request)
  }
  return Object.assign(authenticate, { challenge: 'Basic realm="api", charset="UTF-8"' })
}

/** A verified token's claims. */
export type Claims = { readonly sub?: string; readonly [claim: string]: unknown }

/** How to verify OAuth 2 access tokens that are JWTs. A token must expire, and be meant for `audience`. */
export interface JwtOptions<User = Claims> {
  /** The `iss` that a token must have. */
  issuer: string
  /** The `aud` that a token must have. */
  audience: string
  /** Where the issuer publishes its keys. */
  jwksUrl?: string | URL
  /** In place of `jwksUrl`: a shared secret for HS256, or a public key. */
  key?: string | Uint8Array | CryptoKey
  /** From the claims to the user. Default: the claims. */
  user?: (claims: Claims) => Found<User>
}

const JWT_RULES: OptionRules = {
  issuer: TEXT,
  audience: TEXT,
  jwksUrl: [URL.canParse, 'a URL'],
  key: [Boolean, 'a key'],
  user: FUNCTION,
}

function jwtVerifier<User>(options: JwtOptions<User>): (token: string) => Promise<User | null | undefined | false> {
  checkOptions(options, JWT_RULES)
  const { issuer, audience, jwksUrl, key, user = (claims) => claims as User } = options
  if (!issuer || !audience || !jwksUrl === !key)
    throw new UsageError('bearerAuth needs issuer, audience, and one of jwksUrl and key')
  // Taken as a secret, a public key's text would let anyone who has it sign tokens.
  if (typeof key === 'string' && key.includes('-----BEGIN'))
    throw new UsageError('Import a PEM key first, and pass the CryptoKey')
  const load = lazy(async () => {
    const jose = await import('jose')
    const fixed = typeof key === 'string' ? new TextEncoder().encode(key) : key
    const published = jwksUrl ? jose.createRemoteJWKSet(new URL(jwksUrl)) : undefined
    const getKey: JWTVerifyGetKey = async (...token) => {
      try {
        return fixed ?? (await (published as JWTVerifyGetKey)(...token))
      } catch (cause) {
        if (/MATCHING_KEY|NOT_SUPPORTED/.test((cause as { code?: string }).code ?? '')) throw cause
        // The token may well be good, and a 401 would have its holder throw it away.
        throw new ServerError("The issuer's keys could not be fetched", { status: 503, cause })
      }
    }
    return (token: string) => jose.jwtVerify(token, getKey, { issuer, audience, requiredClaims: ['exp'] })
  })
  return async (token) => {
    const verify = await load()
    const verified = await verify(token).catch((error: unknown) => {
      if (error instanceof ServerError) throw error
    })
    return verified ? user(verified.payload) : undefined
  }
}

/**
 * Bearer tokens, for the service's `authenticate`: judged by your function, or verified as JWTs.
 * @example bearerAuth({ issuer, audience: 'tasks', jwksUrl })
 */
export function bearerAuth<User = Claims>(
  verify: ((token: string, request: Request) => Found<User>) | JwtOptions<User>,
): Authenticator<User> {
  const judge = typeof verify === 'function' ? verify : jwtVerifier(verify)
  const authenticate = (request: Request): Found<User> => {
    const token = credentialsIn(request, 'bearer')
    return token ? judge(token, request) : undefined
  }
  return Object.assign(authenticate, { challenge: 'Bearer realm="api"' })
}
