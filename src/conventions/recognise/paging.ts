import type { Params } from '../../definition/types.js'
import { DecodeError } from '../../errors/index.js'
import { snakeCase } from '../../formats/inflection.js'
import { linkTarget } from '../../formats/link-header.js'
import { isPlain, type Plain } from '../../formats/plain.js'
import { urlHeader } from '../../http/address.js'
import type { Reply } from '../../http/types.js'
import { hrefIn } from './links.js'

/** What a page says about the rest of its list. */
export interface Paging {
  total: number | undefined
  /** Set where the list is paged by position, which shifts when records come or go. */
  offset: number | undefined
  /** The next page's URL or params, or nothing at the end. It throws where there is more and no known way to it. */
  next(): string | Params | undefined
}

const count = (value: unknown): number | undefined => (/^\d+$/.test(String(value)) ? Number(value) : undefined)
const isUrl = (value: unknown): value is string =>
  typeof value === 'string' && /^(https?:\/\/|\.{0,2}\/|[\w./-]*\?)/i.test(value)

type Fact = [name: string, value: unknown]

/** The envelope's keys in snake case, with those of its usual sub-objects brought to the top. */
function factsOf(meta: Plain): Fact[] {
  const entries = Object.entries(meta).map(([key, value]): Fact => [snakeCase(key), value])
  const isGroup = /^(_?meta|\w*metadata|paging|pagination|page_info)$/
  return [...entries, ...entries.flatMap(([key, value]) => (isGroup.test(key) && isPlain(value) ? factsOf(value) : []))]
}

/** Recognises the usual ways of paging. `size` is the number of records on this page. */
export function pagingOf({ headers, url }: Reply, meta: Plain, size: number, isFirst: boolean): Paging {
  const facts = new Map(factsOf(meta))
  const fact = (...names: string[]): unknown =>
    names.map((name) => facts.get(name)).find((v) => v !== undefined && v !== null && v !== '')
  const stated = count(
    fact('total_count', 'total_entries', 'total_items', 'total_records', 'total_results', 'total_elements') ??
      headers.get('x-total-count') ??
      headers.get('x-total') ??
      /^(?!bytes).*\/(\d+)$/.exec(headers.get('content-range') ?? '')?.[1],
  )
  // `total` and `count` may mean other things, so they alone never say that records are missing.
  const countsAll = facts.has('next') || (facts.has('limit') && facts.has('offset') && size < Number(fact('count')))
  const total = stated ?? count(fact('total') ?? (countsAll ? fact('count') : undefined))
  const named = fact(
    'next',
    'next_page',
    'next_url',
    'next_page_url',
    'next_page_uri',
    'next_records_url',
    'next_link',
    '@odata.next_link',
  )
  const link =
    linkTarget(urlHeader(headers, 'link'), 'next') ??
    hrefIn(facts.get('links'), 'next') ??
    hrefIn(facts.get('_links'), 'next') ??
    [named, hrefIn({ named: isPlain(named) && named }, 'named'), headers.get('x-next-page')].find(isUrl)
  const page = count(fact('next_page') ?? headers.get('x-next-page'))
  const offset = link || page || total === undefined ? undefined : count(fact('offset'))

  const next = (): string | Params | undefined => {
    if (link) return link
    if (page) return { page }
    if (offset !== undefined && total !== undefined) {
      if (offset + size >= total) return undefined
      if (size === 0) throw new DecodeError(`the list ended after ${offset} of its ${total} records`)
      return { offset: offset + size }
    }
    const current = count(fact('current_page', 'page'))
    const perPage = count(fact('per_page', 'page_size', 'limit', 'max_results'))
    const last =
      count(fact('total_pages', 'last_page', 'page_count', 'pages')) ?? (perPage && total && Math.ceil(total / perPage))
    // Pages that count from 0 are not followed, since a later one does not show that they do.
    if (current && last) return current < last ? { page: current + 1 } : undefined
    const isSlice = /[?&]_?(page|limit|offset|skip|start|end|cursor)\b/i.test(url)
    const isShort = isFirst && !isSlice && (size < (stated ?? 0) || (last ?? 0) > 1)
    // An offset with letters in it is a cursor.
    const cursor =
      named ?? fact('next_cursor', 'next_page_token', 'next_token') ?? /[a-z]/i.test(String(fact('offset') ?? ''))
    if (
      isShort ||
      String(fact('has_more', 'has_next', 'has_next_page', 'more')) === 'true' ||
      (cursor && !/^(0|false)$/.test(String(cursor)))
    )
      throw new DecodeError(
        'the list goes on, in a way that is not recognised: give the paginate option a function, or false for one page',
      )
    return undefined
  }
  return { total, offset, next }
}
