import { UsageError } from '../../errors/index.js'
import type { Step } from '../call.js'
import type { HttpRequest } from '../types.js'

/** Credentials for the `auth` option, made by `basic`, `digest`, `bearer` or `oauth2`. Printing one shows no secret. */
export interface Auth {
  /** Which function made it. */
  readonly scheme: 'basic' | 'digest' | 'bearer' | 'oauth2'
  /** @internal */
  readonly sign: Step
  /** @internal The credentials come from the user's code on each call, so two calls may belong to two users. */
  readonly varies?: boolean
}

export function authorized(request: HttpRequest, authorization: string): HttpRequest {
  return { ...request, headers: { ...request.headers, authorization } }
}

/** Refuses a credential that is not text, which is most often an environment variable that is not set. */
export function requireText(value: unknown, what: string): string {
  if (typeof value !== 'string') throw new UsageError(`${what} must be a string; it is ${typeof value}`)
  return value
}
