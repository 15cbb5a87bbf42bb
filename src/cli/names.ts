import { singularize, snakeCase } from '../formats/inflection.js'

/** Globals that a class of the same name would hide from the code around it. */
const BUILT_IN = /^(Array|Boolean|Date|Error|Function|Map|Math|Number|Object|Promise|Record|RegExp|Set|String|Symbol)$/

/** Any text as a name in snake case, which is empty if the text has no letter or digit. */
export const wordsOf = (text: string): string =>
  snakeCase(text.normalize('NFC'))
    .split(/[^\p{L}\p{Mn}\p{Mc}\d]+/u)
    .filter((word) => /^[\p{L}\d]\p{ID_Continue}*$/u.test(word))
    .join('_')

export const isModelName = (name: string): boolean => /^\p{L}[\p{L}\d_-]*$/u.test(name)

/** `street_address` for `StreetAddresses` or `street-addresses`; `undefined` where the text makes no name. */
export function modelNameFrom(text: string): string | undefined {
  const name = singularize(wordsOf(text).replace(/^[\d_]+|(_\d+)+$/g, ''))
  return isModelName(name) ? name : undefined
}

export function classNameOf(name: string): string {
  const joined = name.replace(/(?:^|[_-]+)(.?)/gu, (_, letter: string) => letter.toUpperCase())
  return BUILT_IN.test(joined) ? `${joined}Model` : joined
}

/** The first candidate that is free, else the last with a number after it. */
export function firstFree(candidates: string[], isTaken: (name: string) => boolean, separator = ''): string {
  const free = candidates.find((name) => !isTaken(name))
  if (free !== undefined) return free
  let count = 2
  while (isTaken(`${candidates.at(-1)}${separator}${count}`)) count++
  return `${candidates.at(-1)}${separator}${count}`
}
