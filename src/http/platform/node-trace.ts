import { AsyncLocalStorage } from 'node:async_hooks'

const storage = new AsyncLocalStorage<object>()
let running = 0

/** Runs work so that `traced` gives the mark wherever the work goes on. Tracing slows every promise, so it ends with the last work. */
export async function trace<T>(mark: object, work: () => Promise<T>): Promise<T> {
  running++
  try {
    return await storage.run(mark, work)
  } finally {
    if (--running === 0) storage.disable()
  }
}

export const traced = (): object | undefined => storage.getStore()
