import { hrefIn } from '../../conventions/recognise/links.js'
import { checkOptions } from '../../definition/option-rules.js'
import { resource } from '../../definition/resource.js'
import type { Params } from '../../definition/types.js'
import { DecodeError } from '../../errors/index.js'
import { linkTarget } from '../../formats/link-header.js'
import { resolveUrl, urlHeader } from '../../http/address.js'
import { CALL_RULES, type CallOptions } from '../../http/options.js'
import { recordOf } from '../query/finders.js'
import { Query } from '../query/query.js'
import { request } from '../query/request.js'
import { fromRoute } from '../query/routes.js'
import { createSetup, type RecordClass, SETUP, setupOf, subclass } from '../record/setup.js'
import { type AnyRecord, stateOf } from '../record/state.js'
import { inScopeOf } from './association.js'
import { fillTemplate } from './link-template.js'

/** A relation's URL, and the params that its template did not take. */
function linkOf(record: AnyRecord, rel: string, given: Params = {}): [url: string, params: Params] | undefined {
  const { raw, source } = stateOf(record).stored
  const { response, single } = source
  const href =
    hrefIn(raw._links, rel) ??
    hrefIn(raw.links, rel) ??
    linkTarget(single ? urlHeader(response?.headers, 'link') : null, rel)
  if (href === undefined) return undefined
  const [filled, params] = fillTemplate(href, given, rel)
  const url = resolveUrl(filled, response?.url ?? setupOf(record).settings.address.origin)
  if (!url) throw new DecodeError(`The link ${rel} is not an http URL`)
  return [url, params]
}

/** A model for whatever a link leads to. Its records have no types, and live at the URL that they came from. */
function linkedClass(record: AnyRecord, base: RecordClass): RecordClass {
  const { settings, scope } = setupOf(record)
  const definition = resource('record', { singleton: true })
  const own = settings.with({ root: false, envelope: undefined })
  return subclass(base, { ...createSetup(definition, own, scope), pathParams: [] }, 'Record')
}

export async function followOne(
  record: AnyRecord,
  rel: string,
  given: RecordClass | undefined,
  options: CallOptions | undefined,
  base: RecordClass,
): Promise<AnyRecord | null> {
  checkOptions(options, CALL_RULES)
  const link = linkOf(record, rel, options?.params)
  if (!link) return null
  const model = given ? inScopeOf(record, given) : linkedClass(record, base)
  const route = { ...fromRoute(model[SETUP], 'show', ...link), linked: true }
  const response = await request(model[SETUP], route, options)
  return recordOf(model, response, { prefix: route.prefix, response, single: true, url: given ? undefined : link[0] })
}

export function followMany(
  record: AnyRecord,
  rel: string,
  given: RecordClass,
  options?: CallOptions,
): Query<AnyRecord> {
  checkOptions(options, CALL_RULES)
  const [from, params] = linkOf(record, rel, options?.params) ?? []
  return new Query({
    model: inScopeOf(record, given),
    options: { ...options, from, params },
    linked: true,
    isEmpty: !from,
  })
}
