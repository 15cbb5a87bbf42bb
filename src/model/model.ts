import { checkOptions } from '../definition/option-rules.js'
import { segment } from '../definition/path.js'
import type { AttributesOf, InputOf, JsonOf, NoOthers, Params } from '../definition/types.js'
import { type Errors, ResourceInvalid } from '../errors/index.js'
import type { XmlOptions } from '../formats/xml-write.js'
import { isRead } from '../http/call.js'
import { CALL_RULES, type CallOptions } from '../http/options.js'
import { encodeBody } from '../http/request-body.js'
import type { Reply } from '../http/types.js'
import { destroying } from './persistence/destroy.js'
import { reload } from './persistence/reload.js'
import { save } from './persistence/save.js'
import { runSteps } from './persistence/steps.js'
import { validation } from './persistence/validation.js'
import { bodyOf, written } from './persistence/write-body.js'
import { isThere } from './query/exists.js'
import { invoke } from './query/finders.js'
import type { Query } from './query/query.js'
import { callRoute, isRoute, type RouteOptions } from './query/route-call.js'
import { collectionRoute, pathOf, recordRoute } from './query/routes.js'
import { assignAttributes, attributesOf, changesOf, storedId } from './record/attributes.js'
import { copyRecord, duplicate } from './record/copies.js'
import { takeEmbeddedEdits } from './record/embedded.js'
import { identityOf, prefixOf, withPrefix } from './record/identity.js'
import { checkedAttributes, initialize } from './record/instantiate.js'
import {
  type AssociationOptions,
  type DestroyOptions,
  INVOKE_RULES,
  type InvokeOptions,
  type Returned,
  type Returning,
  type Returns,
  type SaveOptions,
} from './record/options.js'
import { setRefusal } from './record/pending-writes.js'
import { errorsOf } from './record/record-errors.js'
import { type JsonOptions, jsonOf, xmlOf } from './record/serialize.js'
import { classOf, type RecordClass, recordClass, setupOf, writtenClass } from './record/setup.js'
import { isRecord, STATE, stateOf } from './record/state.js'
import { belongsTo, hasMany, hasOne } from './relations/associations.js'
import { followMany, followOne } from './relations/follow.js'

/** A model class, where only the type of its records matters. */
export type ModelOf<R> = abstract new (...args: never[]) => R

/** A record with no declared attributes. */
export type UntypedRecord = Model<unknown> & AttributesOf<unknown>

// biome-ignore lint/suspicious/noConfusingVoidType: most overrides return nothing
type CallbackResult = void | boolean | Promise<unknown>

/** A method's result, to which an override is not held: when the compiler compares overloads, each `Self` is `any`. */
// biome-ignore lint/suspicious/noExplicitAny: see above
type UnlessOverridden<Self, Result> = 0 extends 1 & Self ? any : Result

type Changes<Values> = { [Name in keyof Values]?: [before: Values[Name] | undefined, after: Values[Name]] }

/** The members of every record. Its attributes are its own enumerable properties. */
export class Model<Options = unknown> {
  /** @internal */
  declare readonly [STATE]: unknown

  constructor(attributes?: InputOf<Options>) {
    initialize(this, recordClass(new.target), attributes)
  }

  /** It has never been saved. */
  get isNew(): boolean {
    return stateOf(this).status === 'new'
  }

  /** It has been loaded or saved, and not destroyed. */
  get isPersisted(): boolean {
    return stateOf(this).status === 'persisted'
  }

  /** Every attribute, also undeclared ones and those that share a name with a member. Set them with `load`. */
  get attributes(): Readonly<AttributesOf<Options> & Record<string, unknown>> {
    return Object.freeze(attributesOf(this) as AttributesOf<Options> & Record<string, unknown>)
  }

  /** The values of the `:parameters` in its path. */
  get prefixParams(): Params {
    return prefixOf(this)
  }

  /** `{ name: [before, after] }` for each attribute that differs from what the server has, edits in place included. */
  get changes(): Changes<AttributesOf<Options>> {
    return changesOf(this) as Changes<AttributesOf<Options>>
  }

  /** The reply that last loaded it. */
  get response(): Reply | undefined {
    return stateOf(this).stored.source.response
  }

  /** Why it is not valid. A server's errors count until their attribute changes or the next save. */
  get errors(): Errors<keyof AttributesOf<Options>> {
    return errorsOf(this)
  }

  /** Creates or updates it. `false` when validation fails, here or on the server, or a callback cancels; other failures throw. */
  async save(options?: SaveOptions): Promise<boolean> {
    const refusal = await save(this, options)
    setRefusal(this, refusal)
    return refusal === undefined
  }

