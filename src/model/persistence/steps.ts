/** A routine that yields whatever it may have to wait for. */
export type Steps<T> = Generator<unknown, T, unknown>

/**
 * Runs steps, and waits only for those that are promises. So where no callback is async, `save()` has taken its copy
 * of the record by the time that it returns, and an edit on the next line belongs to the next save.
 */
export async function runSteps<T>(steps: Steps<T>): Promise<T> {
  let step = steps.next()
  while (!step.done) {
    const value = step.value as PromiseLike<unknown> | undefined
    step = steps.next(typeof value?.then === 'function' ? await value : value)
  }
  return step.value
}
