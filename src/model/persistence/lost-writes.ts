// Signs that a save, though it succeeds, does not store what its caller meant.
import { wrapperComplaint } from '../../conventions/recognise/record.js'
import { sameValue } from '../../definition/copy.js'
import { castOrKeep } from '../../definition/to-wire.js'
import { UsageError } from '../../errors/index.js'
import { own, type Plain } from '../../formats/plain.js'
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

/** Whether the server answered with every edited attribute at its old value, as it does when it ignores a wrapper. */
function isIgnored(record: AnyRecord, { snapshot, data }: Sent, answer: Plain): boolean {
  const { shape } = setupOf(record)
  const { raw } = stateOf(record).stored
  const isNew = stateOf(record).status === 'new'
  const loose = (value: unknown): string =>
    String(value ?? '')
      .trim()
      .toLowerCase()
  const edits = Object.keys(data).flatMap((wire) => {
    const name = shape.nameOf(wire, raw) ?? wire
    const [before, sent] = [storedValue(record, name), own(snapshot, name)]
    // A server may trim a value, or store a blank as null, and so end where it began.
    const isEdit = typeof sent === 'object' && sent !== null ? !sameValue(before, sent) : loose(before) !== loose(sent)
    return isEdit && Object.hasOwn(answer, wire) ? [[before, castOrKeep(shape.mappingOf(name), answer, wire)]] : []
  })
  return edits.length > 0 && edits.every(([before, after]) => (isNew ? loose(after) === '' : sameValue(before, after)))
}

/** Warns where the answer to a save shows that the server and the model disagree on how a record is wrapped. */
export function checkAnswer(record: AnyRecord, sent: Sent, answer: Plain): void {
  const setup = setupOf(record)
  const { definition, settings, convention } = setup
  const complaint = wrapperComplaint(setup, answer)
  if (complaint) settings.warn('wrapped answer', `In the answer to a save, ${complaint}`, definition)
  const isChosen = convention.chosen.convention || convention.chosen.root !== undefined
  if (isChosen || settings.codec.name === 'xml' || !isIgnored(record, sent, answer)) return
  const message = `The server answered a save of this ${definition.name} without any of its changes. It may ignore a record that is wrapped as Rails wants it: set the convention option, such as rest or laravel`
  settings.warn('ignored write', message, definition)
}
