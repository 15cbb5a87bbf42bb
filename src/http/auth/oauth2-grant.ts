import { type ConnectionError, DecodeError, errorForStatus, UnauthorizedAccess } from '../../errors/index.js'
import { codecFor } from '../../formats/codecs.js'
import { isPlain, type Plain } from '../../formats/plain.js'
import { percentEncode } from '../../formats/query-write.js'
import { type Call, describe, isSuccess, unsent } from '../call.js'
import { cookiesStep } from '../middleware/cookies.js'
import { decodeBody } from '../reply-body.js'
import { transportFor } from '../transport.js'
import type { HttpReply, HttpRequest } from '../types.js'
import type { OAuth2Options, OAuth2Tokens } from './oauth2-options.js'

/** A server may accept a refresh token only once, so a caller's short `timeout` must not cut off its reply. */
const SHORTEST_TIMEOUT = 60_000

/** The site's own limits are for its API, and a token must not be lost to them. */
const LIMITS = { body: 2 ** 20, depth: 100, pages: 1 }

/** What a token endpoint answered. A new refresh token may come even with an error. */
export interface Grant extends OAuth2Tokens {
  /** Why there is no access token, in which case `accessToken` is empty. */
  error: ConnectionError | undefined
}

function tokenRequest(options: OAuth2Options, refreshToken: string | undefined): HttpRequest {
  const { tokenUrl, clientId, clientSecret, clientAuth, scope, params } = options
  const form = new URLSearchParams(params)
  const headers: Record<string, string> = {
    accept: 'application/json',
    'content-type': 'application/x-www-form-urlencoded;charset=UTF-8',
  }
  if (scope) form.set('scope', [scope].flat().join(' '))
  if (refreshToken) form.set('refresh_token', refreshToken)
  form.set('grant_type', refreshToken ? 'refresh_token' : 'client_credentials')
  if (clientSecret && clientAuth !== 'body') {
    // RFC 6749, 2.3.1 form-encodes both. `-`, `_` and `.` stay, since many servers do not decode them.
    const encode = (text: string): string => percentEncode(text).replaceAll('%20', '+')
    headers.authorization = `Basic ${btoa(`${encode(clientId)}:${encode(clientSecret)}`)}`
  } else {
    form.set('client_id', clientId)
    if (clientSecret) form.set('client_secret', clientSecret)
  }
  return { method: 'POST', url: new URL(tokenUrl).href, headers, body: String(form) }
}

async function fieldsOf({ body, headers }: HttpReply): Promise<Plain> {
  try {
    const data = await decodeBody(body as Uint8Array, headers, { codec: codecFor('json'), limits: LIMITS }, true)
    return isPlain(data) ? data : {}
  } catch {
    // The error for an unreadable body would quote it, tokens and all.
    return {}
  }
}

function refusal(call: Call, request: HttpRequest, reply: HttpReply, fields: Plain): ConnectionError {
  const { status } = reply
  if (isSuccess(status) && !fields.error)
    return new DecodeError(...describe(call, request, {}, 'the reply holds no usable token: it has no access_token'))
  const reason = [fields.error, fields.error_description].filter((text) => typeof text === 'string').join(', ')
  const what = `no token was given${reason && ` (${reason})`}`
  // Other statuses become a 401, so that a 404 from the token URL is never taken for a missing record.
  if (status < 500 && status !== 408 && status !== 429)
    return new UnauthorizedAccess(...describe(call, request, reply, what, { status: 401 }))
  const error = errorForStatus(status, ...describe(call, request, reply, what))
  unsent.add(error)
  return error
}

const textOf = (value: unknown): string => (typeof value === 'string' ? value : '')

/**
 * Asks the token endpoint for tokens, and reads only the fields that it needs, since servers get the others wrong.
 * No caller's signal ends this request, because other calls may be waiting for it too.
 */
export async function requestTokens(
  options: OAuth2Options,
  refreshToken: string | undefined,
  caller: Call,
): Promise<Grant> {
  const request = tokenRequest(options, refreshToken)
  const call: Call = {
    ...caller,
    settings: Object.create(caller.settings, { limits: { value: LIMITS } }),
    timeout: Math.max(caller.timeout, SHORTEST_TIMEOUT),
    stream: false,
    onProgress: undefined,
    onAccepted: undefined,
    away: undefined,
    secrets: [options.clientSecret ?? '', refreshToken ?? '', request.headers.authorization ?? ''],
  }
  let reply: HttpReply
  try {
    reply = await cookiesStep(call)(request, transportFor(call))
  } catch (error) {
    // The call that wanted the token has not gone out, and what came of this request says nothing about that one.
    unsent.add(Object.assign(error as Error, { status: undefined }))
    throw error
  }
  const fields = await fieldsOf(reply)
  const accessToken = isSuccess(reply.status) && !fields.error ? textOf(fields.access_token) : ''
  const seconds = Number.parseFloat(String(fields.expires_in))
  const expiresAt = new Date(Date.now() + seconds * 1000)
  return {
    accessToken,
    refreshToken: textOf(fields.refresh_token) || undefined,
    expiresAt: seconds > 0 && expiresAt.getTime() ? expiresAt : undefined,
    error: accessToken ? undefined : refusal(call, request, reply, fields),
  }
}
