import type { Action } from '../../conventions/convention.js'
import { escapePath, fillPath, paramNames, segment } from '../../definition/path.js'
import type { Id, Params } from '../../definition/types.js'
import { UsageError } from '../../errors/index.js'
import { own, type Plain } from '../../formats/plain.js'
import { checkedPath, isAbsolute } from '../../http/address.js'
import { pathFor } from '../../http/send.js'
import { readAttribute, storedId, storedValue } from '../record/attributes.js'
import { homeOf } from '../record/hyperlinks.js'
import { pathValues, withPrefix } from '../record/identity.js'
import { type Setup, setupOf } from '../record/setup.js'
import { type AnyRecord, NO_PREFIX, stateOf } from '../record/state.js'
import { wireParams } from './filters.js'

/** Where a model's call goes, and by which verb. */
export interface Route {
  readonly method: string
  /** An escaped path under the site's own, or a whole URL. */
  readonly target: string
  readonly params?: Params | undefined
  /** The params that filled the path, and so stay out of the query. */
  readonly used?: readonly string[]
  /** A server chose the URL. */
  readonly linked?: boolean
  /** The key of the one record that the call is about. */
  readonly id?: unknown
  /** The values of the path's parameters, for the records that come of the call. */
  readonly prefix: Params
}

/** One of the five actions, or a custom method such as `{ name: 'promote' }`. A custom method reads by default. */
export type Purpose = Action | { readonly name: string | undefined }

/** Parts a call's params into those of the path and those of the query, which get the API's own names. */
export function splitParams(
  setup: Setup,
  params: Params | undefined,
  names: readonly string[] = setup.pathParams,
): [prefix: Params, query: Params | undefined] {
  if (names.length === 0 && !params) return [NO_PREFIX, undefined]
  const { shape } = setup
  const query: Plain = { ...params }
  for (const name of names) {
    delete query[name]
    delete query[shape.nameOf(name) ?? name]
  }
  return [pathValues(setup, names, params), wireParams(setup, query)]
}

const methodOf = ({ convention: { methods } }: Setup, purpose: Purpose): string =>
  typeof purpose === 'string' ? methods[purpose] : methods.read

/** The path that the `routes` option states for an action. */
const statedPath = ({ convention }: Setup, purpose: Purpose): string | undefined =>
  typeof purpose === 'string' ? convention.paths[purpose] : undefined

/** The parameters of a stated path that neither the id, the site's URL nor the prefix fills. */
const ownParamNames = ({ pathParams }: Setup, path: string | undefined): string[] =>
  path ? paramNames(path).filter((name) => name !== 'id' && name !== 'collection' && !pathParams.includes(name)) : []

/** The end of a custom method's path. Its name may have several steps, or start with a colon, as `:publish` does. */
function customPath(purpose: Purpose): string {
  if (typeof purpose === 'string' || purpose.name === undefined) return ''
  const name = String(purpose.name)
  const steps = name.replace(/^[/:]/, '').split('/')
  return (name.startsWith(':') ? ':' : '/') + steps.map((step) => segment(step, 'A name')).join('/')
}

function suffixOf({ convention: { suffix }, settings }: Setup): string {
  return suffix === true ? settings.codec.suffix : suffix || ''
}

/** `member` is there for a call on one record of a collection. */
function route(setup: Setup, purpose: Purpose, params: Params | undefined, member?: { id: unknown }): Route {
  const { definition, convention, info, pathParams, shape } = setup
  const stated = statedPath(setup, purpose)
  const names = stated ? [...pathParams, ...ownParamNames(setup, stated)] : pathParams
  const [prefix, query] = splitParams(setup, params, names)
  const key = member && segment(member.id, `The id of a ${definition.name}`)
  const collection = (): string => {
    const tail = definition.collection && `/${definition.collection}`
    const isBelowPrefix = definition.prefix && !(member && definition.shallow)
    return (isBelowPrefix ? fillPath(definition.prefix, prefix, definition.name, tail) : '') + tail
  }
  let path: string
  if (stated) {
    const values = { ...prefix, [info.key]: prefix[info.key] ?? member?.id, id: member?.id ?? prefix.id }
    const parts = stated.split(/\/:collection\b/).map((part) => fillPath(part, values, definition.name))
    path = parts.join(parts.length > 1 ? collection() : '')
  } else {
    const keyPath = member ? (convention.keyPath?.(member.id as Id, info) ?? `/${key}`) : ''
    path = collection() + keyPath + customPath(purpose) + suffixOf(setup)
  }
  const [method, target] = [methodOf(setup, purpose), escapePath(path)]
  if (names.length === 0) return { method, target, params: query, prefix, id: member?.id }
  const used = [...names, ...names.map((name) => shape.nameOf(name) ?? name)]
  return { method, target, params: { ...query, ...prefix }, used, prefix, id: member?.id }
}

export const collectionRoute = (setup: Setup, purpose: Purpose, params?: Params): Route => route(setup, purpose, params)

export const elementRoute = (setup: Setup, purpose: Purpose, id: unknown, params?: Params): Route =>
  route(setup, purpose, params, setup.definition.singleton ? undefined : { id })

export const isPath = (from: string): boolean => from.startsWith('/') || isAbsolute(from)

/** The route of a read with `from`: a name under the collection, or a path of its own, which fills no parameter. */
export function fromRoute(setup: Setup, action: Action, from: string | undefined, params: Params | undefined): Route {
  if (from === undefined) return collectionRoute(setup, action, params)
  if (!isPath(from)) return collectionRoute(setup, { name: from }, params)
  const [inSite, query] = splitParams(setup, params, setup.settings.address.paramNames)
  return {
    method: setup.convention.methods.read,
    target: isAbsolute(from) ? from : checkedPath(from),
    params: { ...query, ...inSite },
    prefix: pathValues(setup, setup.pathParams, params),
  }
}

/** A call's params over the record's own values for the parameters of the call's path. */
export function recordParams(record: AnyRecord, purpose: Purpose, params: Params | undefined): Params | undefined {
  const setup = setupOf(record)
  const names = ownParamNames(setup, statedPath(setup, purpose))
  if (names.length === 0) return withPrefix(record, params)
  const values = names.map((param) => {
    const name = setup.shape.nameOf(param) ?? param
    return [
      param,
      storedValue(record, name) ?? readAttribute(record, name) ?? own(stateOf(record).stored.source.prefix, param),
    ]
  })
  return { ...Object.fromEntries(values), ...withPrefix(record, params) }
}

/** The route of a stored record, or of a custom method on it. */
export function recordRoute(record: AnyRecord, purpose: Purpose, params?: Params): Route {
  const setup = setupOf(record)
  const { status } = stateOf(record)
  const { name, singleton } = setup.definition
  const url = homeOf(record)
  if (url) {
    const custom = customPath(purpose)
    const target = url.replace(/\/?(?=\?|$)/, (slash) => custom + slash)
    return { method: methodOf(setup, purpose), target, params, linked: true, prefix: NO_PREFIX }
  }
  const param = record.toParam()
  if (param === undefined && !singleton)
    throw new UsageError(
      `This ${name} has no id: ${status === 'new' ? 'save it first' : 'the server did not give one'}`,
    )
  // The id keeps its type for the convention, unless the class's own `toParam` gives something else.
  const id = storedId(record)
  return elementRoute(setup, purpose, String(id) === param ? id : param, recordParams(record, purpose, params))
}

/** A route as the path that the server sees, less site-wide params. */
export const pathOf = ({ settings }: Setup, route: Route): string =>
  isAbsolute(route.target) ? route.target : pathFor(settings, route)
