import { isPlain, type Plain } from '../../formats/plain.js'
import { type Described, isBlank, isObjectOrNull, keyNamed, listNames } from './names.js'

/** Keys that hold the list in an envelope, after the model's own names. */
const LIST_KEYS = ['data', 'results', 'items', 'records', '_embedded', 'content', 'hydra:member']

/** A list, and what stood beside it. */
export type FoundList = [items: readonly unknown[], meta: Plain]

/** What stands beside one key of an envelope. */
export const besideKey = (data: Plain, key: string): Plain =>
  Object.fromEntries(Object.entries(data).filter(([name]) => name !== key))

/** Untyped XML has no lists: `<items><item/></items>` is an object with a member named after the model. */
export function namedItems({ definition }: Described, holder: unknown): FoundList | undefined {
  if (!isPlain(holder) || Object.hasOwn(holder, definition.primaryKey)) return undefined
  const key = keyNamed(holder, [definition.name], isObjectOrNull)
  return key === undefined ? undefined : [[holder[key] ?? {}].flat(), besideKey(holder, key)]
}

/** As `namedItems`, or an empty list: `<items/>`, perhaps with counts as its attributes. */
export function untypedList(model: Described, holder: unknown): FoundList | undefined {
  if (isBlank(holder)) return [[], {}]
  const isEmpty =
    isPlain(holder) &&
    !Object.hasOwn(holder, model.definition.primaryKey) &&
    Object.values(holder).every((value) => typeof value === 'string' && /^\d+$/.test(value))
  return isEmpty ? [[], holder] : namedItems(model, holder)
}

function search(model: Described, data: unknown, names: string[], isXml: boolean, depth = 0): FoundList | undefined {
  if (Array.isArray(data)) return [data, {}]
  if (!isPlain(data) || depth > 2) return undefined
  // The name of an XML root says nothing: Rails calls an empty list `nil-classes`.
  const root = isXml && depth === 0 && !('errors' in data) ? Object.keys(data).slice(0, 1) : []
  for (const name of [...names, ...root]) {
    const key = keyNamed(data, [name], (value) => isXml || isObjectOrNull(value))
    if (key === undefined) continue
    // HAL puts nothing but related records here, so a lone list is the one, whatever its name.
    const embedded = key === '_embedded' && isPlain(data[key]) ? Object.keys(data[key]) : []
    const found =
      search(model, data[key], embedded.length === 1 ? embedded : names, isXml, depth + 1) ??
      (isXml && (names.includes(name) ? untypedList : namedItems)(model, data[key]))
    if (found) return [found[0], { ...besideKey(data, key), ...found[1] }]
  }
  return undefined
}

/** The list in a decoded body. `from` is the name that it was asked for by, if any. */
export const findList = (model: Described, data: unknown, isXml: boolean, from?: string): FoundList | undefined =>
  search(model, data, [...listNames(model), ...(from ? [from] : []), ...LIST_KEYS], isXml)
