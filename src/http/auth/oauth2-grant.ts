import * as oauth from 'oauth4webapi'
import { DecodeError, errorForStatus, UnauthorizedAccess } from '../../errors/index.js'
import { codecFor } from '../../formats/codecs.js'
import { isPlain, type Plain } from '../../formats/plain.js'
import { percentEncode } from '../../formats/query-write.js'
import { type Call, describe, isSuccess, unsent } from '../call.js'
import { decodeBody } from '../reply-body.js'
import { transportFor } from '../transport.js'
import type { HttpReply } from '../types.js'
import type { OAuth2Options, OAuth2Tokens } from './oauth2-options.js'

/** Sends the library's request by the site's own transport, and answers it with a success or not at all. */
async function exchange(call: Call, url: string, headers: Record<string, string>, body: string): Promise<Plain> {
  const request = { method: 'POST', url, headers, body }
  let reply: HttpReply
  try {
    reply = await transportFor(call)(request)
  } catch (error) {
    // The call that wanted the token has not gone out, and what came of this request says nothing about that one.
    unsent.add(Object.assign(error as Error, { status: undefined }))
    throw error
  }
  let data: unknown
  try {
    data = await decodeBody(
      reply.body as Uint8Array,
      reply.headers,
      { codec: codecFor('json'), limits: call.settings.limits },
      true,
    )
  } catch {
    // The error for an unreadable body would quote it, tokens and all.
  }
  const fields = isPlain(data) ? data : {}
  if (isSuccess(reply.status) && !fields.error) return fields
  const reason = [fields.error, fields.error_description].filter((text) => typeof text === 'string').join(', ')
  const what = `no token was given${reason && ` (${reason})`}`
  // Always a 401 or a server's fault, so that a 404 from the token URL is never taken for a missing record.
  if (reply.status >= 500) throw errorForStatus(reply.status, ...describe(call, request, reply, what))
  throw new UnauthorizedAccess(...describe(call, request, reply, what, { status: 401 }))
}

/**
 * The id and secret are form-encoded first (RFC 6749, 2.3.1). The library's own also escapes `-`, `_` and `.`, which
 * locks out the many servers that do not decode them.
 */
function secretInHeader(secret: string): oauth.ClientAuth {
  const encode = (text: string): string => percentEncode(text).replaceAll('%20', '+')
  return (_server, { client_id }, _body, headers) =>
    headers.set('authorization', `Basic ${btoa(`${encode(client_id)}:${encode(secret)}`)}`)
}

/** Asks the token endpoint for tokens. No caller's signal ends this, since others may be waiting for it too. */
export async function requestTokens(
  options: OAuth2Options,
  refreshToken: string | undefined,
  caller: Call,
): Promise<OAuth2Tokens> {
  const { tokenUrl, clientId, clientSecret, clientAuth, scope, params } = options
  const secrets = [clientSecret ?? '', refreshToken ?? '']
  const call: Call = {
    ...caller,
    stream: false,
    onProgress: undefined,
    onAccepted: undefined,
    away: undefined,
    secrets,
  }
  const server = { issuer: new URL(tokenUrl).origin, token_endpoint: String(tokenUrl) }
  const client = { client_id: clientId }
  const secretIn = clientAuth === 'body' ? oauth.ClientSecretPost : secretInHeader
  const authentication = clientSecret ? secretIn(clientSecret) : oauth.None()
  const fields = { ...params, ...(scope && { scope: [scope].flat().join(' ') }) }
  const settings: oauth.TokenEndpointRequestOptions = {
    [oauth.allowInsecureRequests]: true,
    [oauth.customFetch]: async (url, { headers, body }) => {
      const data = await exchange(call, url, headers, String(body))
      // An ID token is about signing in, and the library would judge it against an issuer that we are not told.
      return Response.json({
        token_type: 'bearer',
        ...data,
        id_token: undefined,
        refresh_token: data.refresh_token || undefined,
      })
    },
  }
  const response = await (refreshToken
    ? oauth.refreshTokenGrantRequest(server, client, authentication, refreshToken, {
        ...settings,
        additionalParameters: fields,
      })
    : oauth.clientCredentialsGrantRequest(server, client, authentication, fields, settings))
  try {
    const { access_token, refresh_token, expires_in } = await oauth.processGenericTokenEndpointResponse(
      server,
      client,
      response,
    )
    const expiresAt = expires_in ? new Date(Date.now() + expires_in * 1000) : undefined
    return { accessToken: access_token, refreshToken: refresh_token, expiresAt }
  } catch (error) {
    const what = `the reply holds no usable token: ${(error as Error).message}`
    throw new DecodeError(...describe(call, { method: 'POST', url: String(tokenUrl) }, {}, what))
  }
}
