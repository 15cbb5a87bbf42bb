import { UsageError } from '../../errors/index.js'
import { toBase64 } from '../../formats/base64.js'
import { requireGlobals } from '../../formats/required-globals.js'
import { type Auth, authorized, requireText } from './auth.js'

/** Basic authentication (RFC 7617), in UTF-8. */
export function basic(user: string, password: string): Auth {
  if (requireText(user, 'The user').includes(':')) throw new UsageError('Basic auth cannot carry a user with a colon')
  requireGlobals('TextEncoder')
  const encoded = toBase64(new TextEncoder().encode(`${user}:${requireText(password, 'The password')}`))
  const header = `Basic ${encoded}`
  // With no password, the user is an API key.
  const secrets = [header, password || user]
  return {
    scheme: 'basic',
    sign: (call) => (request, next) => {
      call.secrets = secrets
      return next(authorized(request, header))
    },
  }
}
