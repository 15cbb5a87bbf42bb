import { lazy } from '../formats/lazy.js'
import type { Call, Step } from './call.js'
import { isLogged, logStep } from './middleware/log.js'
import { redirectStep } from './middleware/redirect.js'
import { retryStep } from './middleware/retry.js'
import type { ClientOptions } from './options.js'
import { transportFor } from './transport.js'
import type { Middleware, Next } from './types.js'

const wrap =
  (next: Next, middleware: Middleware): Next =>
  (request) =>
    middleware(request, next)

/** A step whose code loads when a call first uses it. */
function lazyStep(load: () => Promise<Step>): Step {
  const step = lazy(load)
  return (call) => async (request, next) => (await step())(call)(request, next)
}

const lazyCookies = lazyStep(async () => (await import('./middleware/cookies.js')).cookiesStep)
const lazyThrottle = lazyStep(async () => (await import('./middleware/throttle.js')).throttleStep)

/**
 * One call's way out: the user's middleware, redirects, retries, auth, log, cache, throttle, cookies, transport.
 * The user's comes first so that what it adds is taken off again before another origin; the cache comes after auth
 * so that it sees whose call it is; cookies are read last, so that a call that waited sends the newest.
 * A step that is off is not in the chain.
 */
export function pipelineFor(call: Call, { auth, cache, cookies, throttle, middleware }: ClientOptions): Next {
  let next = transportFor(call)
  if (cookies) next = wrap(next, lazyCookies(call))
  if (throttle) next = wrap(next, lazyThrottle(call))
  if (cache) next = wrap(next, cache.serve(call))
  if (isLogged(call)) next = wrap(next, logStep(call))
  if (auth) {
    const unsigned = next
    const sign = auth.sign(call)
    next = (request) => (call.away || request.headers.authorization ? unsigned(request) : sign(request, unsigned))
  }
  if (call.retry) next = wrap(next, retryStep(call))
  next = wrap(next, redirectStep(call))
  return middleware ? middleware.reduceRight(wrap, next) : next
}
