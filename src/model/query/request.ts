import { messagesIn, type SavedRecord, validationErrors } from '../../conventions/invalid.js'
import { failureIn, reportIn } from '../../conventions/recognise/failures.js'
import { valueAt } from '../../definition/key-path.js'
import { DecodeError, ResourceInvalid } from '../../errors/index.js'
import { isPlain } from '../../formats/plain.js'
import { describe, isRead } from '../../http/call.js'
import type { CallOptions } from '../../http/options.js'
import { type RequestSpec, send } from '../../http/send.js'
import type { Diagnose } from '../../http/status-error.js'
import type { Reply } from '../../http/types.js'
import type { Setup } from '../record/setup.js'
import { conventionHint, noteSuccess } from './convention-hint.js'
import { writesOf } from './page-writes.js'
import { formatOf } from './replies.js'
import type { Route } from './routes.js'

/** What a model's call adds to its route. */
export interface RequestDetails extends Partial<RequestSpec> {
  /** Describes the record, where the call is a save. */
  saved?: () => SavedRecord
  /** The reply is a custom method's, whose body may say anything. */
  isCustom?: boolean
}

const DECLARE = 'if that is a record, declare its attributes'

/** The body of a success that reports a failure, as `{"ok":false}` does. Where it may be a record, this only warns. */
function failureBody(
  setup: Setup,
  { method, target }: Route,
  reply: Reply,
  details?: RequestDetails,
): object | undefined {
  const { settings, shape, convention, definition } = setup
  const { data } = reply
  if (!isPlain(data) || (valueAt(data, setup.info.key) ?? convention.urlOf?.(data) ?? null) !== null) return undefined
  const saved = details?.saved?.()
  const body = reportIn(setup, data, formatOf(setup, reply) === 'xml')
  // A key that the path or the envelope names is what was asked for, as in `/builds/errors`.
  const asked = `${target}/${typeof convention.envelope === 'string' ? convention.envelope : ''}`.split(/[/.?]/)
  const isAttribute = (key: string): boolean =>
    shape.byWire.has(key) || saved?.attributes.includes(key) || asked.includes(key)
  const call = saved ? 'save' : isRead(method) || details?.onlyReads ? 'read' : 'destroy'
  const failure = failureIn(setup, body, isAttribute, call)
  // A record that has been given a `Location` exists, and sending it again would make a second one.
  if (failure === 'certain' && !(reply.status === 201 && reply.headers.has('location'))) return body
  if (failure)
    settings.warn('failure', `A ${reply.status} for ${definition.name} may report a failure; ${DECLARE}`, definition)
  return undefined
}

/** The error for such a body. */
async function reportedFailure(
  { settings, convention }: Setup,
  method: string,
  reply: Reply,
  body: object,
  saved: SavedRecord | undefined,
): Promise<Error> {
  const { errors } = await messagesIn(convention, body, saved?.attributes)
  const what = `its body reports a failure: ${errors.fullMessages.slice(0, 10).join(', ')}`
  const advice = saved ? '' : `; ${DECLARE}`
  const [message, facts] = describe({ settings }, { method, url: reply.url }, reply, what + advice, {
    body: reply.data,
  })
  return saved ? new ResourceInvalid(errors, { ...facts, message }) : new DecodeError(message, facts)
}

/** Sends a model's call. The route already holds the call's params. */
export async function request(
  setup: Setup,
  route: Route,
  options: CallOptions | undefined,
  details?: RequestDetails,
): Promise<Reply> {
  const { method, target, params, used, linked } = route
  const isSave = details?.saved !== undefined
  const hintFor = (status: number): string | undefined => (linked ? undefined : conventionHint(setup, status, isSave))
  const diagnose: Diagnose = async (status, body) => {
    const errors = await validationErrors(setup.convention, status, body, details?.saved?.())
    return { errors, hint: isSave && errors ? undefined : hintFor(status) }
  }
  const spec = {
    method,
    target,
    params,
    used,
    linked,
    options,
    dataIsDue: true,
    diagnose,
    redirectHint: hintFor,
    ...details,
  }
  const changesRecord = !isRead(method) && !details?.onlyReads && (linked || route.id !== undefined)
  const sending = send(setup.settings, spec)
  const reply = await (changesRecord ? writesOf(setup).track(route.id, sending) : sending)
  const failure = details?.isCustom ? undefined : failureBody(setup, route, reply, details)
  if (failure) throw await reportedFailure(setup, method, reply, failure, details?.saved?.())
  noteSuccess(setup.settings, isSave)
  return reply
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
