import { checkOptions } from '../../definition/option-rules.js'
import type { Field } from '../../definition/shape.js'
import { ConnectionError, ResourceInvalid, UsageError } from '../../errors/index.js'
import { own, type Plain } from '../../formats/plain.js'
import { isSuccess } from '../../http/call.js'
import type { Reply } from '../../http/types.js'
import { request } from '../query/request.js'
import { collectionRoute, recordParams, recordRoute } from '../query/routes.js'
import { readAttribute, snapshotOf } from '../record/attributes.js'
import { takeEmbeddedEdits } from '../record/embedded.js'
import { SAVE_RULES, type SaveOptions } from '../record/options.js'
import { inTurn, setUnanswered, trackWrite } from '../record/pending-writes.js'
import { errorsOf } from '../record/record-errors.js'
import { setupOf } from '../record/setup.js'
import { type AnyRecord, stateOf } from '../record/state.js'
import { checkUndefined } from './lost-writes.js'
import { runSteps, type Steps } from './steps.js'
import { allowedBy, validation } from './validation.js'
import { bodyOf, isLockVersion, nestedData, written } from './write-body.js'
import { condition, idempotencyKey, withHeaders } from './write-headers.js'
import { applyReply } from './write-reply.js'

/** Statuses, beside "invalid", which say for certain that a write did not happen. */
const REFUSED = [400, 404, 412]

/** Statuses by which a server or a gateway says that a route lacks a verb, or wants another kind of body with it. */
const NO_SUCH_VERB = [400, 403, 404, 405, 415, 501]

/** Puts a server's validation messages on the record, by the names in code. */
function takeErrors(record: AnyRecord, error: ResourceInvalid, snapshot: Plain): ResourceInvalid {
  const { shape } = setupOf(record)
  const errors = error.errors.mapped(({ attribute }) => ({ attribute: shape.renamePath(attribute, 'name') }))
  // An error on `author` is mended by changing `author_id`.
  const valuesIn = (values: Plain, name: string): unknown[] =>
    [name, `${name}_id`, `${name}Id`].map((key) => own(values, key))
  errorsOf(record).takeFromServer(
    errors,
    (name) => valuesIn(snapshot, name),
    (name) => valuesIn(snapshotOf(record), name),
  )
  return Object.assign(error, { errors })
}

/** Sends the record, by `method` if it is not the route's own, and resolves to the server's refusal if there is one. */
async function transmit(
  record: AnyRecord,
  options: SaveOptions | undefined,
  method?: string,
): Promise<ResourceInvalid | undefined> {
  const setup = setupOf(record)
  const { convention, shape } = setup
  const { status, stored } = stateOf(record)
  const isNew = status === 'new'
  // A callback may have edited an embedded child.
  takeEmbeddedEdits(record, Object.keys(options?.nested ?? {}))
  const outgoing = written(record, !isNew && convention.sendsChanges)
  const nested = nestedData(setup, options?.nested ?? {})
  if (convention.sendsChanges && !outgoing.changed && nested.keys.length === 0) return undefined
  const route = isNew
    ? collectionRoute(setup, 'create', recordParams(record, 'create', options?.params))
    : { ...recordRoute(record, 'update', options?.params), ...(method && { method }) }
  const data = { ...outgoing.data, ...nested.data }
  const body = bodyOf(record, data)
  const call = withHeaders(options, {
    ...(!isNew && condition(record, options, Object.keys(outgoing.data).some(isLockVersion))),
    ...idempotencyKey(record, route, body),
  })
  const saved = () => ({ attributes: [...shape.byWire.keys(), ...Object.keys(stored.raw), ...Object.keys(data)] })
  const succeed = (reply: Reply): void => {
    setUnanswered(record, undefined)
    applyReply(record, route, outgoing, nested, reply)
  }
  let accepted: Reply | undefined
  const onAccepted = (head: Omit<Reply, 'data'>): void => {
    accepted = { ...head, data: undefined }
  }
  // A server adds new children each time that it is sent them, whatever the verb.
  const unsafe = outgoing.adds || nested.keys.length > 0
  let reply: Reply
  try {
    reply = await request(setup, route, call, { body, saved, onAccepted, unsafe, idempotent: method !== undefined })
  } catch (error) {
    const { status = 0, headers, url = '' } = error instanceof ConnectionError ? error : {}
    // The status says that the write happened, and the body that it did not.
    if (error instanceof ResourceInvalid && isSuccess(status)) {
      setUnanswered(record, undefined)
      return takeErrors(record, error, outgoing.snapshot)
    }
    if (isSuccess(status) && headers) onAccepted({ status, headers, url })
    // The write has happened, though its reply was unreadable, cut off or given up on.
    if (accepted) succeed(accepted)
    // A server that keeps its answers by key would repeat this refusal for good.
    else if (REFUSED.includes(status) || error instanceof ResourceInvalid) setUnanswered(record, undefined)
    if (error instanceof ResourceInvalid && convention.invalid.includes(status))
      return takeErrors(record, error, outgoing.snapshot)
    throw error
  }
  succeed(reply)
  return undefined
}

/** Whether a record was stated in code with fewer attributes than its model can write. */
function isPart(record: AnyRecord): boolean {
  const isLacking = ({ name, spec }: Field): boolean =>
    !(spec.readonly || spec.writeonly || spec.createOnly) && readAttribute(record, name) === undefined
  return stateOf(record).stored.source.isStated === true && setupOf(record).shape.fields.some(isLacking)
}

/** A verb that replaces the whole record would wipe what a part of it leaves out, so a part goes by one that does not. */
async function write(record: AnyRecord, options: SaveOptions | undefined): Promise<ResourceInvalid | undefined> {
  const { partMethod } = setupOf(record).convention
  try {
    if (partMethod && isPart(record)) return await transmit(record, options, partMethod)
  } catch (error) {
    if (!(error instanceof ConnectionError && NO_SUCH_VERB.includes(error.status ?? 0))) throw error
    setUnanswered(record, undefined)
  }
  return transmit(record, options)
}

function* saving(record: AnyRecord, options: SaveOptions | undefined): Steps<ResourceInvalid | 'Create' | 'Update'> {
  const { status } = stateOf(record)
  if (status === 'destroyed')
    throw new UsageError(`This ${setupOf(record).definition.name} is destroyed; save a dup() of it`)
  const kind = status === 'new' ? 'Create' : 'Update'
  const errors = errorsOf(record)
  checkUndefined(record)
  takeEmbeddedEdits(record, Object.keys(options?.nested ?? {}))
  errors.forgetServer()
  errors.clear()
  const allowed =
    (options?.validate === false || (yield* validation(record))) &&
    (yield* allowedBy(record, 'beforeSave')) &&
    (yield* allowedBy(record, `before${kind}`))
  if (!allowed) return new ResourceInvalid(errors)
  return ((yield trackWrite(record, write(record, options))) as ResourceInvalid | undefined) ?? kind
}

/** Saves a record, and resolves to what kept it from being saved, if anything. */
export async function save(record: AnyRecord, options?: SaveOptions): Promise<ResourceInvalid | undefined> {
  checkOptions(options, SAVE_RULES)
  const outcome = await inTurn(record, () => runSteps(saving(record, options)))
  if (outcome instanceof ResourceInvalid) return outcome
  // The later callbacks run outside the turn, so that they may save again.
  await record[`after${outcome}`]()
  await record.afterSave()
  return undefined
}
