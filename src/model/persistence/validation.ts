import { sameValue } from '../../definition/copy.js'
import { Validator } from '../../definition/validator.js'
import { own } from '../../formats/plain.js'
import { snapshotOf, storedValue } from '../record/attributes.js'
import { errorsOf } from '../record/record-errors.js'
import { runCallback } from '../record/running-callbacks.js'
import { setupOf } from '../record/setup.js'
import { type AnyRecord, type Callback, stateOf } from '../record/state.js'
import type { Steps } from './steps.js'

/** Runs a `before…` callback. A refusal that gives no reason gets one, so that a failure always has errors. */
export function* allowedBy(record: AnyRecord, callback: Callback): Steps<boolean> {
  if ((yield runCallback(record, callback)) !== false) return true
  if (record.errors.size === 0) record.errors.add('base', `Cancelled by ${callback}`)
  return false
}

function checkAttributes(record: AnyRecord): Promise<void>[] {
  const errors = errorsOf(record)
  const values = snapshotOf(record)
  const validator = new Validator(errors, 'client')
  for (const field of setupOf(record).shape.fields) {
    const { name, spec } = field
    const value = own(values, name)
    // A stored record may have been loaded in part, and what it lacks is not sent.
    if (spec.readonly || ((value === undefined || spec.createOnly) && stateOf(record).status !== 'new')) continue
    const isUnchanged = value === undefined || sameValue(value, storedValue(record, name))
    if (isUnchanged || validator.fits(field, value, name)) validator.check(field, value, name)
  }
  return validator.pending
}

/** Checks types, then `.check` rules, then the user's `validate`. */
export function* validation(record: AnyRecord): Steps<boolean> {
  errorsOf(record).clear()
  if (!(yield* allowedBy(record, 'beforeValidate'))) return false
  const pending = checkAttributes(record)
  if (pending.length > 0) yield Promise.all(pending)
  yield runCallback(record, 'validate')
  yield runCallback(record, 'afterValidate')
  return record.errors.size === 0
}
