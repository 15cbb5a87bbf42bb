import { linkTarget } from '../../formats/link-header.js'
import { isPlain, type Plain } from '../../formats/plain.js'
import { urlHeader } from '../../http/address.js'
import type { Reply } from '../../http/types.js'
import { hrefIn } from './links.js'
import { wordsOf } from './paging-params.js'

/** What a reply says about its list, beside the records. */
export interface Facts {
  /** The next page's URL. */
  link?: string
  nextPage?: number
  /** Something that names the next page and is no URL. */
  cursor?: string
  /** A flag says that there is more, or that there is not. */
  more?: boolean
  /** A key for the next page is there, and is empty. */
  noNext?: boolean
  total?: number
  /** Spring's name for the total, whose pages count from 0. */
  elements?: number
  lastPage?: number
  perPage?: number
  page?: number
  /** Spring's name for the page. */
  number?: number
  offset?: number
  /** The list's URL with no query, from which Laravel builds its links. */
  path?: string
  /** These may mean something else: a sum of money, the size of this page, a place to poll from, a job that still runs. */
  looseTotal?: number
  looseCount?: number
  looseCursor?: string
  looseMore?: boolean
}

/** Gives the fact that a value states, or `undefined` if it is not of that kind. */
type Reader = (value: unknown) => unknown

const count: Reader = (value) => (/^\d+$/.test(String(value)) ? Number(value) : undefined)
const flag: Reader = (value) => (/^(true|1)$/i.test(String(value)) ? true : isEmpty(value) ? false : undefined)
const isEmpty = (value: unknown): boolean => /^(|null|false|0|-1)$/i.test(String(value))
const token: Reader = (value) => (isEmpty(value) ? undefined : String(value))
const ending: Reader = (value) => (/^(true|false)$/i.test(String(value)) ? !flag(value) : undefined)
const anyUrl: Reader = (value) => (/^(https?:\/\/|\.{0,2}\/|[\w./-]*\?)/i.test(String(value)) ? value : undefined)
// Base64 may start with a slash too. It has a `+` or `=`, or a first step that mixes capitals, small letters and digits.
const isBase64 = (value: unknown): boolean =>
  /^(?=[a-z\d+/]+=*$)/i.test(String(value)) && /[+=]|^\/(?=\w*[A-Z])(?=\w*[a-z])(?=\w*\d)/.test(String(value))

const NEXT = '(links?_|url_)?next(_?(page|records|results?))?'
const THINGS = '(entr(y|ies)|(item|record|result|row|hit|object|doc|document|element|resource)s?|matches)'
const words = (pattern: string): RegExp => new RegExp(`^(${pattern})$`)

/** A key states the first fact whose words it has and whose reader takes its value. */
const KEYS: readonly [fact: keyof Facts, words: RegExp, read: Reader][] = [
  ['link', words(`${NEXT}_?(url|uri|link|href)`), anyUrl],
  ['link', words(NEXT), (value) => (isBase64(value) ? undefined : anyUrl(value))],
  ['nextPage', /^next_?page(_(number|num|no))?$/, (value) => count(value) || undefined],
  ['noNext', words(`${NEXT}(_?(url|uri|link|href|cursor|token))?|after`), (value) => isEmpty(value) || undefined],
  [
    'cursor',
    words(
      `${NEXT}(_?(url|uri|link|cursor|token|marker|offset|start|key|id|max|after|starting_after|(stream_)?position|pointer|batch|range|continuation)(_(tag_)?(id|key|token|marker|string))?)?|cursor_next|continue|continuation(_?(token|key|marker))?|last_evaluated_key`,
    ),
    token,
  ],
  [
    'more',
    words(
      `(has|is)_?(more|next)(_?(pages?|data|${THINGS}))?|more(_(pages|data|available|${THINGS}).*)?|(is_)?truncated`,
    ),
    flag,
  ],
  ['more', /^((is_)?last(_page)?|is_end|end_of_(list|stream|results))$/, ending],
  ['more', words(`remaining_${THINGS}(_count)?|${THINGS}_remaining`), (value) => Number(value) > 0 || undefined],
  ['elements', /^total_elements$/, count],
  [
    'total',
    words(
      `total_?(count|(set_)?size|number|found|(number_of_)?${THINGS}(_count)?)|${THINGS}_total|num_found|nb_hits|odata_count`,
    ),
    count,
  ],
  ['lastPage', /^((total|num|nb|n(o|umber)_of)_?pages?(_count)?|(last|max)_page|pages?_count|pages(_total)?)$/, count],
  ['perPage', /^((\w+_)?per_?page|page_?(size|len)|limit|max_results)$/, count],
  ['page', /^(current_?page|page(_(number|num|no))?)$/, count],
  ['number', /^number$/, count],
  ['offset', /^offset$/, count],
  // An offset with letters in it is a cursor, as Airtable's is.
  ['cursor', /^offset$/, (value) => (/[a-z]/i.test(String(value)) ? token(value) : undefined)],
  ['path', /^path$/, anyUrl],
  ['looseTotal', /^total$/, count],
  ['looseCount', words(`count|hits|(num_|number_of_)${THINGS}|${THINGS}_count`), count],
  ['looseCursor', /^((end_|after_)?cursor|after|marker|bookmark|scroll_id|(page|paging|pagination)_token)$/, token],
  ['looseMore', words(`(is_)?(incomplete|partial)(_${THINGS})?`), flag],
  ['looseMore', /^(is_)?(done|complete)$/, ending],
]

