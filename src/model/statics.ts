import type { Action } from '../conventions/convention.js'
import { checkOptions } from '../definition/option-rules.js'
import type { Definition, Params } from '../definition/types.js'
import { UsageError } from '../errors/index.js'
import { camelCase } from '../formats/inflection.js'
import { CALL_RULES, type CallOptions } from '../http/options.js'
import type { Settings } from '../http/settings.js'
import type { DeclaredStatics } from './declared-statics.js'
import { Model } from './model.js'
import { deleteAt } from './persistence/destroy.js'
import { isThere } from './query/exists.js'
import { buildRecord, fetchRecord, invoke, orNull } from './query/finders.js'
import { Query } from './query/query.js'
import { callRoute, isRoute, type RouteOptions } from './query/route-call.js'
import { collectionRoute, elementRoute, fromRoute, pathOf, type Route } from './query/routes.js'
import { readKey, writeKey } from './record/attributes.js'
import { checkDeclaredNames, existingRecord } from './record/instantiate.js'
import {
  INVOKE_RULES,
  type InvokeOptions,
  QUERY_RULES,
  type QueryOptions,
  type SaveOptions,
  SITE_RULES,
  type SiteOptions,
} from './record/options.js'
import type { Scope } from './record/scope.js'
import { createSetup, deriveClass, type RecordClass, SETUP, type Setup, subclass } from './record/setup.js'
import type { AnyRecord } from './record/state.js'

/** The route, options and id of a call that takes `(id, options)`, or for a singleton `(options)`. */
function element(
  { [SETUP]: setup }: RecordClass,
  action: Action,
  args: unknown[],
): [Route, CallOptions | undefined, unknown] {
  const { singleton, name } = setup.definition
  if (singleton && args[0] !== undefined && typeof args[0] !== 'object')
    throw new UsageError(`${name} is a singleton, so it takes no id`)
  const [id, options] = (singleton ? [undefined, ...args] : args) as [unknown, CallOptions | undefined]
  checkOptions(options, CALL_RULES)
  return [elementRoute(setup, action, id, options?.params), options, id]
}

function query(model: RecordClass, options: QueryOptions = {}): Query<AnyRecord> {
  checkOptions(options, QUERY_RULES)
  return new Query({ model, options })
}

// biome-ignore-start lint/complexity/noThisInStatic: `this` is the user's subclass
/** The class side of every model. `ModelClass` is its type, and documents it. */
class Statics extends Model {
  declare static readonly [SETUP]: Setup

  static get knownAttributes(): string[] {
    return [...this[SETUP].shape.byName.keys()]
  }

  static async find(...args: unknown[]): Promise<AnyRecord> {
    return fetchRecord(this, ...element(this, 'show', args))
  }

  static findOrNull(...args: unknown[]): Promise<AnyRecord | null> {
    return orNull(this.find(...args))
  }

  static all(options?: QueryOptions): Query<AnyRecord> {
    return query(this, options)
  }

  static where(params: Params, options?: QueryOptions): Query<AnyRecord> {
    return query(this, options).where(params)
  }

  static async first(options?: QueryOptions): Promise<AnyRecord | null> {
    return query(this, options).first()
  }

  static async last(options?: QueryOptions): Promise<AnyRecord | null> {
    return query(this, options).last()
  }

  static async one(options?: QueryOptions): Promise<AnyRecord> {
    checkOptions(options, QUERY_RULES)
    return fetchRecord(this, fromRoute(this[SETUP], 'show', options?.from, options?.params), options)
  }

  static existing(attributes: unknown): AnyRecord {
    return existingRecord(this, attributes)
  }

  static async create(attributes?: Params, options?: SaveOptions): Promise<Model> {
    const record = new this(attributes)
    await record.save(options)
    return record
  }

  static async createOrThrow(attributes?: Params, options?: SaveOptions): Promise<Model> {
    return new this(attributes).saveOrThrow(options)
  }

  static build(attributes: unknown = {}, options?: CallOptions): Promise<AnyRecord> {
    return buildRecord(this, attributes, options)
  }

  static async exists(...args: unknown[]): Promise<boolean> {
    return isThere(this, ...element(this, 'show', args))
  }

  static async delete(...args: unknown[]): Promise<void> {
    const [route, options] = element(this, 'destroy', args)
    await deleteAt(this[SETUP], route, options)
  }

  static async invoke(method: string, name?: string | RouteOptions, options?: InvokeOptions): Promise<unknown> {
    if (isRoute(method) || typeof name === 'object') return callRoute(this[SETUP], method, name as RouteOptions)
    checkOptions(options, INVOKE_RULES)
    return invoke(this[SETUP], method, name ?? '', collectionRoute(this[SETUP], { name }, options?.params), options)
  }

  static collectionPath(params?: Params): string {
    return pathOf(this[SETUP], collectionRoute(this[SETUP], 'index', params))
  }

  static elementPath(...args: unknown[]): string {
    const [id, params] = this[SETUP].definition.singleton ? [undefined, ...args] : args
    return pathOf(this[SETUP], elementRoute(this[SETUP], 'show', id, params as Params | undefined))
  }

  static newElementPath(params?: Params): string {
    return pathOf(this[SETUP], collectionRoute(this[SETUP], { name: 'new' }, params))
  }

  static with(options: SiteOptions): RecordClass {
    checkOptions(options, SITE_RULES)
    return deriveClass(this, options)
  }
}
// biome-ignore-end lint/complexity/noThisInStatic: see above

/** The class behind `api.model`. */
export function modelClass(
  definition: Definition,
  settings: Settings<SiteOptions>,
  scope: Scope | undefined,
): RecordClass {
  const { name, primaryKey } = definition
  const title = camelCase(name).replace(/^./, (letter) => letter.toUpperCase())
  const model = subclass(Statics satisfies DeclaredStatics, createSetup(definition, settings, scope), title)
  if (primaryKey !== 'id')
    Object.defineProperty(model.prototype, 'id', {
      get(this: AnyRecord): unknown {
        return readKey(this)
      },
      set(this: AnyRecord, id: unknown): void {
        writeKey(this, id)
      },
    })
  checkDeclaredNames(model)
  return model
}
