// Failures that come with a successful status, such as `200 {"ok":false}`. Keys are compared by their letters alone.
import { valueAt } from '../../definition/key-path.js'
import { isPlain, type Plain } from '../../formats/plain.js'
import { type Described, listNames, loose } from './names.js'

/** Keys whose value says whether a call worked. */
const FLAG = /^(is)?(ok|success|successful|succeeded)$/
/** Keys that say how a call ended. A job describes itself by the same ones. */
const OUTCOME = /^(stat|result|outcome|response|ack|object|code|(response)?status|(status|result)code)$/
const FAILED = /^(error|err|fail|failed|failure|nok|ko|false|invalid_request|[45]\d\d)$/i
/** Keys that hold a failure's messages or code. */
const ERROR =
  /^((is|has|validation)?errors?|err|faults?|exception|retcode|err(or)?(code|msg|messages?|description|list))$/
/** What stands under such a key where nothing has failed. */
const NO_ERROR = /^\s*(0*|2\d\d|ok|none|null|false|success|no errors?)\s*$/i
/** Keys that give a reason in words. */
const REASON = /^(messages?|(ret)?msg|reason|details?|description)$/
/** Other keys that speak of the call, and not of a record. */
const ABOUT_THE_CALL = /^(meta|body|jsonrpc|timestamp|errortype|stack(trace)?|(request|trace)id)$/
/** Keys that may stand alone around all of these. */
const WRAPPER = /^(response|json|meta|messages)$/
/** Keys by which a record is known where the model was not told of its primary key. */
const ID = /^(id|uuid|guid|pk)$/

type Sign = 'success' | 'flag' | 'outcome' | 'error'

const isEmpty = (value: unknown): boolean => typeof value === 'object' && Object.keys(value ?? {}).length === 0

const holdsMessage = (value: unknown): boolean =>
  typeof value === 'object'
    ? (value as Plain | null)?.code !== 0 && Object.values(value ?? {}).some(holdsMessage)
    : typeof value === 'string' && !NO_ERROR.test(value)

/** What one member of a body says of the call. */
function signOf(word: string, value: unknown): Sign | undefined {
  const text = typeof value === 'object' ? '' : String(value)
  if (FLAG.test(word)) return text === 'true' ? 'success' : /^(false|0)$/.test(text) ? 'flag' : undefined
  if (OUTCOME.test(word)) return /^(ok|success)$/i.test(text) ? 'success' : FAILED.test(text) ? 'outcome' : undefined
  if (!ERROR.test(word)) return undefined
  if (word.endsWith('code') && text === '0') return 'success'
  // A number under `errors` is a count.
  const isReported = typeof value === 'number' && word.endsWith('s') ? false : holdsMessage(text || value)
  return isReported ? 'error' : undefined
}

/** The part of a body that may report a failure: what its XML root or a lone wrapper holds, unless that is a record. */
export function reportIn({ definition }: Described, body: Plain, isXml: boolean): Plain {
  const [[key = '', inner] = [], ...others] = Object.entries(body)
  const isWrapper = isXml ? !ERROR.test(loose(key)) : WRAPPER.test(key) && !definition.singleton
  return isWrapper && others.length === 0 && isPlain(inner) && loose(key) !== loose(definition.name) ? inner : body
}

/**
 * Whether a successful reply's body reports a failure. It is only `'possible'` where the body could also be a record
 * that has no id. `isAttribute` names the keys that belong to the record, because they are declared or were sent.
 */
export function failureIn(
  model: Described,
  body: Plain,
  isAttribute: (key: string) => boolean,
  call: 'read' | 'save' | 'destroy',
): 'certain' | 'possible' | undefined {
  const { definition, info } = model
  const hasKey = (value: unknown): boolean => isPlain(value) && (valueAt(value, info.key) ?? null) !== null
  const dataKeys = [definition.name, ...listNames(model)]
  const members = Object.entries(body).map(([key, value]) => {
    const word = loose(key)
    const isData = dataKeys.includes(key)
    return { key, value, word, isOwn: isAttribute(key), sign: isData ? undefined : signOf(word, value) }
  })
  // So many records have a `status` that declaring one does not make `{"status":"error","message":"no"}` a record.
  const signs = members.filter(({ sign, isOwn }) => sign && (!isOwn || sign === 'outcome'))
  const has = (wanted: Sign): boolean => signs.some(({ sign }) => sign === wanted)
  if (hasKey(body) || signs.length === 0 || has('success') || members.every(({ isOwn }) => isOwn)) return undefined

  // What a record could be made of. Beside a flag or an outcome, `data` holds the failure's details.
  const content = members.filter(({ word, value, sign }) => {
    if (sign || isEmpty(value) || REASON.test(word) || ABOUT_THE_CALL.test(word)) return false
    return word === 'data' ? !has('flag') && !has('outcome') : isPlain(value) || !OUTCOME.test(word)
  })
  if (content.some(({ word }) => ID.test(word) || word === `${loose(definition.name)}id`)) return undefined
  if (signs.every(({ isOwn }) => isOwn)) return content.length === 0 ? 'possible' : undefined

  const hasReason = has('error') || members.some(({ word }) => REASON.test(word) || word === 'data')
  // With no reason given, this is a job that has failed, or the template of a record that has a flag.
  const isDescription = !hasReason && (!has('flag') || info.key in body)
  if (content.length === 0) return call === 'read' && isDescription ? undefined : 'certain'
  if (has('flag') && (hasReason || call === 'save')) return 'certain'

  const holdsRecord = content.some(({ value }) => [value].flat().some(hasKey))
  // A singleton never has an id, and errors beside a record are remarks on it.
  if (call !== 'save') return isDescription || definition.singleton || holdsRecord ? undefined : 'possible'
  const isEcho = holdsRecord || (content.some(({ isOwn }) => isOwn) && body[info.key] !== null)
  return has('error') && !isEcho ? 'certain' : 'possible'
}
