import type { Answer } from '../representations/representation.js'
import { bodyOf } from '../representations/stream.js'
import type { Exchange } from '../request/exchange.js'
import { logRequest } from './log.js'
import { headersInit, headersOf } from './own-headers.js'
/** An answer as a Web `Response`, with the headers that every answer has. */
export function toResponse(exchange: Exchange, answer: Answer | Response, method: string, started: number): Response {
  const { added, id, host } = exchange
  const isHead = method === 'HEAD'
  if (answer instanceof Response) {
    const headers = headersOf(answer)
    for (const [name, value] of Object.entries({ ...added, 'x-request-id': id }))
      if (!headers.has(name)) headers.set(name, value)
    if (isHead) answer.body?.cancel().catch(() => {})
    return new Response(isHead ? null : answer.body, { status: answer.status, headers })
  }
  const { status, headers, body, stream } = answer
  Object.assign(headers, added)
  headers.vary ??= host.authenticators.length > 0 ? 'Accept, Authorization, Cookie' : 'Accept'
  headers['x-content-type-options'] = 'nosniff'
  headers['x-request-id'] = id
  if (status === 405) headers.allow ??= ''
  // With no length, Hono's `compress` takes even the smallest record, and so weakens the ETag that `If-Match` needs.
  if ((isHead || exchange.mount !== undefined) && body !== null)
    headers['content-length'] = String((typeof body === 'string' ? new TextEncoder().encode(body) : body).length)
  const sent = stream
    ? bodyOf(stream, exchange.env, (fault) => logRequest(exchange, method, 500, started, fault))
    : body
  return new Response(isHead ? null : (sent as BodyInit | null), { status, headers: headersInit(headers) })
}