/** Groups that are about paging, whatever else they hold. */
const PAGING_GROUP = /meta|pag(e|ing|ination)|cursor|links|^(info|result_info|view)$/
/** Groups and headers whose totals, limits and links are about something else. */
const ELSEWHERE =
  /(^|_)(prev|previous|first|last|self|rate_?limits?|quotas?|throttle|usage|facets?|aggregations|shards|sync|request|included|linked|time|runtime|\d+)(_|$)/
/** Groups that stand for the next page, so that any value in them says that there is one. */
const NEXT_GROUP = words(`${NEXT}(_link)?|continue|last_evaluated_key`)
const PAGING_HEADER = /total|pag[ei]|next|more|continu|cursor|marker|truncated|^link$|^content-range$/
const MAX_DEPTH = 5

/** A key's words, less a namespace such as `hydra:` or `@odata.`. */
const nameOf = (key: string): string => wordsOf(key.replace(/^\w+:|^@?odata\.(?!count)/, ''))

/** `total_books` and `has_more_books` are `total_items` and `has_more_items`, where the list is of books. */
const asItems = (name: string, own: readonly string[]): string =>
  name.replace(/(?<=^(?:total|has_more|more)_)(.+?)(?=_count$|$)/, (word) =>
    own.map(wordsOf).includes(word) ? 'items' : word,
  )

function note(facts: Plain, name: string, value: unknown): boolean {
  return KEYS.some(([fact, pattern, read]) => {
    const stated = pattern.test(name) ? read(value) : undefined
    if (stated !== undefined) facts[fact] ??= stated
    return stated !== undefined
  })
}

/** The facts in one object of the body. Those of an outer object win over those of an inner one. */
function factsIn(group: Plain, groupName: string, depth: number, own: readonly string[]): Facts {
  const facts: Facts & Plain = {}
  const inner: Facts[] = []
  const isPaging = PAGING_GROUP.test(groupName)
  for (const [key, value] of Object.entries(group)) {
    const name = nameOf(key)
    const href = /^links?$/.test(name)
      ? hrefIn(value, 'next')
      : NEXT_GROUP.test(name) && isPlain(value) && anyUrl(value.href ?? value.url ?? value.uri ?? value.link)
    if (href && !isBase64(href)) facts.link ??= href as string
    if (!isPlain(value)) {
      // A list holds other records, not facts.
      if (!Array.isArray(value)) note(facts, depth === 0 || isPaging ? asItems(name, own) : name, value)
    } else if (NEXT_GROUP.test(name)) {
      if (Object.values(value).some((part) => isPlain(part) || !isEmpty(part))) facts.cursor ??= name
    } else if (depth < MAX_DEPTH && !ELSEWHERE.test(name) && (PAGING_GROUP.test(name) || !('id' in value)))
      inner.push(factsIn(value, name, depth + 1, own))
  }
  // Plain words such as `count` and `limit` are about the list only where their neighbours are.
  if (depth > 0 && !isPaging && (facts.page ?? facts.offset ?? facts.lastPage) === undefined)
    for (const fact of ['looseTotal', 'looseCount', 'looseCursor', 'looseMore', 'perPage', 'number']) delete facts[fact]
  return Object.assign({}, ...inner.reverse(), facts)
}

function addHeader(facts: Facts & Plain, header: string, value: string): void {
  const name = wordsOf(header)
  if (name === 'content_range') note(facts, 'total_count', /^(?!bytes).*\/(\d+)$/.exec(value)?.[1])
  else if (name.endsWith('pagination'))
    // ASP.NET's custom is a flat JSON object in this one header.
    for (const [, key = '', part] of value.matchAll(/"(\w+)"\s*:\s*"?([^",}]*)/g)) note(facts, wordsOf(key), part)
  else if (!ELSEWHERE.test(name) && name !== 'x_middleware_next') {
    // A header's name starts with any vendor's words, as `X-WP-Total` does, and its total is never a sum of money.
    const parts = name.replace(/total$/, 'total_count').split('_')
    parts.some(
      (_, at) => !/^(count|limit|number)$/.test(parts[at] ?? '') && note(facts, parts.slice(at).join('_'), value),
    )
  }
}

/** What a reply's headers, and what stood beside its list, say about paging. `own` names the model and its list. */
export function factsOf({ headers }: Reply, meta: Plain, own: readonly string[] = []): Facts {
  const facts: Facts & Plain = { ...factsIn(meta, '', 0, own) }
  for (const [name, value] of headers) {
    if (!PAGING_HEADER.test(name)) continue
    const link = name === 'link' && linkTarget(urlHeader(headers, name), 'next')
    if (link) facts.link = link
    else addHeader(facts, name, value)
  }
  return facts
}
