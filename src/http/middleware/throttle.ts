import PQueue from 'p-queue'
import { isStream } from '../../formats/realm.js'
import { onAbort } from '../abort.js'
import type { Address } from '../address.js'
import type { CallSettings, Step } from '../call.js'
import { watched } from '../signals.js'

/** One queue for each `site()` and each distinct value of `throttle` in what derives from it. */
const queues = new WeakMap<Address, Map<string, PQueue>>()

function queueFor({ address, options }: CallSettings): PQueue {
  const { limit, windowMs = 1000, concurrency = Number.POSITIVE_INFINITY } = options.throttle || {}
  const key = `${limit} ${windowMs} ${concurrency}`
  const known = queues.get(address) ?? new Map<string, PQueue>()
  // `strict` slides the window, so that no span of `windowMs` holds more than `limit` attempts.
  const rate = limit !== undefined && Number.isFinite(limit) && { intervalCap: limit, interval: windowMs, strict: true }
  const queue = known.get(key) ?? new PQueue({ concurrency, ...rate })
  queues.set(address, known.set(key, queue))
  return queue
}

/**
 * Waits for a turn, and gives the function that ends it. The attempt is not run as the queue's task, because a task
 * runs in the async context of the one before it, which may be another user's.
 */
async function takeTurn(queue: PQueue, signal: AbortSignal | undefined): Promise<() => void> {
  signal?.throwIfAborted()
  // The queue would add a listener to the caller's signal for each waiting call, and Node warns past ten.
  const waiting = signal && new AbortController()
  const stopListening = signal && onAbort(signal, () => waiting?.abort(signal.reason))
  return new Promise((start, reject) => {
    const turn = (): Promise<void> => {
      stopListening?.()
      return new Promise((end) => start(end))
    }
    queue.add(turn, { signal: waiting?.signal }).catch(reject)
  })
}

/** Holds each attempt back until the site's `throttle` allows it. A stream keeps its turn until it ends. */
export const throttleStep: Step = (call) => async (request, next) => {
  const endTurn = await takeTurn(queueFor(call.settings), request.signal)
  try {
    const reply = await next(request)
    if (isStream(reply.body)) return { ...reply, body: watched(reply.body, endTurn) }
    endTurn()
    return reply
  } catch (error) {
    endTurn()
    throw error
  }
}
