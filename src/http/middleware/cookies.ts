import { ConnectionError, type ReplyHeaders } from '../../errors/index.js'
import type { Call, Step } from '../call.js'
import { headerValue, withSetCookie } from '../headers.js'
import type { HttpRequest } from '../types.js'

const pairsOf = (header: string | undefined): string[] => header?.split(/;\s*/).filter(Boolean) ?? []
const nameOf = (pair: string): string => pair.replace(/=.*/s, '')

/** The request's own cookies, then the jar's for its URL that have other names. */
export async function cookiesFor({ settings }: Call, { url, headers }: HttpRequest): Promise<string> {
  const own = pairsOf(headers.cookie)
  const kept = pairsOf(await settings.options.cookies?.getCookieString(url))
  return [...own, ...kept.filter((pair) => !own.map(nameOf).includes(nameOf(pair)))].join('; ')
}

/** Sends the jar's cookies with an attempt, and gives the jar those of the reply, whatever its status. */
export const cookiesStep: Step = (call) => async (request, next) => {
  const { settings } = call
  const jar = settings.options.cookies
  if (!jar) return next(request)

  async function keep(headers: ReplyHeaders | undefined): Promise<void> {
    for (const line of headers ? withSetCookie(headers).getSetCookie() : [])
      try {
        await jar?.setCookie(line, request.url, { ignoreError: true })
      } catch {
        // The server has done the work, so the call must not seem to have failed. The jar's error may quote the cookie.
        settings.warn('cookies', `The jar in the option cookies failed to keep the cookie ${nameOf(line)}`)
      }
  }

  const cookie = headerValue('cookie', await cookiesFor(call, request))
  call.cookie = cookie
  try {
    const reply = await next(cookie ? { ...request, headers: { ...request.headers, cookie } } : request)
    await keep(reply.headers)
    return reply
  } catch (error) {
    if (error instanceof ConnectionError) await keep(error.headers)
    throw error
  }
}
