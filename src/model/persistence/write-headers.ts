import { sameValue } from '../../definition/copy.js'
import { UsageError } from '../../errors/index.js'
import { randomId } from '../../formats/random-id.js'
import type { CallOptions } from '../../http/options.js'
import { pathOf, type Route } from '../query/routes.js'
import type { DestroyOptions } from '../record/options.js'
import { setupOf } from '../record/setup.js'
import { type AnyRecord, STATE } from '../record/state.js'

/** A call's options with these headers under its own. An `undefined` among those still takes away the site's. */
export function withHeaders(options: CallOptions | undefined, added: Record<string, string>): CallOptions {
  const given = options?.headers ?? {}
  return {
    ...options,
    headers: { ...added, ...(Symbol.iterator in given ? Object.fromEntries(given as Headers) : given) },
  }
}

/** `If-Match`, where it is asked for. A write that was meant to be guarded is never sent bare. */
export function condition(
  record: AnyRecord,
  options: DestroyOptions | undefined,
  isGuarded: boolean,
): Record<string, string> {
  const { definition, settings } = setupOf(record)
  if (!(options?.ifMatch ?? settings.options.ifMatch)) return {}
  const { response, single } = record[STATE].stored.source
  const etag = single && response?.headers.get('etag')
  if (etag && !etag.startsWith('W/')) return { 'if-match': etag }
  if (isGuarded) return {}
  const cause = etag ? 'the server sends weak ones, so use lock_version' : 'reload it first'
  throw new UsageError(`ifMatch needs the strong ETag of this ${definition.name}: ${cause}`)
}

/** The same write keeps its key until it has had an answer, so that saving again after a failure cannot double it. */
export function idempotencyKey(record: AnyRecord, route: Route, data: unknown): Record<string, string> {
  const setup = setupOf(record)
  if (!setup.settings.options.idempotency) return {}
  const state = record[STATE]
  const path = pathOf(setup, route)
  const { unanswered } = state
  const key = unanswered?.path === path && sameValue(unanswered.data, data) ? unanswered.key : randomId()
  state.unanswered = { key, path, data }
  return { 'idempotency-key': key }
}
