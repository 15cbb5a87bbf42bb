import { resolveUrl, urlHeader, withMissingParams, withoutParams } from '../address.js'
import { type Call, canResend, type Step } from '../call.js'
import { redirection } from '../status-error.js'
import type { HttpReply, HttpRequest } from '../types.js'

const MAX_REDIRECTS = 10

const isRedirect = (status: number): boolean => (status >= 301 && status <= 303) || status === 307 || status === 308

/** The request that follows a redirect. It throws where the redirect must not be followed. */
function follow(call: Call, request: HttpRequest, reply: HttpReply, count: number): HttpRequest {
  const { address, options, query, queryStyle } = call.settings
  const refuse = (why: string): never => {
    throw redirection(call, request.method, reply, why)
  }
  const location = urlHeader(reply.headers, 'location')
  const url = (location !== undefined && resolveUrl(location, reply.url)) || refuse('there is no http URL to follow')
  if (options.redirect === 'error') refuse("redirect is 'error'")
  if (count >= MAX_REDIRECTS) refuse(`${MAX_REDIRECTS} redirects have been followed already`)
  const leaves = new URL(url).origin !== new URL(request.url).origin
  if (request.method !== 'GET' && request.method !== 'HEAD') {
    if (reply.status < 307 || leaves) refuse('a write follows only a 307 or 308 within its origin')
    if (!canResend(request)) refuse('a stream cannot be sent twice')
  }
  if (leaves) {
    // Without its condition, a range could bring part of a file that has since changed.
    const isKept = request.headers.range
      ? /^(cache-control|range|if-(range|match|unmodified-since))$/
      : /^cache-control$/
    const kept = Object.entries(request.headers).filter(([name]) => isKept.test(name))
    // The call stays away even if it is led back: another origin must not choose what our credentials fetch.
    call.away = { accept: call.stream ? '*/*' : call.settings.codec.mediaType, ...Object.fromEntries(kept) }
  }
  if (!query) return { ...request, url }
  const isHome = !call.away && address.holds(url)
  const sent = Object.entries(query).filter(
    ([name]) => withoutParams(request.url, { [name]: query[name] }, queryStyle) !== request.url,
  )
  return {
    ...request,
    url: isHome ? withMissingParams(url, Object.fromEntries(sent), queryStyle) : withoutParams(url, query, queryStyle),
  }
}

/** Follows redirects, and sees that nothing private goes to another origin. */
export const redirectStep: Step = (call) => {
  const { away } = call
  return async (first, next) => {
    // A user's middleware may send twice, and each time starts afresh.
    call.away = away
    call.secrets = first.headers.authorization ? [first.headers.authorization] : []
    for (let request = first, count = 0; ; count++) {
      const reply = await next(call.away ? { ...request, headers: call.away } : request)
      if (!isRedirect(reply.status)) return reply
      request = follow(call, request, reply, count)
    }
  }
}
