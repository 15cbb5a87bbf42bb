import { isReceipt } from '../../conventions/recognise/record.js'
import { sameValue } from '../../definition/copy.js'
import { hasPath, valueAt } from '../../definition/key-path.js'
import { lastStep } from '../../definition/path.js'
import type { Params } from '../../definition/types.js'
import { overlay } from '../../formats/overlay.js'
import { isPlain, own, type Plain } from '../../formats/plain.js'
import { scalarText } from '../../formats/scalar.js'
import { resolveUrl, urlHeader } from '../../http/address.js'
import type { Reply } from '../../http/types.js'
import { adapted, recordOrNullIn } from '../query/replies.js'
import { reading } from '../query/request.js'
import type { Route } from '../query/routes.js'
import { readKey, storedId, storedValue, writeKey } from '../record/attributes.js'
import { idFromStep, stepsFromEnd } from '../record/hyperlinks.js'
import { parentParam, prefixOf } from '../record/identity.js'
import { keyIn, keySteps, withKey } from '../record/key.js'
import { forgetLoaded } from '../record/loaded.js'
import { type Setup, setupOf } from '../record/setup.js'
import { type AnyRecord, stateOf } from '../record/state.js'
import { forgetEmbedded, markSaved } from '../record/stored.js'
import { checkAnswer } from './lost-writes.js'
import type { Nested, NestedChild, Written } from './write-body.js'

/** The steps of the path that a reply's `Location` names, the last one first. */
function locationSteps(setup: Setup, { headers, url }: Reply): string[] {
  const given = urlHeader(headers, 'location') ?? urlHeader(headers, 'operation-location')
  const location = given && resolveUrl(given, url)
  return location ? stepsFromEnd(setup, location) : []
}

/** The id at the end of a `Location`. */
function idInLocation(setup: Setup, reply: Reply): unknown {
  const { definition, convention } = setup
  const [id = '', parent] = locationSteps(setup, reply)
  const collection = lastStep(definition.collection)
  if (id === '' || definition.singleton) return undefined
  if (convention.keyInPath && id.startsWith(collection)) return convention.keyInPath(id)
  // Only a 201 promises that it names the record; a 202 names the job that will make it.
  return parent === collection || (reply.status === 201 && id !== collection) ? idFromStep(setup, id) : undefined
}

/** Where a 202 says what its id belongs to. */
const JOB_HEADERS = ['location', 'operation-location', 'content-location']
const JOB_LINKS = ['url', 'href', 'self', 'status_url', 'links.self', '_links.self.href']

/** Whether an answer describes the job that will do the write, and not the record. */
function isJob(record: AnyRecord, reply: Reply, answer: Plain): boolean {
  const setup = setupOf(record)
  if (reply.status !== 202 || !hasPath(answer, setup.info.key)) return false
  const id = String(valueAt(answer, setup.info.key))
  if (stateOf(record).status !== 'new') return id !== String(storedId(record))
  const { headers } = reply
  const links = [...JOB_HEADERS.map((name) => headers.get(name)), ...JOB_LINKS.map((key) => valueAt(answer, key))]
  const named = links.map((link) => String(link).split(/[/.?&=]/)).filter((steps) => steps.includes(id))
  const collection = lastStep(setup.definition.collection)
  return named.length > 0 && !named.some((steps) => steps[steps.lastIndexOf(id) - 1] === collection)
}

/** Whether a body is empty, or says no more than `{"ok":true}`. A save's may, though the API's reads have an envelope. */
function holdsNoRecord(setup: Setup, data: unknown): boolean {
  if (!isPlain(data)) return (data ?? null) === null
  return isReceipt(setup, data, data) && Object.values(data).every((value) => value === true)
}

/** The path parameters after a save, which moves the record if it changed the attribute behind one. */
function prefixAfter(record: AnyRecord, { snapshot }: Written, used: Params): Params {
  const { shape, pathParams } = setupOf(record)
  const moved = pathParams.flatMap((param) => {
    const name = shape.nameOf(param) ?? param
    const value = own(snapshot, name) ?? undefined
    const changed =
      stateOf(record).status !== 'new' && value !== undefined && !sameValue(value, storedValue(record, name))
    return changed ? [[param, value]] : []
  })
  return { ...used, ...Object.fromEntries(moved) }
}

/** A new child takes its id from the one record in the parent's reply that has all its values, if there is just one. */
function markChildSaved(parent: AnyRecord, { record, written, key }: NestedChild, answer: Plain): void {
  const { info } = setupOf(record)
  const id = storedId(record)
  const isNew = stateOf(record).status === 'new'
  const embedded = [own(answer, key)]
    .flat()
    .filter(isPlain)
    .map((raw) => adapted(setupOf(record), raw))
  const matches = embedded.filter((raw) =>
    isNew
      ? Object.entries(written.data).every(([wire, value]) => scalarText(value) === scalarText(raw[wire]))
      : String(valueAt(raw, info.key)) === String(id),
  )
  const above = { ...prefixOf(parent), [parentParam(parent, setupOf(record))]: storedId(parent) }
  const source = { prefix: { ...above, ...prefixOf(record) } }
  markSaved(record, written, {}, source)
  if (matches[0] && matches.length === 1) markSaved(record, written, matches[0], source)
}

/** Takes in the reply to a successful save. The record is persisted afterwards, even if this throws. */
export function applyReply(record: AnyRecord, route: Route, written: Written, nested: Nested, response: Reply): void {
  const setup = setupOf(record)
  const { primaryKey } = setup.definition
  const { key } = setup.info
  const { status, stored } = stateOf(record)
  const source = { ...stored.source, prefix: prefixAfter(record, written, route.prefix), response, single: true }
  const located = status === 'new' ? idInLocation(setup, response) : undefined
  // A key that the client chose, such as a slug, is not replaced by the number that a Location may end in.
  const locatedId = primaryKey !== 'id' && hasPath(written.data, key) ? undefined : located
  let answer: Plain = {}
  try {
    reading(setup, route.method, response, () => {
      if (!holdsNoRecord(setup, response.data)) answer = recordOrNullIn(setup, response) ?? {}
      if (isJob(record, response, answer) || isReceipt(setup, response.data, answer)) answer = {}
      checkAnswer(record, written, answer, response.status)
      // A key inside an object is added to the object that was sent, where the answer has none.
      const [head = key] = keySteps(setup, 'wire', written.data)
      const sent = locatedId !== undefined && head !== key && head in written.data ? { [head]: written.data[head] } : {}
      markSaved(record, written, withKey(setup, head in sent ? overlay(sent, answer) : answer, locatedId), source)
    })
  } catch (error) {
    markSaved(record, written, {}, source)
    const id = keyIn(setup, withKey(setup, answer, locatedId))
    if (id !== undefined && typeof id !== 'object' && (readKey(record) ?? null) === null) writeKey(record, id)
    throw error
  } finally {
    // Children that the record had loaded or embedded are out of date once others have been saved with it.
    if (nested.keys.length > 0) forgetLoaded(record)
    for (const name of nested.keys)
      if (!Object.hasOwn(answer, name) && !setup.shape.byWire.has(name)) forgetEmbedded(record, name)
    for (const child of nested.children) markChildSaved(record, child, answer)
  }
}
