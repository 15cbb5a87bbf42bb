import type { Exchange } from '../request/exchange.js'
import type { RequestLog } from '../resources/types.js'

/** A faulty logger must not turn a write that happened into one that seems to have failed, nor end the process. */
async function report(log: (event: RequestLog) => unknown, event: RequestLog): Promise<void> {
  try {
    await log(event)
  } catch (error) {
    console.error('resourcery: the log function threw', error)
  }
}

/** Tells `log` of a request. With no `log`, a fault goes to the console. */
export function logRequest(
  { id, path, host, warning }: Exchange,
  method: string,
  status: number,
  started: number,
  fault: unknown,
): void {
  const { log } = host.options
  if (warning) console.warn('resourcery: %s', warning)
  if (log) {
    const ms = performance.now() - started
    void report(log, {
      id,
      method,
      path,
      status,
      ms,
      ...(fault !== undefined && { error: fault }),
      ...(warning && { warning }),
    })
  } else if (fault !== undefined) console.error('resourcery: %s %s failed (request %s)', method, path, id, fault)
}
