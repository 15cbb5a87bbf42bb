import type { Action } from '../../../../conventions/convention.js'
import { classNameOf } from '../../../names.js'
import type { Fields, ModelPlan, Options } from '../../plan.js'
import type { Context } from '../context.js'
import type { Content, Operation } from '../read/operations.js'
import type { Resource } from '../resources/actions.js'
import { keyOf } from '../resources/key.js'
import { chainOf, isUnder, isWord, pathTo, suffixOf } from '../resources/paths.js'
import { sharedOf } from '../schemas/schema.js'
import { attributesOf } from './attributes.js'
import { envelopeOf } from './envelope.js'
import { pagingOf } from './paging.js'
import { arraysOf, fixedOf, headersNeeded, queryOf } from './query.js'

/** The options that most models of an API share, and that the site therefore states. `undefined` takes the site's. */
export interface Style {
  suffix: string | false
  format: 'json' | 'form' | undefined
  root: string | false | undefined
  update: string | undefined
  arrays: string | undefined
}

const VERBS = { index: 'GET', show: 'GET', create: 'POST', destroy: 'DELETE' }
const ABILITIES = { index: 'listed', show: 'found', create: 'created', update: 'updated', destroy: 'destroyed' }

export function styleOf(context: Context, { actions, written }: Resource): Style {
  const { index, show, create, update, destroy } = actions
  const body = create?.body ?? update?.body
  const isWritten = body && context.convention !== 'jsonApi'
  return {
    suffix: suffixOf(((show ?? destroy ?? update ?? index ?? create) as Operation).path) || false,
    format: isWritten ? (body.encoding as 'json' | 'form') : undefined,
    root: isWritten ? ((written.create ?? written.update)?.path[0] ?? false) : undefined,
    update: update?.verb.toLowerCase(),
    arrays: arraysOf(context, Object.values(actions)),
  }
}

/** The options of `own` that say something else than those of `usual`. */
export const differences = (own: object, usual: object): Options =>
  Object.fromEntries(
    Object.entries(own).filter(([name, value]) => value !== undefined && value !== (usual as Options)[name]),
  )

/** The headers that ask for, and announce, media types other than the format's own. */
export function mediaHeaders(
  { convention }: Context,
  reply: Content | undefined,
  body: Content | undefined,
): Record<string, string> {
  const isUsual = ({ mediaType, encoding }: Content): boolean =>
    mediaType.includes('*') ||
    encoding === 'form' ||
    encoding === 'multipart' ||
    mediaType === (convention === 'jsonApi' ? 'application/vnd.api+json' : 'application/json')
  return {
    ...(reply && (!isUsual(reply) || reply.mediaType.includes('*')) && { accept: reply.mediaType }),
    ...(body && !isUsual(body) && { 'content-type': body.mediaType }),
  }
}

/** The routes that are not the ones that the model's prefix, collection and suffix give. */
function routesOf(
  { tree, convention }: Context,
  resource: Resource,
  prefix: string,
  collection: string,
  suffix: string,
): Options {
  const { actions, member, singleton, node } = resource
  const tail = collection && `/${collection}`
  const keyPath = convention === 'odata' ? '(:id)' : '/:id'
  const ofMember = singleton ? prefix + tail : `${member && isUnder(member, node) ? prefix : ''}${tail}${keyPath}`
  const routes = Object.entries(actions).flatMap(([action, operation]) => {
    const usual = (action === 'index' || action === 'create' ? prefix + tail : ofMember) + suffix
    const route = tree.routeOf(operation, member)
    const isUsual = route.replace("(':id')", convention === 'odata' ? '(:id)' : '$&') === usual
    return isUsual && operation.verb === (VERBS[action as keyof typeof VERBS] ?? operation.verb)
      ? []
      : [[action, `${operation.verb} ${route}`]]
  })
  return Object.fromEntries(routes)
}

function docOf({ record, list, actions, singleton }: Resource): string | undefined {
  const type = (record ?? list)?.type
  const about = sharedOf(type)?.doc ?? (actions.show ? undefined : actions.index?.doc)
  const can = (Object.keys(ABILITIES) as Action[])
    .filter((action) => actions[action])
    .map((action) => ABILITIES[action])
  const limits =
    can.length === 5
      ? undefined
      : `It can ${can.length === 1 ? 'only ' : ''}be ${new Intl.ListFormat('en-GB').format(can)}.`
  return (
    [about?.replace(/[^.!?…]$/, '$&.'), singleton ? limits?.replace('found', 'read') : limits]
      .filter(Boolean)
      .join(' ') || undefined
  )
}

