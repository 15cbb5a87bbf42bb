import { type SavedRecord, validationErrors } from '../../conventions/invalid.js'
import { DecodeError } from '../../errors/index.js'
import { describe } from '../../http/call.js'
import type { CallOptions } from '../../http/options.js'
import { type RequestSpec, send } from '../../http/send.js'
import type { Diagnose } from '../../http/status-error.js'
import type { Reply } from '../../http/types.js'
import type { Setup } from '../record/setup.js'
import type { Route } from './routes.js'

/** What a model's call adds to its route. */
export interface RequestDetails extends Partial<RequestSpec> {
  /** Describes the record, where the call is a save. */
  saved?: () => SavedRecord
}

/** Sends a model's call. The route already holds the call's params. */
export function request(
  { settings, convention }: Setup,
  { method, target, params, used, linked }: Route,
  options: CallOptions | undefined,
  details?: RequestDetails,
): Promise<Reply> {
  const diagnose: Diagnose = (status, body) => ({
    errors: validationErrors(convention, status, body, details?.saved?.()),
  })
  return send(settings, { method, target, params, used, linked, options, dataIsDue: true, diagnose, ...details })
}

/** Runs work on a reply's data, and adds the exchange to a `DecodeError` that it throws. */
export function reading<T>(
  { settings }: Pick<Setup, 'settings'>,
  method: string,
  reply: Reply | undefined,
  work: () => T,
): T {
  try {
    return work()
  } catch (error) {
    if (!reply || !(error instanceof DecodeError) || error.url) throw error
    const details = { body: reply.data, cause: error.cause }
    throw new DecodeError(...describe({ settings }, { method, url: reply.url }, reply, error.message, details))
  }
}
