import { TooManyRequests, UnauthorizedAccess } from '../../errors/index.js'
import type { Exchange } from '../request/exchange.js'
import { clientAddress } from '../request/forwarded.js'
import { identityOf } from '../request/identity.js'

async function countRequest(exchange: Exchange): Promise<void> {
  const { host, user, request, env, added } = exchange
  const { limit, key } = host.options.rateLimit ?? {}
  const address = clientAddress(host.options, request, env)
  const who =
    key?.({ request, user, address }) ?? (user === undefined ? `address ${address}` : `user ${identityOf(user)}`)
  const verdict = await host.limiter?.(who)
  if (!verdict) return
  const seconds = String(Math.max(1, Math.ceil(verdict.resetMs / 1000)))
  Object.assign(added, {
    'ratelimit-limit': String(limit),
    'ratelimit-remaining': String(verdict.remaining),
    'ratelimit-reset': seconds,
  })
  if (verdict.allowed) return
  added['retry-after'] = seconds
  throw new TooManyRequests(`There have been more than ${limit} requests; try again in ${seconds} s`)
}

/** Finds the user and counts the request. */
export async function admit(exchange: Exchange, isPublic: boolean): Promise<void> {
  const { authenticators, limiter } = exchange.host
  try {
    for (const authenticate of authenticators) {
      const user = await authenticate(exchange.request)
      if (user === undefined || user === null || user === false || user === '') continue
      exchange.user = user
      break
    }
  } finally {
    // Credentials that are refused by a throw count too.
    if (limiter) await countRequest(exchange)
  }
  if (exchange.user === undefined && authenticators.length > 0 && !isPublic)
    throw new UnauthorizedAccess('The request has no valid credentials')
}
