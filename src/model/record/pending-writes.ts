import type { ResourceInvalid } from '../../errors/index.js'
import { earlierWrites } from './running-callbacks.js'
import { type AnyRecord, type UnansweredWrite, writableState } from './state.js'

/** Runs work after the record's earlier saves and destroys; at once if there are none. */
export function inTurn<T>(record: AnyRecord, work: () => Promise<T>): Promise<T> {
  const state = writableState(record)
  const earlier = state.turn
  const result = earlierWrites(record)?.then(work) ?? work()
  const release = (): void => {
    if (state.turn === turn) state.turn = undefined
  }
  // A write that gave up waiting must not let later ones pass those before it.
  const turn = (earlier ? Promise.allSettled([earlier, result]) : result).then(release, release)
  state.turn = turn
  return result
}

/** Notes the write that is being sent, so that a reload can wait for it. */
export function trackWrite<T>(record: AnyRecord, write: Promise<T>): Promise<T> {
  writableState(record).writing = write.catch(() => {})
  return write
}

export function setUnanswered(record: AnyRecord, write: UnansweredWrite | undefined): void {
  writableState(record).unanswered = write
}

export function setRefusal(record: AnyRecord, refusal: ResourceInvalid | undefined): void {
  writableState(record).refusal = refusal
}
