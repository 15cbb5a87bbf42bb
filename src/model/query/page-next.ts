import { statedNext, type WalkedPage } from '../../conventions/paginate.js'
import { type PageView, recogniseNext, totalOf } from '../../conventions/recognise/paging.js'
import { type Facts, factsOf } from '../../conventions/recognise/paging-facts.js'
import { valueAt } from '../../definition/key-path.js'
import type { Params } from '../../definition/types.js'
import type { Reply } from '../../http/types.js'
import type { Setup } from '../record/setup.js'
import { fieldsOf, type PageRequest, requestFor, withKeptParams } from './page-request.js'
import { type ListPage, listIn } from './replies.js'

/** A page as it came, with what it says of its list. */
export interface FetchedPage extends ListPage {
  readonly request: PageRequest
  readonly response: Reply
  readonly facts: Facts
}

/** How far a query has come. */
type Progress = Pick<WalkedPage, 'passed' | 'isFirst' | 'own'>

export function pageIn(setup: Setup, response: Reply, from: string | undefined): Omit<FetchedPage, 'request'> {
  const { raws, meta, total, next } = listIn(setup, response, from)
  const facts = factsOf(response, meta, [setup.definition.name, setup.definition.collection])
  if (total !== undefined) facts.total = total
  return { raws, meta, next, response, facts, total: totalOf(facts, raws.length) }
}

export function readPage(setup: Setup, request: PageRequest, response: Reply, from: string | undefined): FetchedPage {
  return { ...pageIn(setup, response, from), request }
}

/** Asks the `paginate` option, then the convention, then recognition. */
function nextOf(setup: Setup, page: FetchedPage, progress: Progress): string | URL | Params | undefined {
  const { convention, settings, definition, info } = setup
  const { paginate, chosen } = convention
  const { request, response, raws, meta, facts, total, next } = page
  // Where one convention has both, what it reads in a reply is more exact than its `paginate`.
  const option = next === undefined ? paginate : chosen.paginate
  if (option === false) return undefined
  if (typeof option === 'function') return option(response) || undefined
  const view: PageView = {
    facts,
    total,
    isFirst: progress.isFirst,
    size: raws.length,
    asked: () => fieldsOf(setup, response.url, request.body),
    warn: (message) => settings.warn('paging', `The list of ${definition.collection} ${message}`, definition),
  }
  if (option) {
    const at = (path: string): unknown => valueAt(response.data, path) ?? valueAt(meta, path)
    return statedNext(option, { ...view, ...progress, lastId: valueAt(raws.at(-1), info.key), valueAt: at })
  }
  const found = next === undefined ? recogniseNext(view) : next || undefined
  return typeof found === 'string' ? withKeptParams(setup, found, response.url, facts.path) : found
}

/** The request for the page after this one, or nothing at the end. It throws where there is more and no known way to it. */
export function nextRequest(setup: Setup, page: FetchedPage, progress: Progress): PageRequest | undefined {
  const next = nextOf(setup, page, progress)
  return next === undefined ? next : requestFor(setup, page.request, page.response.url, next)
}
