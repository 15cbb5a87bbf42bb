import type { ReplyHeaders } from '../../errors/index.js'
import { readHttpTime } from '../../formats/datetime.js'

const NUMBER = /^\d+(?:\.\d+)?$/

/** A time in ms from now. It is measured against the server's own clock where the reply shows it. */
const until = (time: number | undefined, headers: ReplyHeaders): number | undefined =>
  time ? Math.max(0, time - (readHttpTime(headers.get('date')) ?? Date.now())) : undefined

/** The wait that `Retry-After` asks for, in ms. */
export function retryAfter(headers: ReplyHeaders): number | undefined {
  const text = headers.get('retry-after')?.trim() ?? ''
  return NUMBER.test(text) ? Number(text) * 1000 : until(readHttpTime(text), headers)
}

/** `X-RateLimit-Reset` and its other spellings, or the same part of the IETF's one `RateLimit` header. */
function rateLimitField(headers: ReplyHeaders, name: string, short?: string): string | undefined {
  const own = ['x-ratelimit-', 'x-rate-limit-', 'ratelimit-', 'rate-limit-'].map((start) => headers.get(start + name))
  const part = new RegExp(`[;,]\\s*(?:${name}|${short ?? name})=(\\d+)`).exec(`;${headers.get('ratelimit')}`)
  return own.find(Boolean)?.trim() ?? part?.[1]
}

/** Whether a reply says that its rate limit is used up; `undefined` where it does not say. */
export function isUsedUp(headers: ReplyHeaders): boolean | undefined {
  const remaining = rateLimitField(headers, 'remaining', 'r')
  return remaining === undefined ? undefined : Number.parseFloat(remaining) < 1
}

/** The wait until a rate limit resets, in ms. APIs give seconds from now, Unix seconds, Unix ms or a date. */
export function rateLimitReset(headers: ReplyHeaders): number | undefined {
  const text = rateLimitField(headers, 'reset-after') ?? rateLimitField(headers, 'reset', 't') ?? ''
  if (!NUMBER.test(text)) return until(/^\d{4}-.*T/.test(text) ? Date.parse(text) : readHttpTime(text), headers)
  const count = Number(text)
  return count < 1e9 ? count * 1000 : until(count < 1e12 ? count * 1000 : count, headers)
}
