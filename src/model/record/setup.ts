import type { ModelInfo } from '../../conventions/convention.js'
import { affectsConvention, type ResolvedConvention, resolveConvention } from '../../conventions/resolve.js'
import { paramNames } from '../../definition/path.js'
import { filtersOf, type Shape, shapeOf } from '../../definition/shape.js'
import type { Definition } from '../../definition/types.js'
import { pluralize } from '../../formats/inflection.js'
import { overlay } from '../../formats/overlay.js'
import type { Plain } from '../../formats/plain.js'
import type { Settings } from '../../http/settings.js'
import type { SiteOptions } from './options.js'
import { type Scope, scopeBeyond, widenScope } from './scope.js'

/** What a model class knows. `with` derives a class with another setup. */
export interface Setup {
  readonly definition: Definition
  readonly shape: Shape
  readonly settings: Settings<SiteOptions>
  readonly convention: ResolvedConvention
  /** The model, as the convention's functions see it. */
  readonly info: ModelInfo
  readonly scope: Scope | undefined
  /** The part of the scope that `with` set on the site, not on the model. */
  readonly siteScope: Scope | undefined
  /** The `:parameters` of the site's URL and of the prefix. */
  readonly pathParams: readonly string[]
}

export const SETUP: unique symbol = Symbol('resourcery.setup')
const DERIVED: unique symbol = Symbol('resourcery.derived')

/** A model class, as the modules behind it see it. */
export interface RecordClass {
  new (attributes?: Plain): object
  readonly prototype: object
  readonly [SETUP]: Setup
}

/** A user's model class, whose public type hides its setup. */
export const recordClass = (model: abstract new (...args: never[]) => unknown): RecordClass => model as RecordClass

export const classOf = (record: object): RecordClass => record.constructor as RecordClass
export const setupOf = (record: object): Setup => classOf(record)[SETUP]

function infoOf(definition: Definition, shape: Shape): ModelInfo {
  const { name, collection, primaryKey } = definition
  return {
    name,
    collection,
    key: primaryKey.includes('.') ? shape.renamePath(primaryKey, 'wire') : shape.wireOf(primaryKey),
    attribute(wire) {
      const spec = (shape.byWire.get(wire) ?? filtersOf(definition)?.byWire.get(wire))?.spec
      return (
        spec && {
          type: spec.kind,
          itemType: spec.item?.kind,
          references: spec.references && pluralize(spec.references.resource),
        }
      )
    },
    merge: overlay,
  }
}

export function createSetup(definition: Definition, settings: Settings<SiteOptions>, scope: Scope | undefined): Setup {
  const shape = shapeOf(definition)
  const pathParams = [...new Set([...settings.address.paramNames, ...paramNames(definition.prefix)])]
  const convention = resolveConvention(settings.options)
  return {
    definition,
    shape,
    settings,
    convention,
    info: infoOf(definition, shape),
    scope,
    siteScope: scope,
    pathParams,
  }
}

export function subclass(base: RecordClass, setup: Setup, name: string): RecordClass {
  const made = class extends base {}
  return Object.defineProperties(made, { [SETUP]: { value: setup }, name: { value: name } })
}

/** The class behind `Model.with(options)`. */
export function deriveClass(base: RecordClass, options: SiteOptions, scopes?: Partial<Setup>): RecordClass {
  const setup = base[SETUP]
  const settings = setup.settings.with(options)
  const convention = affectsConvention(options) ? resolveConvention(settings.options) : setup.convention
  const derived = { ...setup, settings, convention, scope: widenScope(setup.scope, options), ...scopes }
  return Object.defineProperty(subclass(base, derived, base.name), DERIVED, { value: true })
}

const scoped = new WeakMap<object, WeakMap<RecordClass, RecordClass>>()

/** A model of the same site, as the user of a record or a site sees it. The class is kept, so that one user's loads can merge. */
export function inScope(caller: Pick<Setup, 'scope' | 'siteScope' | 'settings'>, model: RecordClass): RecordClass {
  const { scope, settings, siteScope } = caller
  const own = model[SETUP]
  if (!scope || settings.address !== own.settings.address) return model
  const known = scoped.get(scope) ?? new WeakMap<RecordClass, RecordClass>()
  const derived =
    known.get(model) ??
    deriveClass(model, scopeBeyond(scope, siteScope, own.siteScope), {
      siteScope: siteScope ? widenScope(own.siteScope, siteScope) : own.siteScope,
    })
  scoped.set(scope, known.set(model, derived))
  return derived
}

/** Whether the user's class, and not `Model`, has a member of this name. */
export function hasOwnMember(model: RecordClass, name: string): boolean {
  if (Object.hasOwn(model, SETUP) && !Object.hasOwn(model, DERIVED)) return false
  return Object.hasOwn(model.prototype, name) || hasOwnMember(Object.getPrototypeOf(model), name)
}

/** The class that the user wrote, whatever `with` has derived from it. */
export function writtenClass(model: RecordClass): RecordClass {
  return Object.hasOwn(model, DERIVED) ? writtenClass(Object.getPrototypeOf(model)) : model
}
