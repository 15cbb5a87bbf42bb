import type { AttributesOf, FiltersOf, Id, InputOf, NoOthers, Params, PrefixNames } from '../definition/types.js'
import type { CallOptions } from '../http/options.js'
import type { Model } from './model.js'
import type { Query } from './query/query.js'
import type { RouteOptions } from './query/route-call.js'
import type {
  InvokeOptions,
  QueryOptions,
  Returned,
  Returning,
  Returns,
  SaveOptions,
  SiteOptions,
} from './record/options.js'

/** The names in `params` of some options. */
export type GivenParams<Options> = Options extends { params: infer Given } ? keyof Given : never

/** Marks a class that `with` has given these params, so that its calls need not repeat them. */
export interface WithParams<Names extends PropertyKey> {
  readonly '~params'?: Record<Names, true>
}

type Instance<Class> = Class extends abstract new (...args: never[]) => infer R ? R : never
type Bound<Class> = '~params' extends keyof Class ? keyof NonNullable<Class['~params' & keyof Class]> : never

/** The path parameters that a call on the collection, or on one record, still needs. */
type OfCollection<Options, SiteParams, Class> = Exclude<
  PrefixNames<Options> | SiteParams,
  GivenParams<Options> | Bound<Class>
> &
  string
type OfElement<Options, SiteParams, Class> = OfCollection<
  Options extends { shallow: true } ? Omit<Options, 'prefix'> : Options,
  SiteParams,
  Class
>

type PathValues<Names extends string> = { readonly [Name in Names]: Id }
type ParamsArg<Names extends string> = [Names] extends [never]
  ? [params?: Params]
  : [params: Params & PathValues<Names>]
type OptionsArg<Base, Names extends string> = [Names] extends [never]
  ? [options?: Base]
  : [options: Base & { params: Params & PathValues<Names> }]
type IdArg<Options> = Options extends { singleton: true } ? [] : [id: Id]

/** A `from` that is a path of its own needs no prefix. */
type QueryArg<Names extends string> =
  OptionsArg<QueryOptions, Names> | [options: QueryOptions & { from: `/${string}` | `http${string}` }]

type Input<Options, SiteParams extends string> = InputOf<Options> &
  Partial<PathValues<(PrefixNames<Options> | SiteParams) & string>>

/** What `where` takes: the declared filters and the path's parameters, or with no filters any params. */
type Where<Options, SiteParams extends string> = Options extends { filters: object }
  ? FiltersOf<Options> & Partial<PathValues<(PrefixNames<Options> | SiteParams) & string>>
  : Params

/** Path parameters may stand among the attributes or in `params`. */
type AttributesArg<Attributes, Base, Names extends string> = [Names] extends [never]
  ? [attributes?: Attributes, options?: Base]
  : [attributes: Attributes & PathValues<Names>, options?: Base] | [attributes: Attributes, ...OptionsArg<Base, Names>]

/** What `api.model` returns: a class to extend. */
export interface ModelClass<Options, SiteParams extends string = never> {
  /** A new record, not yet saved. Prefix parameters may stand among the attributes. */
  new (attributes?: Input<Options, SiteParams>): Model<Options> & AttributesOf<Options>

  /** The names of the declared attributes. */
  readonly knownAttributes: string[]

  /** The record with this id. A singleton takes no id. */
  find<Class>(
    this: Class,
    ...args: [...IdArg<Options>, ...OptionsArg<CallOptions, OfElement<Options, SiteParams, Class>>]
  ): Promise<Instance<Class>>

  /** As `find`, but `null` for a 404 or a 410. */
  findOrNull<Class>(
    this: Class,
    ...args: [...IdArg<Options>, ...OptionsArg<CallOptions, OfElement<Options, SiteParams, Class>>]
  ): Promise<Instance<Class> | null>

  /** A lazy query of the collection. */
  all<Class>(
    this: Class,
    ...args: QueryArg<OfCollection<Options, SiteParams, Class>>
  ): Query<Instance<Class>, Where<Options, SiteParams>>

  /** A lazy query with these params. */
  where<Class>(
    this: Class,
    params: Where<Options, SiteParams> & PathValues<OfCollection<Options, SiteParams, Class>>,
    options?: QueryOptions,
  ): Query<Instance<Class>, Where<Options, SiteParams>>

