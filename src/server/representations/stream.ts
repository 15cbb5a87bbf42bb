import type { Row } from '../store/store.js'

/** Each batch of records as text. */
export async function* written(batches: AsyncIterable<Row[]>, write: (rows: Row[]) => string): AsyncGenerator<string> {
  for await (const rows of batches) yield write(rows)
}

/** A text of any length, made as fast as it is taken. An empty piece is a point at which its reader may leave. */
export async function* streamed(...parts: (string | AsyncIterable<string>)[]): AsyncGenerator<Uint8Array, void> {
  const encoder = new TextEncoder()
  for (const part of parts)
    if (typeof part === 'string') yield encoder.encode(part)
    else for await (const piece of part) yield encoder.encode(piece)
}

/** Time for the Node adapter to see that its connection has closed, and to cancel the stream. */
const CANCEL_MS = 100

/** The chunks as a body. A fault on the way is reported and breaks it, so a client never takes a part for the whole. */
export function bodyOf(
  chunks: AsyncGenerator<Uint8Array, void>,
  env: unknown,
  report: (fault: unknown) => void,
): ReadableStream<Uint8Array> {
  const next = (): Promise<IteratorResult<Uint8Array, void>> =>
    chunks.next().catch(async (fault: unknown) => {
      report(fault)
      // The adapter prints the error of a stream that it is still reading, so the connection is cut first.
      const outgoing = (env as { outgoing?: { destroy?(): void } } | undefined)?.outgoing
      if (outgoing?.destroy) {
        outgoing.destroy()
        await new Promise((resolve) => setTimeout(resolve, CANCEL_MS))
      }
      throw fault
    })
  let isCancelled = false
  return new ReadableStream(
    {
      async pull(controller) {
        let { value } = await next()
        while (value?.length === 0 && !isCancelled) ({ value } = await next())
        if (isCancelled) return
        if (value) controller.enqueue(value)
        else controller.close()
      },
      async cancel() {
        isCancelled = true
        await chunks.return()
      },
    },
    { highWaterMark: 0 },
  )
}
