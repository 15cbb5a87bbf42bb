import { checkOptions } from '../../definition/option-rules.js'
import { ConnectionError, Errors, ResourceInvalid, UsageError } from '../../errors/index.js'
import { own } from '../../formats/plain.js'
import { isSuccess } from '../../http/call.js'
import { CALL_RULES, type CallOptions } from '../../http/options.js'
import type { Reply } from '../../http/types.js'
import { fetchRecord } from '../query/finders.js'
import { request } from '../query/request.js'
import { collectionRoute, recordRoute, withPrefix } from '../query/routes.js'
import { attributesOf, removeAttribute, snapshotOf, storedId, writeAttribute } from '../record/attributes.js'
import { DESTROY_RULES, type DestroyOptions, SAVE_RULES, type SaveOptions } from '../record/options.js'
import { classOf, setupOf } from '../record/setup.js'
import { type AnyRecord, STATE } from '../record/state.js'
import { runSteps, type Steps } from './steps.js'
import { allowedBy, errorsOf, validation } from './validation.js'
import { isLockVersion, nestedData, rooted, written } from './write-body.js'
import { condition, idempotencyKey, withHeaders } from './write-headers.js'
import { absorb } from './write-reply.js'

/** Runs steps after the record's earlier saves and destroys; at once if there are none. */
function inTurn<T>(record: AnyRecord, steps: Steps<T>): Promise<T> {
  const state = record[STATE]
  const run = (): Promise<T> => runSteps(steps)
  const result = state.turn ? state.turn.then(run) : run()
  const release = (): void => {
    if (state.turn === turn) state.turn = undefined
  }
  const turn = result.then(release, release)
  state.turn = turn
  return result
}

function onTheWire<T>(record: AnyRecord, write: Promise<T>): Promise<T> {
  record[STATE].writing = write.catch(() => {})
  return write
}

function refusal(record: AnyRecord, error: ResourceInvalid, snapshot: Record<string, unknown>): ResourceInvalid {
  const { shape } = setupOf(record)
  const errors = new Errors()
  for (const [attribute, message] of error.errors) errors.add(shape.renamePath(attribute, 'name'), message)
  // An error on `author` is mended by changing `author_id`.
  const valuesIn = (values: Record<string, unknown>, name: string): unknown[] =>
    [name, `${name}_id`, `${name}Id`].map((key) => own(values, key))
  errorsOf(record).takeFromServer(
    errors,
    (name) => valuesIn(snapshot, name),
    (name) => valuesIn(snapshotOf(record), name),
  )
  return Object.assign(error, { errors })
}

/** Sends the record, and resolves to the server's refusal if there is one. */
async function transmit(record: AnyRecord, options: SaveOptions | undefined): Promise<ResourceInvalid | undefined> {
  const setup = setupOf(record)
  const state = record[STATE]
  const isNew = state.status === 'new'
  const method = isNew ? 'POST' : setup.settings.options.update === 'patch' ? 'PATCH' : 'PUT'
  const outgoing = written(record, method === 'PATCH')
  const nested = nestedData(setup, options?.nested ?? {})
  if (method === 'PATCH' && !outgoing.changed && nested.keys.length === 0) return undefined
  const route = isNew
    ? collectionRoute(setup, withPrefix(record, options?.params))
    : recordRoute(record, options?.params)
  const body = rooted(setup, { ...outgoing.data, ...nested.data })
  const call = withHeaders(options, {
    ...(!isNew && condition(record, options, Object.keys(outgoing.data).some(isLockVersion))),
    ...idempotencyKey(record, route, body),
  })
  const known = (): string[] => [
    ...setup.shape.byWire.keys(),
    ...Object.keys(state.stored.raw),
    ...Object.keys(outgoing.data),
  ]
  const succeed = (reply: Reply): void => {
    state.unanswered = undefined
    absorb(record, method, outgoing, nested, reply, route.prefix)
  }
  let accepted: Reply | undefined
  const onAccepted = (head: Omit<Reply, 'data'>): void => {
    accepted = { ...head, data: undefined }
  }
  // Rails adds new children each time that it is sent them, even by a PUT.
  const unsafe = outgoing.adds || nested.keys.length > 0
  let reply: Reply
  try {
    reply = await request(setup, method, route, call, { body, known, onAccepted, unsafe })
  } catch (error) {
    const { status = 0, headers, url = '' } = error instanceof ConnectionError ? error : {}
    if (isSuccess(status) && headers) onAccepted({ status, headers, url })
    // The write has happened, though its reply was unreadable, cut off or given up on.
    if (accepted) succeed(accepted)
    // A server that keeps its answers by key would repeat this refusal for good.
    else if ([400, 404, 412, 422].includes(status)) state.unanswered = undefined
    if (error instanceof ResourceInvalid) return refusal(record, error, outgoing.snapshot)
    throw error
  }
  succeed(reply)
  return undefined
}

