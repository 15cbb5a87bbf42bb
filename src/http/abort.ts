/** The longest wait that a timer can hold. */
export const MAX_TIMER = 2 ** 31 - 1

const listeners = new WeakMap<AbortSignal, Set<() => void>>()

/**
 * Calls `listener` when the signal aborts, and returns the way to stop listening. A signal gets one listener of ours
 * however many calls share it, since Node warns past ten.
 */
export function onAbort(signal: AbortSignal, listener: () => void): () => void {
  const known = listeners.get(signal)
  const waiting = known ?? new Set<() => void>()
  if (!known) {
    listeners.set(signal, waiting)
    signal.addEventListener('abort', () => {
      for (const waiter of [...waiting]) waiter()
    })
  }
  waiting.add(listener)
  return () => waiting.delete(listener)
}

/** Waits for work that others may share: an abort ends this wait, and the work goes on. */
export function untilAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work
  return new Promise((resolve, reject) => {
    const stop = onAbort(signal, () => reject(signal.reason))
    work.then(resolve, reject).finally(stop)
    signal.throwIfAborted()
  })
}

export async function sleep(ms: number, signal: AbortSignal | undefined): Promise<void> {
  let timer: ReturnType<typeof setTimeout> | undefined
  try {
    const elapsed = new Promise((resolve) => {
      timer = setTimeout(resolve, ms)
    })
    await untilAborted(elapsed, signal)
  } finally {
    clearTimeout(timer)
  }
}
