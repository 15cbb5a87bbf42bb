import type { Awaitable } from './store.js'

/** Goes on at once with a value that is not a promise, which keeps reads from SQLite synchronous. */
export function chain<T, U>(value: Awaitable<T>, next: (value: T) => Awaitable<U>): Awaitable<U> {
  // A store of the user's may answer with its query builder's own kind of promise.
  const isPending = typeof (value as Promise<T> | undefined)?.then === 'function'
  return isPending ? Promise.resolve(value).then(next as never) : next(value as T)
}
