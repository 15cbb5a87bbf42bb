import type { Params } from '../../definition/types.js'
import { own, type Plain } from '../../formats/plain.js'
import { readAttribute, storedId } from './attributes.js'
import { type Setup, setupOf } from './setup.js'
import { type AnyRecord, stateOf } from './state.js'

/** The values of these path parameters: from the params, under either spelling, else from the site's params. */
export function pathValues({ shape, settings }: Setup, names: readonly string[], params: Params = {}): Plain {
  const values: Plain = {}
  for (const name of names) {
    const other = shape.nameOf(name) ?? name
    const found = [params[name], params[other], settings.params[name], settings.params[other]]
    const value = found.find((candidate) => candidate !== undefined)
    if (value !== undefined) values[name] = value
  }
  return values
}

/** A record's path parameters. Once it is stored, an edit of its attributes does not move it. */
export function prefixOf(record: AnyRecord): Params {
  const setup = setupOf(record)
  const { stored, status } = stateOf(record)
  const prefix: Plain = {}
  for (const name of setup.pathParams) {
    const pinned = own(stored.source.prefix, name)
    const attribute = readAttribute(record, setup.shape.nameOf(name) ?? name)
    prefix[name] = status === 'new' ? (attribute ?? pinned) : (pinned ?? attribute)
  }
  return pathValues(setup, setup.pathParams, prefix)
}

/** A call's params, with the record's path parameters under them. */
export const withPrefix = (record: AnyRecord, params: Params | undefined): Params | undefined =>
  setupOf(record).pathParams.length === 0 ? params : { ...prefixOf(record), ...params }

/** The name that a child model's prefix gives this record's id, if that prefix leads through this record. */
export function prefixParamFor(record: AnyRecord, child: Setup): string | undefined {
  const { collection } = setupOf(record).definition
  return /^\w+/.exec(child.definition.prefix.split(`/${collection}/:`)[1] ?? '')?.[0]
}

/** The name that a child model's prefix, or else its convention, gives this record's id. */
export const parentParam = (record: AnyRecord, child: Setup): string =>
  prefixParamFor(record, child) ?? child.convention.foreignKey(setupOf(record).definition.name)

/** Text that tells a stored record from the others of its model. A record that the server cannot name has none. */
export function identityOf(record: AnyRecord): string | undefined {
  const { definition, settings, pathParams } = setupOf(record)
  const { singleton, shallow } = definition
  const { status, stored } = stateOf(record)
  const id = storedId(record)
  if (status === 'new' || (id === undefined && !singleton)) return undefined
  const prefix = prefixOf(record)
  const names = shallow && !singleton ? settings.address.paramNames : pathParams
  return JSON.stringify([id, stored.source.url, ...names.map((name) => prefix[name])].map(String))
}
