import type { Params } from '../../definition/types.js'
import { DecodeError } from '../../errors/index.js'
import type { Facts } from './paging-facts.js'
import { asksForSlice, type Fields, isPosition, paramKind } from './paging-params.js'

/** One page of a list, as the rules of paging see it. */
export interface PageView {
  readonly facts: Facts
  /** How many records it has. */
  readonly size: number
  /** How many records the whole list has. */
  readonly total: number | undefined
  /** No page of this query came before it. */
  readonly isFirst: boolean
  /** The parameters that it was asked for by. */
  asked(): Fields
  warn(message: string): void
}

const MEND = 'set the paginate option, to false for one page'

/** How many records the whole list has. `count` is often this page's own, so it needs a sign of paging beside it. */
export function totalOf(facts: Facts, size: number): number | undefined {
  const { total, elements, looseTotal, looseCount = -1 } = facts
  const isPaged = facts.link ?? facts.noNext ?? facts.cursor ?? facts.more
  const countsAll =
    looseCount > size ? (isPaged ?? facts.offset ?? facts.page) !== undefined : facts.noNext && !facts.link
  return total ?? elements ?? looseTotal ?? (countsAll && looseCount >= size ? looseCount : undefined)
}

/** Whether a page of `size` records says that it is not the whole list, however the rest would be asked for. */
export function goesOn(facts: Facts, size: number, total = 0): boolean {
  const { more, link, nextPage, cursor, page = 1, lastPage = 0 } = facts
  return Boolean(more || link || nextPage || (cursor && more !== false)) || total > size || page < lastPage
}

export const endedEarly = (count: number, total: number): DecodeError =>
  new DecodeError(`the list ended after ${count} of its ${total} records`)

/** The request's own parameter for a page's number or an offset, else the usual one. */
function paramFor(kind: 'page' | 'offset', asked: Fields): string {
  const names = [...asked.keys()]
  const isGrouped = names.some((name) => name.startsWith('page['))
  const own = names.find((name) => paramKind(name) === kind && isPosition(name, asked.get(name)))
  return own ?? (isGrouped ? `page[${kind === 'page' ? 'number' : kind}]` : kind)
}

/** Throws where a page says that its list goes on, and warns where it may be saying so. */
function checkEnd({ facts, size, isFirst, asked, warn }: PageView, lastPage = 0): void {
  const { more, noNext, cursor, looseCursor, looseMore, perPage = 0 } = facts
  const firm = facts.total ?? facts.elements
  const loose = facts.looseTotal ?? facts.looseCount
  const mayBeCut =
    isFirst && (lastPage > 1 || size < (firm ?? loose ?? 0) || looseCursor || looseMore) && !asksForSlice(asked(), size)
  if (more || (cursor && more !== false) || (mayBeCut && (size < (firm ?? 0) || lastPage > 1)))
    throw new DecodeError(`the list goes on, in a way that is not recognised: ${MEND}`)
  if (!mayBeCut || more === false || noNext || firm !== undefined || facts.lastPage !== undefined) return
  if (size < (loose ?? 0))
    warn(`has ${size} records, and a total or count of ${loose} beside them; if it goes on, ${MEND}`)
  else if (looseMore) warn(`has a flag beside it that calls it incomplete; if it goes on, ${MEND}`)
  else if (facts.looseTotal === undefined && size > 0 && size >= perPage)
    warn(`has a cursor beside it; if it goes on, ${MEND}`)
}

/** The next page's URL or params by the usual ways of paging, or nothing at the end. */
export function recogniseNext(view: PageView): string | Params | undefined {
  const { facts, size, total } = view
  const { link, nextPage, offset, perPage, number } = facts
  // Some APIs give a link even from the empty page after their last.
  if (link) return size === 0 && facts.more === false ? undefined : link
  const move = (kind: 'page' | 'offset', to: number): Params => ({ [paramFor(kind, view.asked())]: to })
  if (nextPage) return move('page', nextPage)
  const lastPage = facts.lastPage ?? (perPage && total && Math.ceil(total / perPage))
  if (number !== undefined && lastPage && (number === 0 || facts.elements !== undefined)) {
    // Spring's pages count from 0. A first page with another number is not Spring's.
    if (number === 0 || view.asked().has(paramFor('page', view.asked())))
      return number + 1 < lastPage || facts.more ? move('page', number + 1) : undefined
  } else if (offset !== undefined && total !== undefined) {
    if (offset + size < total) {
      if (size === 0) throw endedEarly(offset, total)
      return move('offset', offset + size)
    }
    if (!facts.more) return undefined
  } else {
    // Other pages that count from 0 are not followed, since a later one does not show that they do.
    const page = facts.page ?? number
    if (page && lastPage && page < lastPage) return move('page', page + 1)
    if (page && lastPage && !facts.more) return undefined
  }
  checkEnd(view, lastPage)
  return undefined
}
