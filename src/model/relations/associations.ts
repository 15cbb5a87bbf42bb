import { namedItems } from '../../conventions/recognise/list.js'
import { sameValue } from '../../definition/copy.js'
import { valueAt } from '../../definition/key-path.js'
import type { Id, Params } from '../../definition/types.js'
import { isPlain, own } from '../../formats/plain.js'
import { scalarText } from '../../formats/scalar.js'
import { fetchRecord, orNull } from '../query/finders.js'
import { type Memory, Query } from '../query/query.js'
import { elementRoute, fromRoute, type Route, recordRoute, splitParams } from '../query/routes.js'
import { readAttribute, storedId, storedValue } from '../record/attributes.js'
import { identityOf, parentParam, prefixOf } from '../record/identity.js'
import type { AssociationOptions } from '../record/options.js'
import { type RecordClass, setupOf } from '../record/setup.js'
import { type AnyRecord, isRecord } from '../record/state.js'
import { Association } from './association.js'

const isData = (value: unknown): boolean => isPlain(value) || isRecord(value)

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
  // A list of bare ids is not the records.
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
  return new Query({ model, options: { ...association.call, params, from: association.path ?? options.from }, memory })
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
  if (isPlain(embedded)) return association.embeddedRecord(key, embedded, params)
  if (!key) return null
  return association.load(key, () =>
    options.foreignKey && !options.from && !setup.definition.singleton
      ? new Query<AnyRecord>({ model, options: { ...call, params } }).first()
      : orNull(fetchRecord(model, routeOfOne(association, params), call)),
  )
}

/** A record's foreign key, from an attribute or else from its path, and whether code has changed it. */
function foreignKeyOf({ record, options, name }: Association): [key: unknown, isChanged: boolean] {
  const { shape } = setupOf(record)
  const wire = options.foreignKey ? shape.wireOf(options.foreignKey) : `${name}_id`
  for (const attribute of [options.foreignKey ?? shape.nameOf(wire) ?? wire, `${name}Id`]) {
    const key = readAttribute(record, attribute)
    if (key !== undefined) return [key, !sameValue(key, storedValue(record, attribute))]
  }
  return [own(prefixOf(record), wire), false]
}

export async function belongsTo(
  record: AnyRecord,
  given: RecordClass,
  options: AssociationOptions = {},
): Promise<AnyRecord | null> {
  const association = new Association(record, given, options, 'belongsTo')
  const { model, setup, embedded, run, call } = association
  const [key, isChanged] = foreignKeyOf(association)
  const idKey = setup.info.key
  const embeddedId = isRecord(embedded) ? storedId(embedded) : isPlain(embedded) ? valueAt(embedded, idKey) : undefined
  const id = key === undefined ? embeddedId : key
  // Embedded data counts while the foreign key agrees with it.
  const agrees = embeddedId === undefined ? !isChanged : scalarText(id) === scalarText(embeddedId)
  if (isRecord(embedded) && (agrees || !isChanged)) return embedded
  const params = association.params()
  // Redmine names a parent as `{ id }` alone, which is a reference, not the record.
  if (agrees && isPlain(embedded) && Object.keys(embedded).some((member) => member !== idKey))
    return association.embeddedRecord(id, embedded, params)
  if (id === null || id === '' || (id === undefined && !options.from)) return null
  if (!options.from && !association.isOwn)
    return association.remember(id, () => association.loader.find(id as Id, params, run))
  const route = options.from
    ? fromRoute(setup, 'show', association.path ?? options.from, params)
    : elementRoute(setup, 'show', id, params)
  return association.load(id, () => fetchRecord(model, route, call, options.from ? undefined : id))
}
