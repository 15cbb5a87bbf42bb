import { NotAcceptable, UsageError } from '../../errors/index.js'
import { fingerprint } from '../../formats/fingerprint.js'
import { embeddedIn } from '../records/includes.js'
import { json } from '../representations/json.js'
import type { Answer, Outcome, Rendered } from '../representations/representation.js'
import { httpTime } from '../representations/time-text.js'
import type { Exchange } from '../request/exchange.js'
import { chain } from '../store/chain.js'
import type { Awaitable } from '../store/store.js'
import { isNotModified, modifiedAt, stateOf } from './conditional.js'
import { representationOf } from './representations.js'

const DEFAULT_CACHE_CONTROL = 'private, no-cache'

/** What to answer in place of a value that the format cannot carry. */
function fallBack(exchange: Exchange, outcome: Outcome, error: unknown): Awaitable<Rendered> {
  const cannotCarry = error instanceof UsageError && error.message.endsWith('use JSON')
  if (!cannotCarry) throw error
  if (exchange.isRead) throw new NotAcceptable(error.message)
  // The write has happened, and a 406 would say that it had not.
  return json.render(outcome, exchange)
}

function render(exchange: Exchange, outcome: Outcome): Awaitable<Rendered> {
  const representation = representationOf(exchange)
  if (representation === json) return json.render(outcome, exchange)
  return (async () => representation.render(outcome, exchange))().catch((error) => fallBack(exchange, outcome, error))
}

/** Whether an answer shows only what the record itself stores. */
const isStoredAlone = ({ served, row }: Outcome & { kind: 'record' }): boolean =>
  !served.options.computed && !embeddedIn(row)

function etagOf(exchange: Exchange, outcome: Outcome, body: string | Uint8Array): string | undefined {
  const own = fingerprint(body)
  const { recordState, record } = exchange
  // Whatever a handler makes of the record, `If-Match` must know which state of it was shown.
  if (recordState && (outcome.kind === 'data' || (outcome.kind === 'record' && outcome.row === record)))
    return recordState === own ? `"${own}"` : `"${recordState}.${own}"`
  if (outcome.kind === 'record' && outcome.state !== 'blank')
    return exchange.format === 'json' && isStoredAlone(outcome)
      ? `"${own}"`
      : `"${stateOf(outcome.served, outcome.row)}.${own}"`
  if (!exchange.isRead) return undefined
  // A page's headers can change while its records do not.
  return outcome.kind === 'list' ? `"${own}${outcome.next ? '+' : ''}${outcome.total ?? ''}"` : `"${own}"`
}

/** A resource's `cacheControl` does not speak for related records, which may be one user's own. */
function cacheControlOf({ served, related }: Exchange): string {
  const own = served?.options.cacheControl
  const others = related && Array.from(related, ({ options }) => options.cacheControl)
  if (!others || others.every((other) => other === own)) return own ?? DEFAULT_CACHE_CONTROL
  return [own, ...others].some((one) => /\bno-store\b/i.test(one ?? '')) ? 'no-store' : DEFAULT_CACHE_CONTROL
}

/** An outcome in the format that was asked for, with its status, links and validators. */
export function answerWith(exchange: Exchange, outcome: Outcome): Awaitable<Answer> {
  return chain(render(exchange, outcome), (rendered) => answerOf(exchange, outcome, rendered))
}

function answerOf(exchange: Exchange, outcome: Outcome, rendered: Rendered): Answer {
  const { type, body } = rendered
  const options = exchange.served?.options
  const isCreated = outcome.kind === 'record' && outcome.state === 'created'
  const status = rendered.status ?? (isCreated ? 201 : outcome.kind === 'empty' ? 204 : 200)
  const headers: Record<string, string> = {}
  if (type) headers['content-type'] = options?.version ? `${type}; version=${options.version}` : type
  if (isCreated) headers.location = exchange.urlOf(outcome.served, outcome.row)
  if (outcome.kind === 'list') {
    if (outcome.next) headers.link = `<${outcome.next}>; rel="next"`
    if (outcome.total !== undefined) headers['x-total-count'] = String(outcome.total)
  }
  const etag = body !== null && status < 300 ? etagOf(exchange, outcome, body) : undefined
  const modified =
    etag && outcome.kind === 'record' && !embeddedIn(outcome.row) ? modifiedAt(outcome.served, outcome.row) : undefined
  if (etag) headers.etag = etag
  if (modified) headers['last-modified'] = httpTime(modified)
  headers['cache-control'] = exchange.isRead ? cacheControlOf(exchange) : 'no-store'
  if (rendered.headers) Object.assign(headers, rendered.headers)
  if (rendered.stream) return { status, headers, body, stream: rendered.stream }
  // A computed value, or a related record on a page, can change while `updated_at` does not.
  const since = exchange.related || options?.computed ? undefined : modified
  if (!etag || !exchange.isRead || !isNotModified(exchange.headers, etag, since)) return { status, headers, body }
  delete headers['content-type']
  return { status: 304, headers, body: null }
}
