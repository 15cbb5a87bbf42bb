// undici needs `setImmediate` to use a connection again, and `queueMicrotask` to start an upload. A test runner's fake
// timers stop both, so under them each call has a connection of its own, and waits for neither.

/** Whether `setImmediate` is a fake of Jest, Vitest, Sinon or `node:test`. */
export function timersAreFake(): boolean {
  const timer = globalThis.setImmediate
  return !timer || 'clock' in timer || 'mock' in timer || timer.name.startsWith('bound #')
}

/** Runs `work`, which is synchronous, with a `queueMicrotask` that runs its callback. */
export function withMicrotasks(work: () => void): void {
  const fake = globalThis.queueMicrotask
  globalThis.queueMicrotask = (callback) => void Promise.resolve().then(callback)
  try {
    work()
  } finally {
    globalThis.queueMicrotask = fake
  }
}
