import { CONVENTION_RULES, NAME_OR_FUNCTION } from '../../conventions/option-rules.js'
import type { ConventionChoice } from '../../conventions/resolve.js'
import { AttributeType, type AttributeTypes } from '../../definition/attribute-type.js'
import { BOOLEAN, NAME, type OptionRules } from '../../definition/option-rules.js'
import type { Id, Params, ResourceOptions } from '../../definition/types.js'
import { CALL_RULES, type CallOptions, CLIENT_RULES, type ClientOptions } from '../../http/options.js'

/** What a site takes. A model takes all of it too. */
export interface SiteOptions extends ClientOptions, ConventionChoice {
  /** Sends the record's ETag as `If-Match` with each update and destroy. */
  ifMatch?: boolean | undefined
  /**
   * How to ask for many records by id, so that `belongsTo` loads share one request: the parameter that takes them
   * joined by commas, or a function from the ids to params.
   * @example batch: (ids) => ({ issue_id: ids.join(','), status_id: '*' })
   */
  batch?: string | ((ids: Id[]) => Params) | undefined
}

/** What `api.model` takes: a definition's options, and any of a site's. */
export interface ModelOptions extends ResourceOptions, SiteOptions {}

/** What `all`, `where`, `first`, `last` and `one` take. */
export interface QueryOptions extends CallOptions {
  /** A name under the collection (`'managers'`) or a path (`'/companies/1/people.json'`). */
  from?: string | undefined
}

/** What `invoke` takes. */
export interface InvokeOptions extends CallOptions {
  /** What to send. Data is encoded in the site's format. */
  body?: unknown
}

/** What `returns` takes: a type made by `t`, a model, or a list of one model. */
export type Returns = AttributeTypes[string] | Constructor | readonly [Constructor]

type Constructor<R = object> = abstract new (...args: never[]) => R

/** What a call gives whose `returns` is this. */
export type Returned<Given> = Given extends AttributeTypes[string]
  ? Given['~types']['value'] | ('absent' extends Given['~types']['flags'] ? undefined : never)
  : Given extends readonly [Constructor<infer R>]
    ? R[]
    : Given extends Constructor<infer R>
      ? R
      : never

/** The option that casts and types a call's result. */
export interface Returning<Given extends Returns> {
  /** A type made by `t`, a model, or `[Model]` for a list. */
  returns: Given
}

/** What `destroy` takes. */
export interface DestroyOptions extends CallOptions {
  /** Sends the record's strong ETag as `If-Match`. */
  ifMatch?: boolean | undefined
}

/** What `save`, `update` and `create` take. */
export interface SaveOptions extends DestroyOptions {
  /** `false` skips the validation done here; the server still does its own. */
  validate?: boolean | undefined
  /**
   * Children to save in the same request, as Rails' `<name>_attributes`.
   * @example person.save({ nested: { comments: [new Comment({ body: 'Hi' }), { id: 3, _destroy: true }] } })
   */
  nested?: Readonly<Record<string, object | readonly object[]>> | undefined
}

/** What `hasMany`, `hasOne` and `belongsTo` take. */
export interface AssociationOptions extends QueryOptions {
  /** The association's name, where it is not the other model's: the key of embedded data, and the stem of `<name>_id`. */
  as?: string | undefined
  /** The attribute or filter that holds the id. Default: by the convention, as `author_id`. */
  foreignKey?: string | undefined
}

export const SITE_RULES: OptionRules = {
  ...CLIENT_RULES,
  ...CONVENTION_RULES,
  ifMatch: BOOLEAN,
  batch: NAME_OR_FUNCTION,
}
export const QUERY_RULES: OptionRules = { ...CALL_RULES, from: NAME }
const isModel = (value: unknown): boolean => typeof value === 'function' && 'knownAttributes' in value
export const VERB_RULES: OptionRules = {
  ...CALL_RULES,
  returns: [
    (value: unknown) =>
      value instanceof AttributeType || isModel(Array.isArray(value) && value.length === 1 ? value[0] : value),
    'a type made by t, a model or [Model]',
  ],
}
export const INVOKE_RULES: OptionRules = { ...VERB_RULES, body: [() => true, ''] }
export const DESTROY_RULES: OptionRules = { ...CALL_RULES, ifMatch: BOOLEAN }
export const SAVE_RULES: OptionRules = {
  ...DESTROY_RULES,
  validate: BOOLEAN,
  nested: CALL_RULES.params as OptionRules[string],
}
export const ASSOCIATION_RULES: OptionRules = { ...QUERY_RULES, as: NAME, foreignKey: NAME }
