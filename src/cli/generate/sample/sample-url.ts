import { DecodeError } from '../../../errors/index.js'
import { charsetOf } from '../../../formats/media-type.js'
import { scalarText } from '../../../formats/scalar.js'
import { decodeText } from '../../../formats/text.js'
import { decodePercent } from '../../../http/address.js'
import type { HttpReply, Middleware } from '../../../http/types.js'
import { listIn } from '../../../model/query/replies.js'
import { type RecordClass, SETUP } from '../../../model/record/setup.js'
import type { Site } from '../../../model/site.js'
import type { GenerateFlags } from '../flags.js'
import type { Plan } from '../plan.js'
import type { UrlSource } from '../source.js'
import { type Body, decodeBody, formatOfType } from './body.js'
import { describeRecords, envelopeFor } from './describe.js'
import { type Found, locate } from './locate.js'
import { about, namesFor } from './sample.js'

const DEFAULT_LIMIT = 500
const SUFFIX = /\.(?:json|xml|csv|tsv|js|txt|php|aspx?)\/?$|\/$/i

/** Parts a URL's path into the site's own and the collection. */
function splitPath(url: URL, { single, records }: Found): { base: string; collection: string; isMember: boolean } {
  const steps = url.pathname.replace(SUFFIX, '').split('/').slice(1)
  const last = decodePercent(steps.at(-1) ?? '')
  const isOwn = Object.values(records[0] ?? {}).some((value) => scalarText(value) === last)
  const isMember = single && steps.length > 1 && (isOwn || /^\d+$/.test(last))
  if (isMember) steps.pop()
  const collection = decodePercent(steps.pop() ?? '')
  return { base: [url.origin, ...steps].join('/').replaceAll('/:', '/%3A'), collection, isMember }
}

/** Adds the records of later pages, by the client's own ways of paging. Resolves to what the user should know. */
async function readOn(plan: Plan, api: Site, from: string, found: Found, limit: number): Promise<string[]> {
  const { name, collection, primaryKey, envelope, format } = plan
  const key = primaryKey && (plan.attributes[primaryKey]?.from ?? primaryKey)
  const model = api.model(name, { collection, primaryKey: key, envelope, format })
  const setup = (model as unknown as RecordClass)[SETUP]
  try {
    let page = await model.all({ from }).page()
    while (found.records.length < limit) {
      const next = await page.next()
      if (!next?.response || next.records.length === 0) break
      for (const raw of listIn(setup, next.response).raws) found.records.push(raw)
      page = next
    }
    return []
  } catch (error) {
    if (!(error instanceof DecodeError && error.message.includes('the paginate option'))) throw error
    return ['The list goes on in a way that is not recognised: give the model a paginate option.']
  }
}

export async function sampleUrl(source: UrlSource, flags: GenerateFlags): Promise<Plan> {
  const { url, access, query, from, likely, api, reply } = source
  const { limit = DEFAULT_LIMIT } = flags
  const [plan, found] = await about(url.origin + url.pathname, async (): Promise<[Plan, Found]> => {
    const type = reply.headers.get('content-type') ?? ''
    const text = decodeText(reply.body, charsetOf(type))
    const body: Body = await decodeBody(text, formatOfType(type) ?? flags.format, likely)
    const last = decodePercent(url.pathname.replace(SUFFIX, '').replace(/.*\//, ''))
    const found = locate(body, [last, ...(flags.name ? [flags.name] : [])], flags.envelope)
    const { base, collection, isMember } = splitPath(url, found)
    if (!collection) throw new Error("it names no collection; give a collection's own URL, such as /people.json")
    const names = namesFor(flags, found, collection)
    const draft = {
      ...names,
      ...describeRecords(found.records, body.format, names.name),
      collection,
      singleton: found.single && !isMember,
    }
    const suffix = SUFFIX.exec(url.pathname)?.[0] ?? false
    const envelope = envelopeFor(draft, body, found)
    return [{ ...draft, url: base, access, format: body.format, suffix, envelope, sampled: 0, notes: [] }, found]
  })

  let unused: HttpReply | undefined = reply
  const replay: Middleware = async (request, next) => {
    const first = unused
    unused = undefined
    return first ?? next(request)
  }
  const notes = found.single ? [] : await readOn(plan, api.with({ middleware: [replay] }), from, found, limit)
  if (query.size > 0) notes.push(`The sample's query (${[...new Set(query.keys())].join(', ')}) is left for where().`)
  const records = found.records.slice(0, limit)
  return { ...plan, ...describeRecords(records, plan.format, plan.name), sampled: records.length, notes }
}
