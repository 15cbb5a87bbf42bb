import { namedItems } from '../../conventions/recognise/list.js'
import type { Id, Params } from '../../definition/types.js'
import { isPlain } from '../../formats/plain.js'
import { scalarText } from '../../formats/scalar.js'
import { fetchRecord, orNull } from '../query/finders.js'
import { type Memory, Query } from '../query/query.js'
import { elementRoute, fromRoute, pathOf, type Route, recordRoute, splitParams } from '../query/routes.js'
import { storedId } from '../record/attributes.js'
import { onSite } from '../record/hyperlinks.js'
import { identityOf, parentParam } from '../record/identity.js'
import type { AssociationOptions } from '../record/options.js'
import type { RecordClass } from '../record/setup.js'
import { type AnyRecord, isRecord } from '../record/state.js'
import { Association } from './association.js'
import { childCheck, foreignKeyOf, idIn } from './foreign-key.js'

/** The params that find a record's children: its id, under the name that their prefix or their API gives it. */
function childParams(association: Association): Params {
  const { record, setup, options } = association
  const key = options.foreignKey ?? parentParam(record, setup)
  const id = storedId(record)
  // A path of its own already says whose children these are.
  const isWanted = id !== undefined && (association.path === undefined || options.foreignKey !== undefined)
  return association.params(isWanted ? { [key]: id } : undefined)
}

export function hasMany(record: AnyRecord, given: RecordClass, options: AssociationOptions = {}): Query<AnyRecord> {
  const association = new Association(record, given, options, 'hasMany')
  const { model, setup, embedded } = association
  const list = Array.isArray(embedded) ? embedded : namedItems(setup, embedded)?.[0]
  // A list of bare ids, or of the references that a convention knows, is not the records.
  const isData = (item: unknown): boolean => isRecord(item) || (isPlain(item) && !setup.convention.isReference?.(item))
  const items = list?.every(isData) ? list : undefined
  const key = identityOf(record)
  const params = key ? childParams(association) : {}
  const fromEmbedded = (): Promise<AnyRecord[]> | undefined => {
    if (items?.length && items.every(isRecord)) return Promise.resolve([...items])
    return items && association.remember(key, async () => association.recordsFrom(items, params))
  }
  const memory: Memory = {
    recall: () => fromEmbedded() ?? association.recall(key),
    keep: (load) => fromEmbedded() ?? association.load(key, load),
  }
  // A parent that the server cannot name must never give the unfiltered list.
  if (!key) return new Query({ model, options: {}, memory: items && memory, isEmpty: true })
  return new Query({
    model,
    options: { ...association.call, params, from: association.path ?? options.from },
    memory,
    check: childCheck(association),
  })
}

function routeOfOne(association: Association, params: Params): Route {
  const { record, setup, options, name } = association
  if (options.from || setup.definition.singleton)
    return fromRoute(setup, 'show', association.path ?? options.from, params)
  // Below the parent: /people/1/profile.json. It is asked for as the other model, with that model's settings.
  const { target } = recordRoute(record, { name })
  const [prefix] = splitParams(setup, params)
  const inSite = setup.settings.address.paramNames.map((param) => [param, prefix[param]])
  return { ...fromRoute(setup, 'show', target, { ...Object.fromEntries(inSite), ...options.params }), prefix }
}

export async function hasOne(
  record: AnyRecord,
  given: RecordClass,
  options: AssociationOptions = {},
): Promise<AnyRecord | null> {
  const association = new Association(record, given, options, 'hasOne')
  const { model, setup, embedded, call } = association
  if (embedded === null || isRecord(embedded)) return embedded
  const key = identityOf(record)
  const params = key ? childParams(association) : {}
  if (isPlain(embedded) && !setup.convention.isReference?.(embedded))
    return association.embeddedRecord(key, embedded, params)
  if (!key) return null
  return association.load(key, () =>
    options.foreignKey && !options.from && !setup.definition.singleton
      ? new Query<AnyRecord>({ model, options: { ...call, params } }).first()
      : orNull(fetchRecord(model, routeOfOne(association, params), call)),
  )
}

/** A foreign key that is a link to the site, where the other model's own path would lead somewhere else. */
function linkElsewhere(association: Association, value: unknown, id: unknown): string | undefined {
  const { setup } = association
  const url = typeof value === 'string' && value !== id ? onSite(setup, value) : undefined
  if (!url || setup.pathParams.length > setup.settings.address.paramNames.length) return url
  return url.endsWith(pathOf(setup, elementRoute(setup, 'show', id, association.params()))) ? undefined : url
}

export async function belongsTo(
  record: AnyRecord,
  given: RecordClass,
  options: AssociationOptions = {},
): Promise<AnyRecord | null> {
  const association = new Association(record, given, options, 'belongsTo')
  const { model, setup, embedded, run, call } = association
  const [value, isChanged] = foreignKeyOf(association)
  const embeddedId = isRecord(embedded) ? storedId(embedded) : isPlain(embedded) ? idIn(setup, embedded) : undefined
  const id = value === undefined ? embeddedId : idIn(setup, value)
  // Embedded data counts while the foreign key agrees with it.
  const agrees = embeddedId === undefined ? !isChanged : scalarText(id) === scalarText(embeddedId)
  if (isRecord(embedded) && (agrees || !isChanged)) return embedded
  const params = association.params()
  if (agrees && isPlain(embedded) && !association.isReference(embedded))
    return association.embeddedRecord(id, embedded, params)
  if (id === null || id === '') return null
  if (id === undefined && !options.from) {
    const key = association.isBelowRecord && embedded !== null ? identityOf(record) : undefined
    return key ? association.load(key, () => orNull(fetchRecord(model, routeOfOne(association, params), call))) : null
  }
  const from = options.from === undefined ? linkElsewhere(association, value, id) : (association.path ?? options.from)
  if (!from && !association.isOwn) return association.remember(id, () => association.loader.find(id as Id, params, run))
  const route = from ? fromRoute(setup, 'show', from, params) : elementRoute(setup, 'show', id, params)
  return association.load(id, () => fetchRecord(model, route, call, from ? undefined : id))
}