  /** The first record of the first page, or `null`. */
  first<Class>(
    this: Class,
    ...args: QueryArg<OfCollection<Options, SiteParams, Class>>
  ): Promise<Instance<Class> | null>

  /** The last record of the last page, or `null`. */
  last<Class>(this: Class, ...args: QueryArg<OfCollection<Options, SiteParams, Class>>): Promise<Instance<Class> | null>

  /** The one record at `from`: `Person.one({ from: 'leader' })`. */
  one<Class>(this: Class, ...args: QueryArg<OfCollection<Options, SiteParams, Class>>): Promise<Instance<Class>>

  /** A record taken as stored, to update or destroy without a GET. */
  existing<Class>(
    this: Class,
    attributes: Input<Options, SiteParams> &
      Partial<AttributesOf<Options>> &
      PathValues<OfElement<Options, SiteParams, Class>>,
  ): Instance<Class>

  /** Saves a new record, and resolves to it, valid or not: see `errors.size`. */
  create<Class>(
    this: Class,
    ...args: AttributesArg<Input<Options, SiteParams>, SaveOptions, OfCollection<Options, SiteParams, Class>>
  ): Promise<Instance<Class>>

  /** As `create`, but throws `ResourceInvalid` if it is not valid. */
  createOrThrow<Class>(
    this: Class,
    ...args: AttributesArg<Input<Options, SiteParams>, SaveOptions, OfCollection<Options, SiteParams, Class>>
  ): Promise<Instance<Class>>

  /** A new record with the server's defaults from `/people/new`, and these attributes over them. */
  build<Class>(
    this: Class,
    ...args: AttributesArg<Input<Options, SiteParams>, CallOptions, OfCollection<Options, SiteParams, Class>>
  ): Promise<Instance<Class>>

  /** Asks with a HEAD; a 404 or a 410 is `false`. */
  exists<Class>(
    this: Class,
    ...args: [...IdArg<Options>, ...OptionsArg<CallOptions, OfElement<Options, SiteParams, Class>>]
  ): Promise<boolean>

  /** Deletes by id, with no record and no callbacks. */
  delete<Class>(
    this: Class,
    ...args: [...IdArg<Options>, ...OptionsArg<CallOptions, OfElement<Options, SiteParams, Class>>]
  ): Promise<void>

  /** Calls a custom method on the collection, and resolves to what `returns` describes. */
  invoke<Class, const Given extends Returns>(
    this: Class,
    method: string,
    name: string,
    options: NonNullable<OptionsArg<InvokeOptions, OfCollection<Options, SiteParams, Class>>[0]> & Returning<Given>,
  ): Promise<Returned<Given>>
  /** Calls a custom method on the collection, such as `/people/positions.json`, and resolves to its data. */
  // Naming `Data` stops `Class` from being inferred; then a missing parameter is found only when the call runs.
  invoke<Data = unknown, Class = { readonly knownAttributes: string[] } & WithParams<string>>(
    this: Class,
    method: string,
    name: string,
    ...args: OptionsArg<InvokeOptions, OfCollection<Options, SiteParams, Class>>
  ): Promise<Data>
  /**
   * Calls a route under the site's URL, with this model's options. `params` fills its `:parameters`.
   * @example await Book.invoke('GET /books/stats/:year', { params: { year: 2030 } })
   */
  invoke<const Given extends Returns>(route: string, options: RouteOptions & Returning<Given>): Promise<Returned<Given>>
  invoke<Data = unknown>(route: string, options?: RouteOptions): Promise<Data>

  collectionPath<Class>(this: Class, ...args: ParamsArg<OfCollection<Options, SiteParams, Class>>): string
  elementPath<Class>(
    this: Class,
    ...args: [...IdArg<Options>, ...ParamsArg<OfElement<Options, SiteParams, Class>>]
  ): string
  newElementPath<Class>(this: Class, ...args: ParamsArg<OfCollection<Options, SiteParams, Class>>): string

  /**
   * The same model with other options, cheap enough to make for each incoming request.
   * @example const Mine = Person.with({ auth: bearer(token) })
   */
  with<Class, const Given extends SiteOptions>(
    this: Class,
    options: Given & NoOthers<Given, SiteOptions>,
  ): [GivenParams<Given>] extends [never] ? Class : Class & WithParams<GivenParams<Given>>
}
