import type { RateLimiterAbstract } from 'rate-limiter-flexible'
import { UsageError } from '../../errors/index.js'
import { provideRequire } from '../../formats/bundled-require.js'
import { lazy } from '../../formats/lazy.js'
import { isError } from '../../formats/realm.js'
import { sqlRoots } from './sql-store.js'
import type { Store } from './store.js'

export interface LimiterOptions {
  /** How many calls one key may make in a window. */
  readonly limit: number
  readonly windowMs: number
  /** Limiters with the same name on one PostgreSQL database count together. */
  readonly name: string
}

export interface Verdict {
  readonly allowed: boolean
  readonly remaining: number
  /** How long until the window ends. */
  readonly resetMs: number
}

export interface Limiter {
  /** Counts a call. */
  (key: string): Promise<Verdict>
  /** Says whether one more call would be allowed, and counts nothing. */
  peek(key: string): Promise<Verdict>
  /** Takes back a call that was counted. */
  refund(key: string): Promise<void>
  /** Makes the table that the counts need, if they need one. */
  prepare(): Promise<void>
}

/** What a limiter needs of the library's. */
type Counter = Pick<RateLimiterAbstract, 'consume' | 'get' | 'reward'>

/** The longest delay that a timer takes. */
const MAX_WINDOW_MS = 2 ** 31 - 1

/** Counts calls by key in fixed windows: in the database of a PostgreSQL `sqlStore`, else in this process. */
export function createLimiter(store: Store, { limit, windowMs, name }: LimiterOptions): Limiter {
  if (!Number.isSafeInteger(limit) || limit < 1) throw new UsageError('A rate limit must be a whole number from 1 up')
  if (!(windowMs >= 1 && windowMs <= MAX_WINDOW_MS))
    throw new UsageError("A rate limit's window must be from 1 millisecond to 24 days")
  const options = { points: limit, duration: windowMs / 1000 }

  const load = lazy(async (): Promise<Counter> => {
    provideRequire()
    const root = await sqlRoots.get(store)?.()
    const shared =
      root?.database.dialect.name === 'postgres' &&
      (await (await import('./sql/shared-limiter.js')).sharedLimiter(root, name, options))
    return shared || new (await import('rate-limiter-flexible')).RateLimiterMemory(options)
  })

  const consume = async (key: string): Promise<Verdict> => {
    const limiter = await load()
    // The library refuses a call by rejecting with the count.
    const count = await limiter.consume(key).catch((refusal: unknown) => {
      if (isError(refusal)) throw refusal
      return refusal as Awaited<ReturnType<RateLimiterAbstract['consume']>>
    })
    return {
      allowed: count.consumedPoints <= limit,
      remaining: count.remainingPoints,
      resetMs: Math.ceil(count.msBeforeNext),
    }
  }

  return Object.assign(consume, {
    async peek(key: string): Promise<Verdict> {
      const count = await (await load()).get(key)
      const used = count?.consumedPoints ?? 0
      return {
        allowed: used < limit,
        remaining: Math.max(0, limit - used),
        resetMs: Math.ceil(count?.msBeforeNext ?? windowMs),
      }
    },
    async refund(key: string): Promise<void> {
      const counter = await load()
      // A refund in a new window would start it below zero.
      if ((await counter.get(key))?.consumedPoints) await counter.reward(key)
    },
    prepare: async (): Promise<void> => void (await load()),
  })
}
