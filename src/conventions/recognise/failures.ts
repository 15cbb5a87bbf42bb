import { hasPath, valueAt } from '../../definition/key-path.js'
import { isPlain, type Plain } from '../../formats/plain.js'
import { type Described, listNames } from './names.js'

/** Keys whose value `false` says that a call failed. */
const FLAG = /^(is_?)?(ok|success|successful|succeeded)$/i
/** Keys that say how a call ended, and the words by which they say that it failed. */
const OUTCOME = /^(stat|status|result|outcome|response_?status)$/i
const FAILED = /^(error|err|fail|failed|failure|nok|ko)$/i
/** Keys that hold a failure's messages or code. */
const ERROR = /^(err|errors?|faults?|exception|(err|error)_?(code|msg|messages?|description|list))$/i
/** Keys of a reply that speaks only of the call. */
const ABOUT_THE_CALL = /^(message|msg|code|reason|details?|description|data|meta|timestamp|(request|trace)_?id)$/i

/** Whether a value under an error's key reports one. `[]`, `0`, `false` and "ok" say that there is none. */
function isReported(key: string, value: unknown): boolean {
  if (typeof value === 'number') return /code$/i.test(key) && value !== 0 && (value < 200 || value > 299)
  if (typeof value === 'string') return !/^\s*(0*|200|ok|none|null|false|success|no errors?)\s*$/i.test(value)
  return (
    value === true || (typeof value === 'object' && Object.entries(value ?? {}).some((entry) => holdsText(...entry)))
  )
}

const holdsText = (key: string, value: unknown): boolean => value !== true && isReported(key, value)

/**
 * Whether the body of a successful reply says that the call failed. `isAttribute` names the keys that belong to the
 * record, because they are declared or were sent. A body with an id of its own is a record, whatever else it holds.
 */
export function reportsFailure(model: Described, body: Plain, isAttribute: (key: string) => boolean): boolean {
  const hasKey = (value: unknown): boolean => isPlain(value) && (valueAt(value, model.info.key) ?? null) !== null
  if (hasKey(body)) return false
  const entries = Object.entries(body)
  const own = entries.filter(([key]) => !isAttribute(key))
  if (own.some(([key, value]) => FLAG.test(key) && (value === false || value === 'false'))) return true
  const saysError = ([key, value]: [string, unknown]): boolean =>
    (ERROR.test(key) && isReported(key, value)) ||
    (OUTCOME.test(key) && typeof value === 'string' && FAILED.test(value))
  const signs = own
    .filter(saysError)
    .filter(([key]) => key !== model.definition.name && !listNames(model).includes(key))
  if (signs.length === 0 || own.some(([key, value]) => FLAG.test(key) && value === true)) return false
  const others = entries.filter(([key]) => !signs.some(([sign]) => sign === key))
  // Errors beside a record or a list are remarks on it.
  if (others.some(([, value]) => [value].flat().some(hasKey))) return false
  const isAboutCall = others.every(([key]) => [ABOUT_THE_CALL, OUTCOME, FLAG, ERROR].some((words) => words.test(key)))
  // `status: "failed"` is also how a job describes itself, and a record with no key may have an `error` of its own.
  if (signs.every(([key]) => OUTCOME.test(key))) return isAboutCall && others.length > 0
  return isAboutCall || !(model.definition.singleton || hasPath(body, model.definition.name))
}
