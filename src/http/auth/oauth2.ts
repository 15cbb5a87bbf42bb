import { checkOptions, FUNCTION, type OptionRules, TEXT } from '../../definition/option-rules.js'
import { TimeoutError, UsageError } from '../../errors/index.js'
import { lazy } from '../../formats/lazy.js'
import { isDate } from '../../formats/realm.js'
import { MAX_TIMER, untilAborted } from '../abort.js'
import { isAbsolute } from '../address.js'
import { type Call, canResend, describe } from '../call.js'
import type { HttpRequest } from '../types.js'
import { type Auth, requireText } from './auth.js'
import { withToken } from './bearer.js'
import type { Grant } from './oauth2-grant.js'
import type { OAuth2Options } from './oauth2-options.js'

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
  expiresAt: [(value: unknown) => isDate(value), 'a Date'],
  onTokens: FUNCTION,
}

/** A request for tokens, which all calls that need one share. */
interface Renewal {
  readonly granted: Promise<Grant>
  /** Settles after `onTokens`, with the new access token, or empty text where none came. */
  readonly stored: Promise<string>
  /** Only `onTokens` is still awaited, and it may itself make a call that needs the token. */
  isAnswered?: boolean
}

/** Ends one call's wait for a token after that call's `timeout`. The request for the token goes on. */
function withinTimeout<T>(work: Promise<T>, call: Call, { tokenUrl }: OAuth2Options): Promise<T> {
  return new Promise((resolve, reject) => {
    const request = { method: 'POST', url: String(tokenUrl) }
    const expire = (): void =>
      reject(new TimeoutError(...describe(call, request, {}, `it timed out after ${call.timeout} ms`)))
    const timer = setTimeout(expire, Math.min(call.timeout, MAX_TIMER))
    work.then(resolve, reject).finally(() => clearTimeout(timer))
  })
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
  let expiresAt = options.expiresAt?.getTime() ?? Number.POSITIVE_INFINITY
  let renewAt = expiresAt
  let renewal: Renewal | undefined

  async function accept({ error, ...tokens }: Grant): Promise<string> {
    const isRotated = refreshToken && tokens.refreshToken && tokens.refreshToken !== refreshToken
    refreshToken &&= tokens.refreshToken ?? refreshToken
    if (!error) {
      accessToken = tokens.accessToken
      expiresAt = tokens.expiresAt?.getTime() ?? Number.POSITIVE_INFINITY
      // A little early, so that a token does not expire on its way.
      renewAt = expiresAt - Math.min(30_000, (expiresAt - Date.now()) / 10)
    }
    if (!error || isRotated) await options.onTokens?.({ ...tokens, refreshToken })
    return tokens.accessToken
  }

  function renew(call: Call): Renewal {
    const granted = grant().then(({ requestTokens }) => requestTokens(options, refreshToken, call))
    const started: Renewal = {
      granted,
      stored: granted
        .finally(() => {
          // Where an early renewal has failed, the next is tried half-way to the expiry.
          renewAt = Math.min((Date.now() + expiresAt) / 2, expiresAt)
        })
        .then((answer) => {
          started.isAnswered = true
          return accept(answer)
        })
        .finally(() => {
          renewal = undefined
        }),
    }
    // Every caller may have given up by the time that this fails.
    started.stored.catch(() => {})
    return started
  }

  /** A token other than the one that was just refused. */
  async function token(call: Call, { signal }: HttpRequest, refused?: string): Promise<string> {
    const held = (until: number): string | undefined =>
      accessToken !== refused && Date.now() < until ? accessToken : undefined
    const ready = (!renewal || renewal.isAnswered) && held(renewAt)
    if (ready) return ready
    renewal ??= renew(call)
    const { granted, stored } = renewal
    let failure: unknown
    try {
      failure = (await withinTimeout(untilAborted(granted, signal), call, options)).error
    } catch (error) {
      signal?.throwIfAborted()
      return held(expiresAt) || Promise.reject(error)
    }
    return (await untilAborted(stored, signal)) || held(expiresAt) || Promise.reject(failure)
  }

  return {
    scheme: 'oauth2',
    sign: (call) => async (request, next) => {
      const first = await token(call, request)
      const reply = await next(withToken(call, request, first))
      if (reply.status !== 401) return reply
      const second = await token(call, request, first)
      return canResend(request) ? next(withToken(call, request, second)) : reply
    },
  }
}
