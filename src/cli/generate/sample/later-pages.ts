import { inspect } from 'node:util'
import type { Pagination } from '../../../conventions/convention.js'
import { factsOf } from '../../../conventions/recognise/paging-facts.js'
import { paginationByTrial } from '../../../conventions/recognise/paging-trials.js'
import { ClientError, DecodeError, ServerError } from '../../../errors/index.js'
import { own, type Plain } from '../../../formats/plain.js'
import { scalarText } from '../../../formats/scalar.js'
import { withParams } from '../../../http/address.js'
import type { HttpReply, Middleware, Reply } from '../../../http/types.js'
import { listIn } from '../../../model/query/replies.js'
import type { ModelOptions } from '../../../model/record/options.js'
import { type RecordClass, SETUP, type Setup } from '../../../model/record/setup.js'
import type { UrlSource } from '../source.js'

/** What reading on from a list's first page has shown. */
export interface LaterPages {
  /** The records after the first page. */
  records: Plain[]
  /** The option that the model needs, where it does not find the next page by itself. */
  paginate?: Pagination
  /** A sentence about the list's paging. */
  finding: string
}

const FINDINGS = {
  followed: 'Paging: each page leads to the next, and the model follows them.',
  whole: 'Paging: the reply says that it holds the whole list.',
  stuck: 'The list goes on in a way that is not recognised: give the model a paginate option.',
  unknown: 'Nothing says that the list is whole: if the API cuts it short, give the model a paginate option.',
}

/** A longer list is not fetched again and again on the chance that it is only a page. */
const MAX_TRIED_SIZE = 1000

interface Walk {
  setup: Setup
  first: Reply
  records: Plain[]
  outcome: keyof typeof FINDINGS
}

/** Answers the first request with the reply that is already here. */
function replaying(reply: HttpReply): Middleware {
  let unused: HttpReply | undefined = reply
  return async (request, next) => {
    const first = unused
    unused = undefined
    return first ?? next(request)
  }
}

/** Whether a list's only page says that it is the last. */
function saysItEnds(setup: Setup, reply: Reply, total: number | undefined): boolean {
  const { raws, meta, next } = listIn(setup, reply)
  const { noNext, more, lastPage } = factsOf(reply, meta)
  return next === null || noNext || more === false || lastPage === 1 || total === raws.length
}

/** Reads on as the printed model would: to the second page, and then until it has `limit` records. */
async function walk(source: UrlSource, name: string, options: ModelOptions, limit: number): Promise<Walk> {
  let isStuck = false
  const onWarning = (message: string): void => {
    isStuck ||= message.includes('the paginate option')
  }
  const model = source.api.model(name, { ...options, onWarning })
  const setup = (model as unknown as RecordClass)[SETUP]
  const start = await model
    .with({ middleware: [replaying(source.reply)] })
    .all({ from: source.from })
    .page()
  const first = start.response as Reply
  const records: Plain[] = []
  try {
    for (let page = await start.next(); page?.response && page.records.length > 0; page = await page.next()) {
      for (const raw of listIn(setup, page.response).raws) records.push(raw)
      if (start.records.length + records.length >= limit) break
    }
  } catch (error) {
    if (!(error instanceof DecodeError && error.message.includes('the paginate option'))) throw error
    isStuck = true
  }
  if (isStuck) return { setup, first, records, outcome: 'stuck' }
  if (start.hasNext) return { setup, first, records, outcome: 'followed' }
  return { setup, first, records, outcome: saysItEnds(setup, first, start.total) ? 'whole' : 'unknown' }
}

/** Asks for the list again with the usual parameters of paging, to see which of them the API obeys. */
function tryPaging({ api, from }: UrlSource, { setup, first }: Walk): Promise<Pagination | undefined> {
  const idOf = (raw: Plain): string | undefined => scalarText(own(raw, setup.info.key))
  const marksIn = (reply: Reply): string[] => listIn(setup, reply).raws.map((raw) => idOf(raw) ?? inspect(raw))
  const reader = api.with({ convention: setup.convention.chosen.convention, retry: false })
  const read = async (params: Record<string, string>): Promise<string[] | undefined> => {
    try {
      return marksIn(await reader.get(withParams(api.url.replace(/\/$/, '') + from, params, setup.settings.queryStyle)))
    } catch (error) {
      if ([ClientError, ServerError, DecodeError].some((kind) => error instanceof kind)) return undefined
      throw error
    }
  }
  const [firstRecord = {}] = listIn(setup, first).raws
  return paginationByTrial({ marks: marksIn(first), firstId: idOf(firstRecord), data: first.data, read })
}

/** Works out how a list is paged, by reads alone, and gives the records of its later pages. */
export async function readLaterPages(
  source: UrlSource,
  name: string,
  options: ModelOptions,
  limit: number,
): Promise<LaterPages> {
  const unaided = await walk(source, name, options, limit)
  const { outcome, records, setup, first } = unaided
  const size = listIn(setup, first).raws.length
  // One record cannot show whether a parameter has moved the list.
  const isWorthTrying = outcome === 'stuck' || (outcome === 'unknown' && size > 1 && size <= MAX_TRIED_SIZE)
  const paginate = isWorthTrying ? await tryPaging(source, unaided) : undefined
  const aided = paginate && (await walk(source, name, { ...options, paginate }, limit))
  if (!paginate || !aided || aided.outcome === 'stuck') return { records, finding: FINDINGS[outcome] }
  return {
    records: aided.records,
    paginate,
    finding: `Paging: by the parameter ${paginate.param}, which the API was seen to obey.`,
  }
}