  /** As `save`, but throws `ResourceInvalid` in place of `false`. */
  async saveOrThrow(options?: SaveOptions): Promise<this> {
    // By way of `save`, which the user's class may override.
    setRefusal(this, undefined)
    if (await this.save(options)) return this
    throw stateOf(this).refusal ?? new ResourceInvalid(this.errors.size > 0 ? this.errors : 'The save was cancelled')
  }

  /** Sets these attributes and saves. */
  async update(attributes: InputOf<Options>, options?: SaveOptions): Promise<boolean> {
    return this.load(attributes).save(options)
  }

  /** Deletes it on the server. `false` if `beforeDestroy` cancels. */
  destroy(options?: DestroyOptions): Promise<boolean> {
    return runSteps(destroying(this, options))
  }

  /** Reads it again, and drops its unsaved changes, its errors and what its associations loaded. */
  async reload(options?: CallOptions): Promise<this> {
    await reload(this, options)
    return this
  }

  /** Whether the server has it. */
  async exists(options?: CallOptions): Promise<boolean> {
    checkOptions(options, CALL_RULES)
    return !this.isNew && isThere(classOf(this), recordRoute(this, 'show', options?.params), options)
  }

  /**
   * Calls a custom method: `/people/1/promote.json`, or for a new record `/people/new/promote.json` with it as the body.
   * @example await person.invoke('PUT', 'promote', { params: { position: 'Manager' } })
   */
  invoke<const Given extends Returns>(
    method: string,
    name: string,
    options: InvokeOptions & Returning<Given>,
  ): Promise<Returned<Given>>
  /** Calls a custom method of this record, or a whole route. */
  invoke<Data = unknown>(method: string, name: string, options?: InvokeOptions): Promise<Data>
  /**
   * Calls a route under the site's URL, whose `:id` and prefix parameters are this record's.
   * @example await book.invoke('POST /books/:id/loans', { body: { days: 7 } })
   */
  invoke<const Given extends Returns>(route: string, options: RouteOptions & Returning<Given>): Promise<Returned<Given>>
  /** Calls a custom method of this record, or a whole route. */
  invoke<Data = unknown>(route: string, options?: RouteOptions): Promise<Data>
  async invoke(method: string, second?: string | RouteOptions, options?: InvokeOptions): Promise<unknown> {
    const setup = setupOf(this)
    if (isRoute(method))
      return callRoute(setup, method, second as RouteOptions, { ...prefixOf(this), id: this.toParam() })
    const name = second as string
    checkOptions(options, INVOKE_RULES)
    if (!this.isNew) return invoke(setup, method, name, recordRoute(this, { name }, options?.params), options)
    const route = collectionRoute(setup, { name: `new/${name}` }, withPrefix(this, options?.params))
    const sendsItself = options?.body === undefined && !isRead(String(method).toUpperCase())
    return invoke(
      setup,
      method,
      name,
      route,
      options,
      sendsItself ? bodyOf(this, written(this, false).data) : undefined,
    )
  }

  /** Runs the `.check` rules, then `validate`. */
  isValid(): Promise<boolean> {
    return runSteps(validation(this))
  }

  /** Override it to add to `this.errors`. It may be async. */
  validate(): CallbackResult {}

  /** Sets attributes, declared or not, without saving. */
  load(attributes: InputOf<Options> & Partial<NoOthers<AttributesOf<Options>, InputOf<Options>>> & Params): this
  /** Sets attributes without saving. */
  load(attributes: InputOf<Options>): this
  load(attributes: unknown): this {
    assignAttributes(this, checkedAttributes(attributes))
    return this
  }

  /** A new, deep copy with no id. */
  dup(): this {
    return duplicate(this, true) as this
  }

  /** As `dup`, but with no nested records. */
  clone(): this {
    return duplicate(this, false) as this
  }

  /**
   * A deep copy that is still the same stored record, with the same unsaved changes. Editing or saving the copy leaves
   * this record as it is.
   * @example const draft = cached.$copy()
   */
  $copy(): this {
    return copyRecord(this) as this
  }

  /** Whether both stand for the same stored record: the same model, id and prefix. */
  equals(other: unknown): boolean {
    if (other === this) return true
    if (!isRecord(other) || writtenClass(classOf(other)) !== writtenClass(classOf(this))) return false
    const identity = identityOf(this)
    return identity !== undefined && identity === identityOf(other)
  }

  /** Its id as it stands in its path, before escaping. */
  toParam(): string | undefined {
    const id = storedId(this)
    return id === undefined || typeof id === 'string' ? id : segment(id, 'An id')
  }

  /** Its path, such as `/people/1.json`. */
  toPath(): string {
    return pathOf(setupOf(this), recordRoute(this, 'show'))
  }

