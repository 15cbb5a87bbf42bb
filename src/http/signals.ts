import { isStream } from '../formats/realm.js'
import { onAbort } from './abort.js'
import type { HttpReply } from './types.js'

/** The same bytes, and a call of `done` once they have been read, cancelled or broken off. */
export function watched(body: ReadableStream<Uint8Array>, done: () => void): ReadableStream<Uint8Array> {
  const reader = body.getReader()
  reader.closed.then(done, done)
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    const { value } = await reader.read()
    if (value) controller.enqueue(value)
    else controller.close()
  }
  return new ReadableStream({ pull, cancel: (reason) => reader.cancel(reason) }, { highWaterMark: 0 })
}

/**
 * Sends under a signal that aborts with the first of `sources`, and lets go of them once the reply is over. Node keeps
 * what `AbortSignal.any` makes, and all that its reason holds, while a source lives: with a site's signal, for good.
 */
export async function underSignals(
  sources: readonly AbortSignal[],
  send: (signal: AbortSignal) => Promise<HttpReply>,
): Promise<HttpReply> {
  const controller = new AbortController()
  const follow = (): void => {
    const aborted = sources.find((source) => source.aborted)
    if (aborted) controller.abort(aborted.reason)
  }
  const stops = sources.map((source) => onAbort(source, follow))
  const release = (): void => {
    for (const stop of stops) stop()
  }
  follow()
  try {
    const reply = await send(controller.signal)
    if (isStream(reply?.body)) return { ...reply, body: watched(reply.body, release) }
    release()
    return reply
  } catch (error) {
    release()
    throw error
  }
}
