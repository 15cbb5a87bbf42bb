import { checkOptions, FUNCTION, type OptionRules, TEXT } from '../../definition/option-rules.js'
import { UsageError } from '../../errors/index.js'
import { lazy } from '../../formats/lazy.js'
import { untilAborted } from '../abort.js'
import { isAbsolute } from '../address.js'
import { type Call, canResend } from '../call.js'
import { type Auth, requireText } from './auth.js'
import { withToken } from './bearer.js'
import type { OAuth2Options } from './oauth2-options.js'

export type { OAuth2Options, OAuth2Tokens } from './oauth2-options.js'

const grant = lazy(() => import('./oauth2-grant.js'))

const RULES: OptionRules = {
  tokenUrl: [Boolean, 'a URL'],
  clientId: TEXT,
  clientSecret: TEXT,
  clientAuth: [(value) => value === 'basic' || value === 'body', "'basic' or 'body'"],
  scope: [(value) => typeof value === 'string' || Array.isArray(value), 'a string or a list'],
  params: [(value) => typeof value === 'object', 'an object'],
  accessToken: TEXT,
  refreshToken: TEXT,
  expiresAt: [(value: unknown) => value instanceof Date, 'a Date'],
  onTokens: FUNCTION,
}

/**
 * OAuth 2: by the refresh token if one is given, else by client credentials. Calls that need a new token at the same
 * time share one request for it, and a call that met a 401 is sent once more.
 */
export function oauth2(options: OAuth2Options): Auth {
  checkOptions(options, RULES)
  requireText(options.clientId, 'clientId')
  if (!isAbsolute(String(options.tokenUrl))) throw new UsageError('tokenUrl must be a whole http or https URL')
  let { accessToken, refreshToken } = options
  let renewAt = options.expiresAt?.getTime() ?? Number.POSITIVE_INFINITY
  let renewal: Promise<string> | undefined
  /** The renewal has its token and only waits for `onTokens`, which may itself make a call that needs it. */
  let renewed = false

  async function renew(call: Call): Promise<string> {
    const tokens = await (await grant()).requestTokens(options, refreshToken, call)
    const lifetime = (tokens.expiresAt?.getTime() ?? Number.POSITIVE_INFINITY) - Date.now()
    // A little early, so that a token does not expire on its way.
    renewAt = Date.now() + lifetime - Math.min(30_000, lifetime / 10)
    accessToken = tokens.accessToken
    refreshToken &&= tokens.refreshToken ?? refreshToken
    renewed = true
    await options.onTokens?.({ ...tokens, refreshToken })
    return tokens.accessToken
  }

  /** A token other than the one that was just refused. */
  function token(call: Call, signal: AbortSignal | undefined, refused?: string): string | Promise<string> {
    if ((!renewal || renewed) && accessToken && accessToken !== refused && Date.now() < renewAt) return accessToken
    renewal ??= renew(call).finally(() => {
      renewal = undefined
      renewed = false
    })
    return untilAborted(renewal, signal)
  }

  return {
    scheme: 'oauth2',
    sign: (call) => async (request, next) => {
      const first = await token(call, request.signal)
      const reply = await next(withToken(call, request, first))
      if (reply.status !== 401) return reply
      const second = await token(call, request.signal, first)
      return canResend(request) ? next(withToken(call, request, second)) : reply
    },
  }
}
