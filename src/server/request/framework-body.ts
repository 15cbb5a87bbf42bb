import { UsageError } from '../../errors/index.js'
import { isBytes } from '../../formats/realm.js'

/** Node's request, with what a body parser such as Express' leaves on it. */
interface ParsedMessage {
  readableDidRead?: boolean
  readableEnded?: boolean
  rawBody?: unknown
  body?: unknown
}

/** Whether `JSON.parse` may have rounded a number in this data. Up to 15 digits always survive it. */
function mayBeRounded(value: unknown): boolean {
  if (typeof value === 'object' && value !== null) return Object.values(value).some(mayBeRounded)
  if (typeof value !== 'number' || Number.isSafeInteger(value)) return false
  return Number.isInteger(value) || !Number.isFinite(value) || Number(value.toPrecision(15)) !== value
}

/** The body, where a framework around the service has parsed it and so left nothing to read. */
export function bodyReadByFramework(env: unknown, isJson: boolean): Uint8Array | undefined {
  const message = (env as { incoming?: ParsedMessage } | undefined)?.incoming
  if (message?.body === undefined || !message.readableEnded) return undefined
  // A parser gives `{}` for an empty body.
  if (!message.readableDidRead) return new Uint8Array()
  const bytes = [message.rawBody, message.body].find((kept) => isBytes(kept))
  if (bytes) return bytes
  if (isJson && typeof message.body === 'object' && !mayBeRounded(message.body))
    return new TextEncoder().encode(JSON.stringify(message.body))
  const loss = isJson ? 'may have rounded a number in it' : 'has not kept it as it came'
  throw new UsageError(
    `A body parser, such as express.json() or express.urlencoded(), has read the body and ${loss}; mount the service before the parser`,
  )
}
