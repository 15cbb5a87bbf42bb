import { CastError } from '../../definition/cast.js'
import { runChecks } from '../../definition/checks.js'
import { sameValue } from '../../definition/copy.js'
import { castAt } from '../../definition/shape.js'
import { wireValue } from '../../definition/to-wire.js'
import { own } from '../../formats/plain.js'
import { snapshotOf, storedValue } from '../record/attributes.js'
import { errorsOf } from '../record/record-errors.js'
import { setupOf } from '../record/setup.js'
import { type AnyRecord, type Callback, stateOf } from '../record/state.js'
import type { Steps } from './steps.js'

/** Runs a `before…` callback. A refusal that gives no reason gets one, so that a failure always has errors. */
export function* allowedBy(record: AnyRecord, callback: Callback): Steps<boolean> {
  if ((yield record[callback]()) !== false) return true
  if (record.errors.size === 0) record.errors.add('base', `Cancelled by ${callback}`)
  return false
}

function checkAttributes(record: AnyRecord): Promise<void>[] {
  const errors = errorsOf(record)
  const values = snapshotOf(record)
  const pending: Promise<void>[] = []
  for (const field of setupOf(record).shape.fields) {
    const { name, spec } = field
    const value = own(values, name)
    // A stored record may have been loaded in part, and what it lacks is not sent.
    if (spec.readonly || (value === undefined && stateOf(record).status !== 'new')) continue
    try {
      if (!sameValue(value, storedValue(record, name))) castAt(field, [wireValue(field, value)], 0, name)
      runChecks(spec, value, name, errors, pending)
    } catch (error) {
      if (!(error instanceof CastError)) throw error
      errors.add(error.path.join('.'), error.reason)
    }
  }
  return pending
}

/** Checks types, then `.check` rules, then the user's `validate`. */
export function* validation(record: AnyRecord): Steps<boolean> {
  errorsOf(record).clear()
  if (!(yield* allowedBy(record, 'beforeValidate'))) return false
  const pending = checkAttributes(record)
  if (pending.length > 0) yield Promise.all(pending)
  yield record.validate()
  yield record.afterValidate()
  return record.errors.size === 0
}
