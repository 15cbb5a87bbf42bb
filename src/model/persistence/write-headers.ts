import { sameValue } from '../../definition/copy.js'
import { UsageError } from '../../errors/index.js'
import { randomId } from '../../formats/random-id.js'
import type { CallOptions } from '../../http/options.js'
import { pathOf, type Route } from '../query/routes.js'
import type { DestroyOptions } from '../record/options.js'
import { setUnanswered } from '../record/pending-writes.js'
import { setupOf } from '../record/setup.js'
import { type AnyRecord, stateOf } from '../record/state.js'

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
  const { definition, settings, convention } = setupOf(record)
  const isAsked = options?.ifMatch ?? settings.options.ifMatch
  if (isAsked === false) return {}
  const { raw, source } = stateOf(record).stored
  const header = (source.single && source.response?.headers.get('etag')) || undefined
  const strong = isAsked && !header?.startsWith('W/') ? header : undefined
  const etag = convention.etagOf ? convention.etagOf({ data: raw, header, isAsked: isAsked ?? false }) : strong
  if (etag) return { 'if-match': etag }
  if (isGuarded || !isAsked) return {}
  const cause = header ? 'the server sends weak ones, so use lock_version' : 'reload it first'
  throw new UsageError(`ifMatch needs the strong ETag of this ${definition.name}: ${cause}`)
}

/** The same write keeps its key until it has had an answer, so that saving again after a failure cannot double it. */
export function idempotencyKey(record: AnyRecord, route: Route, data: unknown): Record<string, string> {
  const setup = setupOf(record)
  if (!setup.settings.options.idempotency) return {}
  const path = pathOf(setup, route)
  const { unanswered } = stateOf(record)
  const key = unanswered?.path === path && sameValue(unanswered.data, data) ? unanswered.key : randomId()
  setUnanswered(record, { key, path, data })
  return { 'idempotency-key': key }
}