/** What the actions always send. What only some of them need is left to the caller, and reported. */
function fixedOptions(
  context: Context,
  { actions }: Resource,
  note: (text: string) => void,
): Record<'params' | 'headers', Record<string, string>> {
  const all = Object.values(actions).map((operation) => fixedOf(context, operation))
  const common = (place: 'params' | 'headers'): Record<string, string> =>
    Object.fromEntries(
      Object.entries(all[0]?.[place] ?? {}).filter(([name, value]) => all.every((one) => one[place][name] === value)),
    )
  const [params, headers] = [common('params'), common('headers')]
  for (const [at, operation] of Object.values(actions).entries()) {
    const fixed = all[at] as (typeof all)[number]
    // A list's required filters are marked as such, and need no report.
    const inQuery = operation.parameters.filter(
      ({ place, required, name }) =>
        place === 'query' && required && (operation !== actions.index || Object.hasOwn(fixed.params, name)),
    )
    const needs = [
      ...inQuery.filter(({ name }) => !Object.hasOwn(params, name)).map(({ name }) => `${name} in params`),
      ...headersNeeded(fixed, headers),
    ]
    if (needs.length > 0) note(`${operation.label} needs ${needs.join(', ')}`)
  }
  const { index, show, create, update } = actions
  return {
    params,
    headers: { ...mediaHeaders(context, (show ?? index)?.reply, create?.body ?? update?.body), ...headers },
  }
}

function filtersOf(context: Context, index: Operation | undefined, arrays: string | undefined): Fields | undefined {
  // These conventions spell `where` their own way.
  if (!index || context.convention === 'jsonApi' || context.convention === 'odata') return undefined
  const filters = Object.entries(queryOf(context, index, arrays)).map(([name, type]) => [
    name,
    { ...type, optional: false, doc: type.optional ? type.doc : `Required. ${type.doc ?? ''}`.trim() },
  ])
  return filters.length > 0 ? Object.fromEntries(filters) : undefined
}

const unlessEmpty = (options: Options): Options | undefined => (Object.keys(options).length > 0 ? options : undefined)

/** A resource as a model, without its methods. */
export function planModel(context: Context, resource: Resource, name: string, usual: Style): ModelPlan {
  const { node, member, singleton, actions, record, list } = resource
  const className = classNameOf(name)
  const note = (text: string | undefined): void => {
    if (text) context.report.guesses.push([className, text])
  }
  const key = keyOf(context, resource)
  const { attributes, primaryKey, unsent } = attributesOf(context, resource, key)
  const style = styleOf(context, resource)
  const { paginate, doubt } = actions.index ? pagingOf(context, actions.index) : ({} as ReturnType<typeof pagingOf>)
  const above = chainOf(node).findLast((step) => !isWord(step))
  const prefix = above ? pathTo(above).replace(/\/+/g, '/').replace(/\/$/, '') : ''
  const collection = pathTo(node)
    .slice(above ? pathTo(above).length : 0)
    .replace(/^\//, '')
  const { params, headers } = fixedOptions(context, resource, note)
  const [createType, updateType] = [actions.create, actions.update].map((write) => write?.body?.mediaType)
  note(key?.doubt)
  note(doubt)
  if (unsent.length > 0) note(`its PUT replaces the whole record, so set ${unsent.join(', ')} for each update`)
  if (
    actions.update?.verb === 'PUT' &&
    list &&
    Object.keys(resource.written.update?.fields ?? {}).some(
      (wire) => record && Object.hasOwn(record.fields, wire) && !Object.hasOwn(list.fields, wire),
    )
  )
    note(
      'its PUT replaces the whole record, and its list gives only a part: reload() a listed record before you save it',
    )
  return {
    name,
    className,
    doc: docOf(resource),
    prefix,
    collection,
    singleton,
    primaryKey,
    envelope: envelopeOf(context, resource, key?.path.join('.')),
    options: {
      shallow: member && !isUnder(member, node) ? true : undefined,
      ...differences(style, usual),
      routes: unlessEmpty(routesOf(context, resource, prefix, collection, style.suffix || '')),
      paginate,
      params: unlessEmpty(params),
      headers: unlessEmpty(headers),
    },
    attributes,
    sameAs: sharedOf((record ?? list)?.type),
    filters: filtersOf(context, actions.index, style.arrays ?? usual.arrays),
    updateType: createType && updateType !== createType ? updateType : undefined,
    lists: [],
    methods: [],
  }
}
