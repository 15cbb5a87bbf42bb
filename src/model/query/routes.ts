import { escapePath, fillPath, segment } from '../../definition/path.js'
import { wireObject } from '../../definition/to-wire.js'
import type { Params } from '../../definition/types.js'
import { UsageError } from '../../errors/index.js'
import { own, type Plain } from '../../formats/plain.js'
import { checkedPath, isAbsolute } from '../../http/address.js'
import { pathFor } from '../../http/send.js'
import { readAttribute, storedId } from '../record/attributes.js'
import { type Setup, setupOf } from '../record/setup.js'
import { type AnyRecord, NO_PREFIX, STATE } from '../record/state.js'

/** Where a call goes: the part of an order that a model works out. */
export interface Route {
  readonly target: string
  readonly params?: Params | undefined
  readonly used?: readonly string[]
  readonly linked?: boolean
  /** The values of the path's parameters, for the records that come of it. */
  readonly prefix: Params
}

/** Parts a call's params into those of the path and those of the query, which get the API's own names. */
export function splitParams(
  { shape, pathParams, settings }: Setup,
  params: Params | undefined,
): [Params, Params | undefined] {
  if (pathParams.length === 0 && !params) return [NO_PREFIX, undefined]
  const query: Plain = { ...params }
  const prefix: Plain = {}
  for (const name of pathParams) {
    const other = shape.nameOf(name) ?? name
    const value = [query[name], query[other], settings.params[name], settings.params[other]].find(
      (v) => v !== undefined,
    )
    if (value !== undefined) prefix[name] = value
    delete query[name]
    delete query[other]
  }
  const wired = wireObject(shape, query)
  // An `undefined` still overrides a site-wide param of its name.
  for (const name in query) if (query[name] === undefined) wired[shape.wireOf(name)] = undefined
  return [prefix, wired]
}

function route(setup: Setup, params: Params | undefined, tail: string, onMember: boolean): Route {
  const { definition, settings, pathParams, shape } = setup
  const [prefix, query] = splitParams(setup, params)
  const { suffix = settings.codec.suffix } = settings.options
  const collection = definition.collection && `/${definition.collection}`
  const above =
    definition.prefix && !(onMember && definition.shallow)
      ? fillPath(definition.prefix, prefix, definition.name, collection)
      : ''
  const target = escapePath(above + collection + tail + (suffix || ''))
  if (pathParams.length === 0) return { target, params: query, prefix }
  const used = [...pathParams, ...pathParams.map((name) => shape.nameOf(name) ?? name)]
  return { target, params: { ...query, ...prefix }, used, prefix }
}

/** A custom method's name, which may have several steps. */
const actionPath = (name: string | undefined): string =>
  name === undefined
    ? ''
    : String(name)
        .replace(/^\//, '')
        .split('/')
        .map((step) => `/${segment(step, 'A name')}`)
        .join('')

export const collectionRoute = (setup: Setup, params?: Params, action?: string): Route =>
  route(setup, params, actionPath(action), false)

export function elementRoute(setup: Setup, id: unknown, params?: Params, action?: string): Route {
  const { singleton, name } = setup.definition
  if (singleton) return collectionRoute(setup, params, action)
  return route(setup, params, `/${segment(id, `The id of a ${name}`)}${actionPath(action)}`, true)
}

export const isPath = (from: string): boolean => from.startsWith('/') || isAbsolute(from)

/** The route for `from`: a name under the collection, or a path of its own, which fills no parameter. */
export function fromRoute(setup: Setup, from: string | undefined, params: Params | undefined): Route {
  if (from === undefined || !isPath(from)) return collectionRoute(setup, params, from)
  const [prefix] = splitParams(setup, params)
  const [, query] = splitParams({ ...setup, pathParams: setup.settings.address.paramNames }, params)
  const inSite = Object.entries(prefix).filter(([name]) => setup.settings.address.paramNames.includes(name))
  return {
    target: isAbsolute(from) ? from : checkedPath(from),
    params: { ...query, ...Object.fromEntries(inSite) },
    prefix,
  }
}

/** A record's path parameters. Once it is stored, an edit of its attributes does not move it. */
export function prefixOf(record: AnyRecord): Params {
  const setup = setupOf(record)
  const { stored, status } = record[STATE]
  const prefix: Plain = {}
  for (const name of setup.pathParams) {
    const pinned = own(stored.source.prefix, name)
    const attribute = readAttribute(record, setup.shape.nameOf(name) ?? name)
    prefix[name] = status === 'new' ? (attribute ?? pinned) : (pinned ?? attribute)
  }
  return splitParams(setup, prefix)[0]
}

/** The name that another model's prefix, or else Rails, gives this record's id. */
export function parentParam(record: AnyRecord, child: Setup): string {
  const { collection, name } = setupOf(record).definition
  return /^\w+/.exec(child.definition.prefix.split(`/${collection}/:`)[1] ?? '')?.[0] ?? `${name}_id`
}

/** What tells a stored record from the others of its model. One that the server cannot name has none. */
export function identityOf(record: AnyRecord): string | undefined {
  const { definition, settings, pathParams } = setupOf(record)
  const { singleton, shallow } = definition
  const { status, stored } = record[STATE]
  const id = storedId(record)
  if (status === 'new' || (id === undefined && !singleton)) return undefined
  const prefix = prefixOf(record)
  const names = shallow && !singleton ? settings.address.paramNames : pathParams
  return JSON.stringify([id, stored.source.url, ...names.map((name) => prefix[name])].map(String))
}

/** The route of a stored record, or of a custom method on it. */
export function recordRoute(record: AnyRecord, params?: Params, action?: string): Route {
  const setup = setupOf(record)
  const { stored, status } = record[STATE]
  const { name, singleton } = setup.definition
  const { url } = stored.source
  if (url) return { target: url.replace(/(?=\?)|$/, actionPath(action)), params, linked: true, prefix: NO_PREFIX }
  const id = record.toParam()
  if (id === undefined && !singleton)
    throw new UsageError(
      `This ${name} has no id: ${status === 'new' ? 'save it first' : 'the server did not give one'}`,
    )
  return elementRoute(setup, id, withPrefix(record, params), action)
}

export const withPrefix = (record: AnyRecord, params: Params | undefined): Params | undefined =>
  setupOf(record).pathParams.length === 0 ? params : { ...prefixOf(record), ...params }

/** A route as the path that the server sees, less site-wide params. */
export const pathOf = ({ settings }: Setup, route: Route): string =>
  isAbsolute(route.target) ? route.target : pathFor(settings, route)
