import type { Params } from '../definition/types.js'
import { DecodeError } from '../errors/index.js'
import { scalarText } from '../formats/scalar.js'
import type { Pagination } from './convention.js'
import { endedEarly, type PageView } from './recognise/paging.js'
import type { Fields } from './recognise/paging-params.js'

/** What the `paginate` option needs to know of a page, beyond what recognition does. */
export interface WalkedPage extends PageView {
  /** How many records of the query stand before it. */
  readonly passed: number
  /** The params that the caller gave the query. */
  own(): Fields
  readonly lastId: unknown
  /** The value at a dotted path of its body. */
  valueAt(path: string): unknown
}

function nextCursor(path: string | undefined, param: string, page: WalkedPage): unknown {
  const { facts, size } = page
  if (facts.more === false || (path === undefined && size === 0)) return undefined
  const cursor = path === undefined ? page.lastId : page.valueAt(path)
  if (cursor && cursor !== '0')
    // Some APIs mark their end by an empty page that gives back the cursor that it was asked by.
    return size === 0 && scalarText(cursor) === page.asked().get(param) ? undefined : cursor
  if (path === undefined) {
    if (scalarText(cursor) === '0') return cursor
    throw new DecodeError('the last record has no id to go on from: give the paginate option a next, or set primaryKey')
  }
  if (facts.more || (cursor === undefined && (facts.cursor || facts.link)))
    throw new DecodeError(`the list goes on, but has no cursor at ${path}: check next in the paginate option`)
  return undefined
}

/** The params that change for the next page, as the `paginate` option states them, or nothing at the end. */
export function statedNext(paginate: Pagination, page: WalkedPage): Params | undefined {
  const { by, param = by } = paginate
  const { facts, size, passed, total = (facts.looseCount ?? 0) > size ? facts.looseCount : undefined } = page
  if (paginate.by === 'cursor') {
    const cursor = nextCursor(paginate.next, param, page)
    return cursor === undefined ? undefined : { [param]: cursor }
  }
  const first = paginate.by === 'page' ? (paginate.first ?? 1) : 0
  const at = Number(page.asked().get(param) || first)
  if (!Number.isSafeInteger(at)) throw new DecodeError(`the paginate option counts by ${param}, which is not a number`)
  // No earlier page is shorter than this one, so this never counts too many.
  const before = by === 'offset' ? at : Math.max(passed, (at - first) * size)
  const pagesLeft = by === 'page' && facts.lastPage !== undefined ? facts.lastPage - (at - first + 1) : 1
  if (facts.more === false || (!facts.more && (pagesLeft <= 0 || before + size >= (total ?? Number.NaN))))
    return undefined
  if (size > 0) return { [param]: at + (by === 'page' ? 1 : size) }
  // An empty page is too early only where it is known how many records came before it.
  if (total !== undefined && before < total && (by === 'offset' || Number(page.own().get(param) || first) === first))
    throw endedEarly(before, total)
  return undefined
}
