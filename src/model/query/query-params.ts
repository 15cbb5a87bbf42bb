import { wordsOf } from '../../conventions/recognise/paging-params.js'
import { copyValue } from '../../definition/copy.js'
import type { Shape } from '../../definition/shape.js'
import type { Params } from '../../definition/types.js'
import { isPlain, mapValues, own, type Plain, put } from '../../formats/plain.js'
import { isSet } from '../../formats/realm.js'

/** Params that shape the reply, and filter nothing. */
const SHAPING = /^(includes?|expand|embed|populate|with|fields?|select|columns|sort(_?by)?|order(_?by|ing)?|group_by)$/
/** Words of a filter that an empty list leaves wide open. */
const EXCLUDING = /(^|_)(not|notin|nin|ne|neq|none|all|exclud(e[ds]?|ing)|except|without|omit|skip|ignore)(_|$)/

const isEmptyList = (value: unknown): boolean =>
  (Array.isArray(value) || isSet(value)) && [...value].every((item) => item === undefined)

const hasEmptyList = (value: unknown): boolean =>
  isEmptyList(value) || (isPlain(value) && Object.values(value).some(hasEmptyList))

/**
 * The params less their empty lists, or `null` where one is a list of wanted values. Such a filter matches nothing,
 * where a server would most likely match everything.
 */
export function withoutEmptyLists(shape: Shape, params: Params, depth = 0, isOpen = false): Params | null {
  if (!hasEmptyList(params)) return params
  const kept: Plain = {}
  for (const [name, value] of Object.entries(params)) {
    const words = shape.byName.has(name) ? '' : wordsOf(name.replace('!', '_not'))
    const opens =
      isOpen || EXCLUDING.test(words) || (depth === 0 && SHAPING.test(wordsOf(words && name.replace(/\[.*/, ''))))
    if (isEmptyList(value)) {
      if (!opens) return null
    } else if (isPlain(value) && hasEmptyList(value)) {
      const inner = withoutEmptyLists(shape, value, depth + 1, opens)
      if (!inner) return null
      if (Object.keys(inner).length > 0) put(kept, name, inner)
    } else put(kept, name, value)
  }
  return kept
}

/** Params with others over them, joined at every depth. */
export function mergeParams(base: Params, added: Params): Params {
  const merged = mapValues(added, (value, name) => {
    const before = own(base, name)
    return isPlain(before) && isPlain(value) ? mergeParams(before, value) : copyValue(value)
  })
  return {
    ...base,
    ...Object.fromEntries(Object.entries(merged).filter(([name, v]) => v !== undefined || !(name in base))),
  }
}
