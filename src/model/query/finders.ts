import { isReceipt, withoutRoot } from '../../conventions/recognise/record.js'
import { checkOptions } from '../../definition/option-rules.js'
import { wireValue } from '../../definition/to-wire.js'
import { DecodeError, ResourceGone, ResourceNotFound, UsageError } from '../../errors/index.js'
import type { Plain } from '../../formats/plain.js'
import { describe, isRead } from '../../http/call.js'
import { CALL_RULES, type CallOptions } from '../../http/options.js'
import type { Reply } from '../../http/types.js'
import { assignAttributes, attributesOf, mapRecords, snapshotOf } from '../record/attributes.js'
import { prefixOf, withPrefix } from '../record/identity.js'
import { blankRecord, checkedAttributes, recordsFrom, unsavedCopy } from '../record/instantiate.js'
import { keyIn, withKey } from '../record/key.js'
import type { InvokeOptions, Returns } from '../record/options.js'
import { type RecordClass, SETUP, type Setup } from '../record/setup.js'
import { type AnyRecord, type Source, stateOf } from '../record/state.js'
import { formatOf, recordOrNullIn, unlessWrapped } from './replies.js'
import { reading, request } from './request.js'
import { needsData, returned } from './returns.js'
import { collectionRoute, type Route } from './routes.js'

/** Rails' routes, and our service's, answer `/items/new` with the template of a new record. */
export const isTemplateId = (id: unknown): boolean => id === 'new'

/**
 * Warns where a record was found by a number that another of its attributes holds, as GitLab's `iid`: a write would go
 * to another record. A slug is left alone, since servers that take one take the id too.
 */
function checkKey(setup: Setup, record: AnyRecord, raw: Plain, id: unknown): void {
  const { settings, definition, info } = setup
  if (raw[info.key] === id) return
  const asked = String(id)
  if (Number(keyIn(setup, raw)) === Number(asked) || !/^\d+$/.test(asked) || record.toParam() === asked) return
  const holder = Object.keys(raw).find(
    (key) => !setup.pathParams.includes(key) && typeof raw[key] !== 'object' && String(raw[key]) === asked,
  )
  if (holder === undefined) return
  const message = `The ${definition.name} that was found by its ${holder} has another ${info.key}, which its writes will use. If the API's paths take the ${holder}, set primaryKey: '${holder}'`
  settings.warn('primaryKey', message, definition)
}

/** The record in a reply. A reply that does not repeat the id that was asked for gets it. */
export function recordOf(model: RecordClass, reply: Reply, source: Source, id?: unknown): AnyRecord {
  const setup = model[SETUP]
  const { name } = setup.definition
  const method = setup.convention.methods.show
  return reading(setup, method, reply, () => {
    const raw = recordOrNullIn(setup, reply)
    if (!raw || (isTemplateId(id) && (keyIn(setup, raw) ?? null) === null))
      throw new ResourceNotFound(...describe(setup, { method, url: reply.url }, reply, `it holds no stored ${name}`))
    const isOther = (): boolean =>
      id === undefined
        ? isReceipt(setup, reply.data, raw)
        : ![keyIn(setup, raw), raw.slug].map(String).includes(String(id))
    if (reply.status === 202 && isOther()) throw new DecodeError(`the ${name} is not ready yet: ask again later`)
    const record = recordsFrom(model, [withKey(setup, unlessWrapped(setup, raw), id)], source)[0] as AnyRecord
    if (id !== undefined) checkKey(setup, record, raw, id)
    return record
  })
}

export async function fetchRecord(
  model: RecordClass,
  route: Route,
  options: CallOptions | undefined,
  id?: unknown,
): Promise<AnyRecord> {
  const response = await request(model[SETUP], route, options, { onlyReads: true })
  return recordOf(model, response, { prefix: route.prefix, response, single: true }, id)
}

/** `null` in place of a 404 or a 410. */
export async function orNull<T>(work: Promise<T>): Promise<T | null> {
  try {
    return await work
  } catch (error) {
    if (error instanceof ResourceNotFound || error instanceof ResourceGone) return null
    throw error
  }
}

/** A new record with the server's defaults, and these attributes over them. */
export async function buildRecord(model: RecordClass, attributes: unknown, options?: CallOptions): Promise<AnyRecord> {
  checkOptions(options, CALL_RULES)
  const setup = model[SETUP]
  const given = blankRecord(model)
  assignAttributes(given, checkedAttributes(attributes))
  const template = await fetchRecord(
    model,
    collectionRoute(setup, { name: 'new' }, withPrefix(given, options?.params)),
    options,
  )
  const record = unsavedCopy(model, setup.shape.addDefaults(attributesOf(template)), stateOf(template).stored)
  // The prefix too, or the template's empty `post_id` would be sent against it.
  const prefix = Object.entries(prefixOf(record)).map(([param, value]) => [setup.shape.nameOf(param) ?? param, value])
  assignAttributes(record, { ...Object.fromEntries(prefix), ...attributesOf(given) })
  return record
}

/** Calls a custom method. `data` is a body that already has the API's names. */
export async function invoke(
  setup: Setup,
  verb: string,
  name: string,
  route: Route,
  options: (InvokeOptions & { returns?: Returns | undefined }) | undefined,
  data?: unknown,
): Promise<unknown> {
  if (!/^[a-z]+$/i.test(verb) || !name)
    throw new UsageError("invoke takes a method and a name, as in invoke('PUT', 'promote')")
  const method = verb.toUpperCase()
  const free = setup.shape.mappingOf('')
  const body = data ?? wireValue({ ...free, shape: setup.shape }, mapRecords(options?.body, snapshotOf))
  const returns = options?.returns
  const details = { body, unsafe: !isRead(method), dataIsDue: needsData(returns), isCustom: true }
  const reply = await request(setup, { ...route, method }, options, details)
  if (returns)
    return reading(setup, method, reply, () => returned(returns, reply, setup, route.prefix, { setup, name }))
  return free.cast(withoutRoot(setup, reply.data, formatOf(setup, reply), name), reply, 'data')
}