function* saving(record: AnyRecord, options: SaveOptions | undefined): Steps<ResourceInvalid | 'Create' | 'Update'> {
  const { status } = record[STATE]
  if (status === 'destroyed')
    throw new UsageError(`This ${setupOf(record).definition.name} is destroyed; save a dup() of it`)
  const kind = status === 'new' ? 'Create' : 'Update'
  const errors = errorsOf(record)
  errors.forgetServer()
  errors.clear()
  const allowed =
    (options?.validate === false || (yield* validation(record))) &&
    (yield* allowedBy(record, 'beforeSave')) &&
    (yield* allowedBy(record, `before${kind}`))
  if (!allowed) return new ResourceInvalid(errors)
  return ((yield onTheWire(record, transmit(record, options))) as ResourceInvalid | undefined) ?? kind
}

/** Saves a record, and resolves to what kept it from being saved, if anything. */
export async function save(record: AnyRecord, options?: SaveOptions): Promise<ResourceInvalid | undefined> {
  checkOptions(options, SAVE_RULES)
  const outcome = await inTurn(record, saving(record, options))
  if (outcome instanceof ResourceInvalid) return outcome
  // These run outside the turn, so that they may save again.
  await record[`after${outcome}`]()
  await record.afterSave()
  return undefined
}

function* deleting(record: AnyRecord, options: DestroyOptions | undefined): Steps<void> {
  const route = recordRoute(record, options?.params)
  const call = withHeaders(options, condition(record, options, false))
  yield onTheWire(record, request(setupOf(record), 'DELETE', route, call, { ignoresBody: true }))
  record[STATE].status = 'destroyed'
}

/** Its callbacks run outside the turn, so that `beforeDestroy` may save the record instead. */
export function* destroying(record: AnyRecord, options: DestroyOptions | undefined): Steps<boolean> {
  checkOptions(options, DESTROY_RULES)
  yield record[STATE].turn
  if ((yield record.beforeDestroy()) === false) return false
  yield inTurn(record, deleting(record, options))
  yield record.afterDestroy()
  return true
}

/** Replaces all that a record holds by what the server has. On a failure it keeps what it had. */
export async function reload(record: AnyRecord, options?: CallOptions): Promise<void> {
  checkOptions(options, CALL_RULES)
  const state = record[STATE]
  const call = withHeaders(options, setupOf(record).settings.options.cache ? { 'cache-control': 'no-cache' } : {})
  let write: unknown
  let fresh: AnyRecord
  // A reply that crossed one of the record's own writes may be older than it.
  do {
    write = state.writing
    await write
    fresh = await fetchRecord(classOf(record), recordRoute(record, options?.params), call, storedId(record))
  } while (state.writing !== write)

  const attributes = attributesOf(fresh)
  for (const name of Object.keys(attributesOf(record)))
    if (!Object.hasOwn(attributes, name)) removeAttribute(record, name)
  for (const [name, value] of Object.entries(attributes)) writeAttribute(record, name, value)
  const { raw, source } = fresh[STATE].stored
  state.stored = { raw, source: { ...source, url: state.stored.source.url } }
  state.status = 'persisted'
  state.loaded = undefined
  state.errors?.forgetServer()
  state.errors?.clear()
}
