import { ConnectionError, NetworkError } from '../../errors/index.js'
import { sleep } from '../abort.js'
import { type Call, canResend, isRead, isSuccess, type ReplyHead, type Step, unsent } from '../call.js'
import type { RetryOptions } from '../call-options.js'
import type { HttpRequest } from '../types.js'
import { isUsedUp, rateLimitReset, retryAfter } from './retry-delay.js'

const TRANSIENT = [408, 429, 502, 503, 504]

function isRepeatable({ method, headers }: HttpRequest, call: Call): boolean {
  return (
    'idempotency-key' in headers ||
    call.onlyReads ||
    isRead(method) ||
    ((method === 'PUT' || method === 'DELETE' || call.idempotent) && !call.unsafe)
  )
}

/** The wait in ms before a call that got this status is repeated, or `undefined` where it must not be. */
function waitAfter(
  { status = 0, headers }: ReplyHead,
  repeatable: boolean,
  backoff: number,
  { statuses = TRANSIENT, maxDelay = 30_000 }: RetryOptions,
): number | undefined {
  if (!headers) return undefined
  const asked = retryAfter(headers)
  // Some APIs, such as GitHub's, answer 403 in place of 429. Either way the server has not done the work.
  const isLimited = status === 429 || (status === 403 && (asked !== undefined || isUsedUp(headers)))
  if (!(isLimited ? statuses.includes(429) || statuses.includes(status) : repeatable && statuses.includes(status)))
    return undefined
  // With requests still remaining, the reset is that of another limit than the one that refused this call.
  const wait = asked ?? ((isLimited && isUsedUp(headers) !== false && rateLimitReset(headers)) || backoff)
  return wait > maxDelay ? undefined : wait
}

/** Repeats a call that failed for a transient reason, where doing so can do no harm. */
export const retryStep: Step = (call) => async (request, next) => {
  const options: RetryOptions = typeof call.retry === 'object' ? call.retry : { limit: Number(call.retry) }
  const { limit = 2, delay = 200, maxDelay = 30_000 } = options
  const backoff = (count: number): number => Math.min(delay * 2 ** count, maxDelay) * (0.5 + Math.random() / 2)
  // A write whose success was cut off has happened. Whatever later attempts meet, the caller must learn that.
  let acknowledged: NetworkError | undefined
  /** An earlier attempt may have been carried out, so a DELETE that now finds nothing has succeeded. */
  let mayHaveRun = false
  for (let count = 0; ; count++) {
    const mayRetry = count < limit && canResend(request)
    let wait: number | undefined
    try {
      const reply = await next(request)
      const { status } = reply
      if (status === 404 && mayHaveRun && request.method === 'DELETE')
        return { ...reply, status: 204, body: new Uint8Array() }
      if (isSuccess(status)) return reply
      if (mayRetry) wait = waitAfter(reply, isRepeatable(request, call), backoff(count), options)
      if (wait === undefined) {
        if (!acknowledged) return reply
        break
      }
      mayHaveRun ||= status !== 404
    } catch (error) {
      const broke = error instanceof NetworkError
      if (broke && isSuccess(error.status) && !isRead(request.method) && !call.onlyReads) acknowledged ??= error
      if (mayRetry && broke && (unsent.has(error) || isRepeatable(request, call))) wait = backoff(count)
      // A token endpoint's refusal, which came before the call itself went out.
      else if (mayRetry && error instanceof ConnectionError && unsent.has(error))
        wait = waitAfter(error, true, backoff(count), options)
      if (wait === undefined) throw request.signal?.aborted ? error : (acknowledged ?? error)
      mayHaveRun = true
    }
    await sleep(wait, request.signal)
  }
  throw acknowledged
}
