import { sameValue } from '../../definition/copy.js'
import { castOrKeep } from '../../definition/to-wire.js'
import type { Params } from '../../definition/types.js'
import { isPlain, own, type Plain } from '../../formats/plain.js'
import { readInteger, scalarText } from '../../formats/scalar.js'
import { decodePercent, resolveUrl, urlHeader } from '../../http/address.js'
import type { Reply } from '../../http/types.js'
import { recordIn, without } from '../query/envelope.js'
import { overlay } from '../query/finders.js'
import { reading } from '../query/request.js'
import { parentParam, prefixOf } from '../query/routes.js'
import {
  readAttribute,
  removeAttribute,
  snapshotOf,
  storedId,
  storedValue,
  writeAttribute,
} from '../record/attributes.js'
import { type Setup, setupOf } from '../record/setup.js'
import { type AnyRecord, type Source, STATE } from '../record/state.js'
import type { Nested, NestedChild, Written } from './write-body.js'

/** The id at the end of a `Location`. Only a known suffix is cut, so `v1.2` stays whole. */
function idInLocation({ definition, settings, shape }: Setup, { headers, status, url }: Reply): unknown {
  const given = urlHeader(headers, 'location')
  const location = given && resolveUrl(given, url)
  if (!location || definition.singleton) return undefined
  const [last = '', parent] = location.replace(/\?.*/s, '').split('/').slice(3).filter(Boolean).reverse()
  const suffix = [settings.options.suffix, settings.codec.suffix, '.json', '.xml'].find(
    (end) => end && last.endsWith(end),
  )
  const id = decodePercent(suffix ? last.slice(0, -suffix.length) : last)
  const collection = definition.collection.replace(/.*\//, '')
  // Only a 201 promises that it names the record; a 202 names the job that will make it.
  if (id === '' || (parent !== collection && (status !== 201 || id === collection))) return undefined
  return !shape.byName.has(definition.primaryKey) && /^[1-9]\d*$/.test(id) ? readInteger(id) : id
}

/**
 * Marks what was written as stored, with `answer` over it. An attribute that was edited since the snapshot keeps the
 * edit, and so still counts as changed. It throws before it changes anything.
 */
function settle(record: AnyRecord, { snapshot, data }: Written, answer: Plain, source: Source): void {
  const { shape } = setupOf(record)
  const state = record[STATE]
  const values = shape.read(answer)
  const now = snapshotOf(record)
  for (const [name, value] of Object.entries(values)) {
    const current = own(now, name)
    if (sameValue(current, own(snapshot, name)) && !sameValue(current, value)) writeAttribute(record, name, value)
  }
  state.stored = { raw: overlay(state.status === 'new' ? {} : state.stored.raw, data, answer), source }
  state.status = 'persisted'
}

/** The path parameters after a save, which moves the record if it changed the attribute behind one. */
function prefixAfter(record: AnyRecord, { snapshot }: Written, used: Params): Params {
  const { shape, pathParams } = setupOf(record)
  const moved = pathParams.flatMap((param) => {
    const name = shape.nameOf(param) ?? param
    const value = own(snapshot, name) ?? undefined
    const changed =
      record[STATE].status !== 'new' && value !== undefined && !sameValue(value, storedValue(record, name))
    return changed ? [[param, value]] : []
  })
  return { ...used, ...Object.fromEntries(moved) }
}

/** A new child takes its id from the one record in the parent's reply that has all its values, if there is just one. */
function settleChild(parent: AnyRecord, { record, written, key }: NestedChild, answer: Plain): void {
  const { shape, definition } = setupOf(record)
  const id = storedId(record)
  const isNew = record[STATE].status === 'new'
  const embedded = [own(answer, key)].flat().filter(isPlain)
  const matches = embedded.filter((raw) =>
    isNew
      ? Object.entries(written.data).every(([wire, value]) => scalarText(value) === scalarText(raw[wire]))
      : String(raw[shape.wireOf(definition.primaryKey)]) === String(id),
  )
  const above = { ...prefixOf(parent), [parentParam(parent, setupOf(record))]: storedId(parent) }
  const source = { prefix: { ...above, ...prefixOf(record) } }
  settle(record, written, {}, source)
  if (matches[0] && matches.length === 1) settle(record, written, matches[0], source)
}

/** Once children have been saved with it, those that a record had loaded or embedded are out of date. */
function forgetChildren(record: AnyRecord, key: string, answer: Plain): void {
  const { shape } = setupOf(record)
  const state = record[STATE]
  const { raw, source } = state.stored
  state.loaded = undefined
  if (Object.hasOwn(answer, key) || shape.byWire.has(key)) return
  removeAttribute(record, shape.nameOf(key, raw) ?? key)
  state.stored = { raw: without(raw, key), source }
}

/** `{ "status": "ok" }` speaks of the call. Taken for the record, it would be written back by the next save. */
const isReceipt = ({ definition }: Setup, { data }: Reply, answer: Plain, id: string): boolean =>
  !(isPlain(data) && Object.hasOwn(data, definition.name)) &&
  Object.keys(answer).every((key) => key !== id && /^(status|success|ok|message|code)$/.test(key))

/** Takes in the reply to a successful save. The record is persisted afterwards, even if this throws. */
export function absorb(
  record: AnyRecord,
  method: string,
  written: Written,
  nested: Nested,
  response: Reply,
  used: Params,
): void {
  const setup = setupOf(record)
  const { primaryKey } = setup.definition
  const key = setup.shape.wireOf(primaryKey)
  const { status, stored } = record[STATE]
  const source = { ...stored.source, prefix: prefixAfter(record, written, used), response, single: true }
  const located = status === 'new' ? idInLocation(setup, response) : undefined
  // A key that the client chose, such as a slug, is not replaced by the number that a Location may end in.
  const base = located === undefined || (primaryKey !== 'id' && key in written.data) ? {} : { [key]: located }
  let answer: Plain = {}
  try {
    reading(setup, method, response, () => {
      if ((response.data ?? null) !== null) answer = recordIn(setup, response)
      const isJob =
        response.status === 202 && status !== 'new' && key in answer && String(answer[key]) !== String(storedId(record))
      if (isJob || isReceipt(setup, response, answer, key)) answer = {}
      settle(record, written, (own(answer, key) ?? null) === null ? overlay(answer, base) : answer, source)
    })
  } catch (error) {
    settle(record, written, {}, source)
    const id = castOrKeep(setup.shape.mappingOf(primaryKey), overlay(base, answer), key)
    if (id !== undefined && typeof id !== 'object' && (readAttribute(record, primaryKey) ?? null) === null)
      writeAttribute(record, primaryKey, id)
    throw error
  } finally {
    for (const name of nested.keys) forgetChildren(record, name, answer)
    for (const child of nested.children) settleChild(record, child, answer)
  }
}
