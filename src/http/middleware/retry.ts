import { NetworkError } from '../../errors/index.js'
import { readHttpTime } from '../../formats/datetime.js'
import { sleep } from '../abort.js'
import { type Call, canResend, isRead, isSuccess, type Step, unsent } from '../call.js'
import type { HttpReply, HttpRequest } from '../types.js'

const isTransient = (status: number): boolean => status === 408 || status === 429 || (status >= 502 && status <= 504)

function isRepeatable({ method, headers }: HttpRequest, call: Call): boolean {
  return (
    'idempotency-key' in headers ||
    call.onlyReads ||
    isRead(method) ||
    ((method === 'PUT' || method === 'DELETE') && !call.unsafe)
  )
}

/** The wait that a reply asks for, in ms. A date is measured against the server's own clock where it shows it. */
function askedDelay({ headers }: HttpReply): number | undefined {
  const text = headers.get('retry-after')?.trim() ?? ''
  if (/^\d+(?:\.\d+)?$/.test(text)) return Number(text) * 1000
  const until = readHttpTime(text)
  return until && Math.max(0, until - (readHttpTime(headers.get('date')) ?? Date.now()))
}

/** Repeats a call that failed for a transient reason, where doing so can do no harm. */
export const retryStep: Step = (call) => async (request, next) => {
  const {
    limit = 2,
    delay = 200,
    maxDelay = 30_000,
  } = typeof call.retry === 'object' ? call.retry : { limit: Number(call.retry) }
  // A write whose success was cut off has happened. Whatever later attempts meet, the caller must learn that.
  let acknowledged: NetworkError | undefined
  for (let count = 0; ; count++) {
    const mayRetry = count < limit && canResend(request)
    let wait: number | undefined
    try {
      const reply = await next(request)
      const { status } = reply
      if (status === 404 && count > 0 && request.method === 'DELETE')
        return { ...reply, status: 204, body: new Uint8Array() }
      if (isSuccess(status)) return reply
      wait = askedDelay(reply)
      const repeats = mayRetry && isTransient(status) && (status === 429 || isRepeatable(request, call))
      if (!repeats || (wait ?? 0) > maxDelay) {
        if (!acknowledged) return reply
        break
      }
    } catch (error) {
      const broke = error instanceof NetworkError
      if (broke && isSuccess(error.status) && !isRead(request.method) && !call.onlyReads) acknowledged ??= error
      if (!(broke && mayRetry && (unsent.has(error) || isRepeatable(request, call))))
        throw request.signal?.aborted ? error : (acknowledged ?? error)
    }
    await sleep(wait ?? Math.min(delay * 2 ** count, maxDelay) * (0.5 + Math.random() / 2), request.signal)
  }
  throw acknowledged
}
