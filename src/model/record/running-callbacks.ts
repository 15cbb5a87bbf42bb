// A callback that runs before a save holds the record's turn. If it awaits a write of that record, each waits for the other.
import { platform } from '#platform'
import { UsageError } from '../../errors/index.js'
import { setupOf } from './setup.js'
import { type AnyRecord, type Callback, stateOf, writableState } from './state.js'

/** How long a write that a callback asked for waits for the callback to end, before it counts as awaited by it. */
const GRACE_MS = 500

/** The callbacks that are on the stack. */
const calling: { readonly name: string; readonly record: AnyRecord }[] = []

const selfWait = (record: AnyRecord, name: string): UsageError =>
  new UsageError(
    `${name} awaits a write of its own ${setupOf(record).definition.name}, which would never end: write in afterSave`,
  )

/** Runs a callback in such a way that a write which it asks for can be told from the writes of others. */
export function runCallback(record: AnyRecord, name: Callback | 'validate'): unknown {
  // One save inside another can end, by a flag in the callback. A second level is taken for endless.
  if (calling.filter((run) => run.record === record && run.name === name).length > 1) throw selfWait(record, name)
  // Tracing slows every promise in the process, so it starts only for a callback that is sure to give one.
  const trace = record[name].constructor.name === 'AsyncFunction' ? platform.trace : undefined
  const run = { name, record, isTraced: trace !== undefined }
  calling.push(run)
  try {
    const result = trace ? trace(run, async () => record[name]()) : record[name]()
    if (typeof (result as PromiseLike<unknown> | undefined)?.then !== 'function') return result
    const state = writableState(record)
    state.callback = run
    return Promise.resolve(result).finally(() => {
      state.callback = undefined
    })
  } finally {
    calling.pop()
  }
}

/** The record's earlier saves and destroys, if any. Where it cannot be told who asks, `timeout` ends an endless wait. */
export function earlierWrites(record: AnyRecord): Promise<unknown> | undefined {
  const { turn, callback } = stateOf(record)
  if (!turn) return undefined
  const asking = calling.find((run) => run.record === record) ?? (platform.traced?.() === callback && callback)
  const run = asking || (!callback?.isTraced && callback)
  if (!run) return turn
  return new Promise((resolve, reject) => {
    const wait = asking ? GRACE_MS : Math.min(setupOf(record).settings.options.timeout || 60_000, 60_000)
    const timer = setTimeout(() => stateOf(record).callback === run && reject(selfWait(record, run.name)), wait)
    turn.then(resolve).then(() => clearTimeout(timer))
  })
}
