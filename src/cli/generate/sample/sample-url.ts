import { charsetOf } from '../../../formats/media-type.js'
import { own } from '../../../formats/plain.js'
import { scalarText } from '../../../formats/scalar.js'
import { decodeText } from '../../../formats/text.js'
import { conventionNamed } from '../../conventions.js'
import type { GenerateFlags } from '../flags.js'
import type { Plan } from '../plan.js'
import type { UrlSource } from '../source.js'
import { type Body, decodeBody, formatOfType } from './body.js'
import { chooseConvention, evidenceIn } from './convention.js'
import { describeRecords, readAsModel, wireKeyOf } from './describe.js'
import { readLaterPages } from './later-pages.js'
import { locate } from './locate.js'
import { hasSlashOnListOnly, lastStepOf, pathOf, splitPath, suffixOf } from './paths.js'
import { about, namesFor } from './sample.js'

const DEFAULT_LIMIT = 500
const SLASHED_LIST = { index: 'GET /:collection/', create: 'POST /:collection/' }

export function bodyOf({ reply, likely }: UrlSource, { format }: GenerateFlags): Promise<Body> {
  const type = reply.headers.get('content-type') ?? ''
  return decodeBody(decodeText(reply.body, charsetOf(type)), formatOfType(type) ?? format, likely)
}

/** All that the first reply shows. */
async function readFirstReply(source: UrlSource, flags: GenerateFlags) {
  const { url, reply } = source
  const body = await bodyOf(source, flags)
  const found = locate(body, [lastStepOf(url.pathname), ...(flags.name ? [flags.name] : [])], flags.envelope)
  const { base, collection, isMember } = splitPath(url, found)
  if (!collection) throw new Error("it names no collection; give a collection's own URL, such as /people.json")
  const evidence = { path: url.pathname, headers: reply.headers, data: body.data, ...evidenceIn(found) }
  const choice = chooseConvention(flags.convention, evidence)
  const convention = await conventionNamed(choice.convention)
  const draft = { ...namesFor(flags, found, collection), collection, singleton: found.single && !isMember }
  const { envelope, records } = readAsModel(draft, convention, body, found)
  return { draft, base, choice, convention, envelope, records, format: body.format, isList: !found.single }
}

/** Plans a model for a live collection or record. It only ever reads. */
export async function sampleUrl(
  source: UrlSource,
  flags: GenerateFlags,
): Promise<Plan & { paging: string | undefined }> {
  const { url, access, query } = source
  const { limit = DEFAULT_LIMIT } = flags
  const first = await about(url.origin + url.pathname, () => readFirstReply(source, flags))
  const { draft, choice, convention, envelope, format, isList } = first
  const primaryKey = wireKeyOf(describeRecords(first.records, format, draft, convention))
  const options = {
    collection: draft.collection,
    convention,
    primaryKey,
    envelope,
    format: format === 'json' ? undefined : format,
  }
  const later = isList ? await readLaterPages(source, draft.name, options, limit) : undefined
  const records = first.records.concat(later?.records ?? []).slice(0, limit)

  const suffix = suffixOf(pathOf(source))
  const id = isList && primaryKey && scalarText(own(records[0] ?? {}, primaryKey))
  const hasOwnRoutes = choice.convention === 'rest' && suffix === '/' && id && (await hasSlashOnListOnly(source, id))

  const notes = [choice.finding, ...(later ? [later.finding] : [])]
  if (query.size > 0) notes.push(`The sample's query (${[...new Set(query.keys())].join(', ')}) is left for where().`)
  return {
    ...draft,
    ...describeRecords(records, format, draft, convention),
    url: first.base,
    access,
    format,
    convention: choice.convention,
    suffix: hasOwnRoutes ? false : suffix,
    envelope,
    options: { routes: hasOwnRoutes ? SLASHED_LIST : undefined, paginate: later?.paginate && { ...later.paginate } },
    sampled: records.length,
    notes,
    paging: later?.finding,
  }
}