  // The first form does not match inside a class, where `this` is still open, and an override is held only to the
  // second. So an override may give any object, and may edit what `super.toJSON()` gives. The third is for `ReturnType`.
  /** Its attributes as plain data, which `existing` takes back. A bigint becomes its digits, and bytes become base64. */
  toJSON<Self, Given extends JsonOptions<keyof AttributesOf<Options> | (string & {})> | undefined = undefined>(
    options?: Given,
    ...none: this extends infer _Known ? [] : never
  ): UnlessOverridden<Self, Given extends undefined ? JsonOf<Options> : Partial<JsonOf<Options>>>
  /** Its attributes as plain data. */
  toJSON(options?: JsonOptions<keyof AttributesOf<Options> | (string & {})>): Record<string, unknown>
  /** Its attributes as plain data. */
  toJSON<Self>(options?: JsonOptions): UnlessOverridden<Self, JsonOf<Options>>
  toJSON(options?: JsonOptions<unknown>): Record<string, unknown> {
    // JSON.stringify passes the key that the record stands under.
    return jsonOf(this, (typeof options === 'object' && options) || {})
  }

  /** Rails' typed XML. */
  toXml(options: XmlOptions & JsonOptions<keyof AttributesOf<Options> | (string & {})> = {}): string {
    return xmlOf(this, options)
  }

  /** The body that a save sends: text, unless it holds a file or its format is binary. */
  encode(): string | Uint8Array | Blob {
    const setup = setupOf(this)
    takeEmbeddedEdits(this)
    const { data } = written(this, setup.convention.sendsChanges)
    return encodeBody(bodyOf(this, data), setup.settings.codec, setup.settings.queryStyle)[0] as string
  }

  /**
   * The records that belong to this one: those embedded in it, else by the other model's prefix or by `?person_id=1`.
   * @example comments() { return this.hasMany(Comment) }
   */
  hasMany<R>(model: ModelOf<R>, options?: AssociationOptions): Query<R> {
    return hasMany(this, recordClass(model), options) as Query<R>
  }

  /** The one record that belongs to this one: embedded in it, else at `/people/1/profile.json`. */
  hasOne<R>(model: ModelOf<R>, options?: AssociationOptions): Promise<R | null> {
    return hasOne(this, recordClass(model), options) as Promise<R | null>
  }

  /** The record that this one's `<name>_id` names. Loads that are made together share requests. */
  belongsTo<R>(model: ModelOf<R>, options?: AssociationOptions): Promise<R | null> {
    return belongsTo(this, recordClass(model), options) as Promise<R | null>
  }

  /**
   * Follows a link in its HAL `_links` or its reply's `Link` header; `null` if there is none.
   * @example await post.follow('author', Person) // a record; [Comment] gives a query
   */
  follow(rel: string, options?: CallOptions): Promise<UntypedRecord | null>
  /** Follows a link of this record, as a record of this model, or with `[Model]` as a query. */
  follow<R>(rel: string, model: ModelOf<R>, options?: CallOptions): Promise<R | null>
  /** Follows a link of this record, as a record of this model, or with `[Model]` as a query. */
  follow<R>(rel: string, model: readonly [ModelOf<R>], options?: CallOptions): Query<R>
  follow(rel: string, target?: unknown, options?: CallOptions): unknown {
    if (Array.isArray(target)) return followMany(this, rel, target[0], options)
    const base = recordClass(Model)
    if (typeof target === 'function') return followOne(this, rel, target as RecordClass, options, base)
    return followOne(this, rel, undefined, target as CallOptions | undefined, base)
  }

  /** Override it to run before validation. It may be async, and `false` cancels the save. */
  beforeValidate(): CallbackResult {}
  /** Override it to run after validation. It may be async. */
  afterValidate(): CallbackResult {}
  /** Override it to run before a create or an update. It may be async, and `false` cancels. */
  beforeSave(): CallbackResult {}
  /** Override it to run after a create or an update. It may be async. */
  afterSave(): CallbackResult {}
  /** Override it to run before a create. It may be async, and `false` cancels. */
  beforeCreate(): CallbackResult {}
  /** Override it to run after a create. It may be async. */
  afterCreate(): CallbackResult {}
  /** Override it to run before an update. It may be async, and `false` cancels. */
  beforeUpdate(): CallbackResult {}
  /** Override it to run after an update. It may be async. */
  afterUpdate(): CallbackResult {}
  /** Override it to run before a destroy. It may be async, and `false` cancels. */
  beforeDestroy(): CallbackResult {}
  /** Override it to run after a destroy. It may be async. */
  afterDestroy(): CallbackResult {}
}
