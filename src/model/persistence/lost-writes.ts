// Signs that a save, though it succeeds, does not store what its caller meant.
import { wrapperComplaint } from '../../conventions/recognise/record.js'
import { sameValue } from '../../definition/copy.js'
import { castOrKeep } from '../../definition/to-wire.js'
import { UsageError } from '../../errors/index.js'
import { isPlain, own, type Plain } from '../../formats/plain.js'
import { scalarText } from '../../formats/scalar.js'
import { isAttribute, storedValue } from '../record/attributes.js'
import { blankRecord } from '../record/instantiate.js'
import { classOf, setupOf } from '../record/setup.js'
import { type AnyRecord, stateOf } from '../record/state.js'
import type { Sent } from '../record/stored.js'

/** Looks at the attributes that are `undefined`, which no save sends. */
export function checkUndefined(record: AnyRecord): void {
  const { definition, settings } = setupOf(record)
  for (const [name, value] of Object.entries(record)) {
    if (value !== undefined || !isAttribute(record, name)) continue
    // A class field is defined after the constructor has set the attributes, and so erases the one of its name.
    if (stateOf(record).given?.includes(name) && Object.hasOwn(blankRecord(classOf(record)), name))
      throw new UsageError(
        `The class field ${name} erased the value that this ${definition.name} was given: write it as \`declare ${name}\``,
      )
    if ((storedValue(record, name) ?? null) === null) continue
    const message = `${name} of this ${definition.name} was set to undefined, which is not sent: null clears a value`
    settings.warn('undefined', message, definition)
  }
}

/** A value less what a server may normalise: letter case, punctuation, order, and how a number or a time is spelt. */
function gist(value: unknown): string {
  if (Array.isArray(value) || isPlain(value)) return Object.values(value).map(gist).sort().join()
  const text = scalarText(typeof value === 'boolean' ? Number(value) : value)?.trim() ?? ''
  const number = /^\d{4}-\d\d-\d\d/.test(text) ? Date.parse(text) : Number(text || Number.NaN)
  return Number.isNaN(number) ? text.toLowerCase().replace(/[^\p{L}\d]/gu, '') : String(number)
}

/** For each edited attribute that the answer has, whether it is still at its old value there. */
function keptValues(record: AnyRecord, { snapshot, data }: Sent, answer: Plain): boolean[] {
  const { shape } = setupOf(record)
  const { raw } = stateOf(record).stored
  return Object.keys(data).flatMap((wire) => {
    const name = shape.nameOf(wire, raw) ?? wire
    const before = storedValue(record, name)
    if (!Object.hasOwn(answer, wire) || gist(before) === gist(own(snapshot, name))) return []
    const after = castOrKeep(shape.mappingOf(name), answer, wire)
    // A default in a new record says nothing of whether the server read what was sent.
    if (before === undefined && gist(after) !== '' && gist(after) !== gist(own(snapshot, name))) return []
    return [before === undefined ? gist(after) === '' : sameValue(before, after)]
  })
}

/** The models whose wrapped records the server has shown that it reads. */
const understood = new WeakSet<object>()

/** Warns where the answer to a save shows that the server and the model disagree on how a record is wrapped. */
export function checkAnswer(record: AnyRecord, sent: Sent, answer: Plain, status: number): void {
  const setup = setupOf(record)
  const { definition, settings, convention } = setup
  const complaint = wrapperComplaint(setup, answer)
  if (complaint) settings.warn('wrapped answer', `In the answer to a save, ${complaint}`, definition)
  const isChosen = convention.chosen.convention || convention.chosen.root !== undefined
  // A 202 has not done the write yet.
  if (isChosen || understood.has(definition) || settings.codec.name === 'xml' || status === 202) return
  const kept = keptValues(record, sent, answer)
  if (kept.includes(false)) understood.add(definition)
  if (kept.includes(false) || kept.length === 0) return
  const message = `The server answered a save of this ${definition.name} without any of its changes. It may ignore a record that is wrapped as Rails wants it: set the convention option, such as rest or laravel, or rails if it is right`
  settings.warn('ignored write', message, definition)
}
