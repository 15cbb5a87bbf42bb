import { ServerError, TooManyRequests, UnauthorizedAccess } from '../../errors/index.js'
import type { Exchange } from '../request/exchange.js'
import { clientAddress } from '../request/forwarded.js'
import { identityOf } from '../request/identity.js'
import type { Verdict } from '../store/limiter.js'

/** Adds the `RateLimit` headers, and returns the seconds until the window ends. */
function noteVerdict({ added, host }: Exchange, { remaining, resetMs }: Verdict): string {
  const seconds = String(Math.max(1, Math.ceil(resetMs / 1000)))
  added['ratelimit-limit'] = String(host.options.rateLimit?.limit)
  added['ratelimit-remaining'] = String(remaining)
  added['ratelimit-reset'] = seconds
  return seconds
}

async function countRequest(exchange: Exchange): Promise<void> {
  const { host, user, request, env, added } = exchange
  const { limit, key } = host.options.rateLimit ?? {}
  const address = clientAddress(host.options, request, env)
  const who =
    key?.({ request, user, address }) ?? (user === undefined ? `address ${address}` : `user ${identityOf(user)}`)
  const verdict = await host.limiter?.(who)
  if (!verdict) return
  const seconds = noteVerdict(exchange, verdict)
  if (verdict.allowed) return
  added['retry-after'] = seconds
  throw new TooManyRequests(`There have been more than ${limit} requests; try again in ${seconds} s`)
}

async function findUser(exchange: Exchange): Promise<void> {
  for (const authenticate of exchange.host.authenticators) {
    const user = await authenticate(exchange.request)
    if (user === undefined || user === null || user === false || user === '') continue
    exchange.user = user
    return
  }
}

/** Where the runtime gives no address, the rate limit's own `key` may know one. */
function signInAddress({ host: { options }, request, env }: Exchange): string | undefined {
  const address = clientAddress(options, request, env)
  try {
    return address ?? options.rateLimit?.key?.({ request, user: undefined, address })
  } catch {
    // A key that needs a user cannot say who is signing in.
    return undefined
  }
}

/** Finds the user, unless the address has failed too often. Then counts the request. */
async function signIn(exchange: Exchange, isPublic: boolean): Promise<void> {
  const { host, headers, added } = exchange
  const address = host.signIns && signInAddress(exchange)
  if (!host.signIns || address === undefined) return findUser(exchange).finally(() => countRequest(exchange))
  let finding: Promise<void> | undefined
  const refusal = await host.signIns.attempt(address, () => {
    finding = findUser(exchange)
    return finding.then(
      // On a public resource, a request with no credentials has not tried to sign in.
      () => (exchange.user === undefined && (!isPublic || headers.has('authorization')) ? 'failed' : 'passed'),
      // A 5xx is the service's own trouble, and says nothing of the credentials.
      (error) => (error instanceof ServerError ? 'passed' : 'failed'),
    )
  })
  if (refusal) {
    const seconds = noteVerdict(exchange, refusal)
    added['retry-after'] = seconds
    throw new TooManyRequests(`There have been too many failed sign-ins from this address; try again in ${seconds} s`)
  }
  // Credentials that are refused by a throw count as a request too.
  await finding?.finally(() => countRequest(exchange))
}

/** Finds the user and counts the request. */
export async function admit(exchange: Exchange, isPublic: boolean): Promise<void> {
  const { authenticators, limiter } = exchange.host
  await (limiter ? signIn(exchange, isPublic) : findUser(exchange))
  if (exchange.user === undefined && authenticators.length > 0 && !isPublic)
    throw new UnauthorizedAccess('The request has no valid credentials')
}
