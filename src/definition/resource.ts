import { UsageError } from '../errors/index.js'
import { pluralize, snakeCase } from '../formats/inflection.js'
import { isName, specsOf } from './attribute-type.js'
import { BOOLEAN, checkOptions, isObject, type OptionRules, TEXT } from './option-rules.js'
import { filtersOf, Shape, shapeOf } from './shape.js'
import type { Definition, NoOthers, ResourceOptions } from './types.js'

export const RESOURCE_RULES: OptionRules = {
  attributes: [isObject, 'an object of types'],
  collection: TEXT,
  primaryKey: TEXT,
  prefix: TEXT,
  shallow: BOOLEAN,
  singleton: BOOLEAN,
  filters: [isObject, 'an object of types'],
  keys: [(value) => value === 'snake_case', "'snake_case'"],
}

const trimSlashes = (path: string): string => path.split('/').filter(Boolean).join('/')

const keyInCode = (shape: Shape, key: string): string =>
  key.includes('.') ? shape.renamePath(key, 'name') : (shape.nameOf(key) ?? key)

/**
 * Describes a resource once, for `api.model` and for `app.resources`.
 * @example const task = resource('task', { attributes: { title: t.string(), done: t.boolean().default(false) } })
 */
export function resource<const Options extends ResourceOptions = Record<never, never>>(
  name: string,
  options?: Options & NoOthers<Options, ResourceOptions>,
): Definition<Options>
export function resource(name: string, options: ResourceOptions = {}): Definition {
  if (!isName(name))
    throw new UsageError(`A resource needs a name in the singular, such as 'street_address'; it got ${String(name)}`)
  checkOptions(options, RESOURCE_RULES)
  const { attributes, primaryKey: key = 'id', shallow = false, singleton = false, keys, filters } = options
  const wireName = keys ? snakeCase(name) : name
  // Records read the key by its name in code, also where it is given as the API spells it.
  const primaryKey = attributes?.[key] ? key : keyInCode(new Shape(specsOf(attributes ?? {}), Boolean(keys)), key)
  const prefix = trimSlashes(options.prefix ?? '')
  const collection = trimSlashes(options.collection ?? (singleton ? wireName : pluralize(wireName)))
  if (/[?#{}]|(?:^|\/)\.\.?(?:\/|$)/.test(`${prefix}/${collection}`) || /(?:^|\/):/.test(collection))
    throw new UsageError(
      `${name}: prefix and collection must be plain paths, with parameters in the prefix alone, as in '/posts/:post_id'`,
    )
  const definition: Definition = Object.freeze({
    name: wireName,
    attributes,
    collection,
    primaryKey,
    prefix: prefix && `/${prefix}`,
    shallow,
    singleton,
    keys,
    ...(filters && { filters }),
  })
  // Prepared now, so that a bad attribute is reported where it is written.
  shapeOf(definition)
  filtersOf(definition)
  return definition
}

export function isDefinition(value: unknown): value is Definition {
  const { name, collection, primaryKey } = (value ?? {}) as Partial<Definition>
  return typeof value === 'object' && [name, collection, primaryKey].every((part) => typeof part === 'string')
}
