import type {
  AttributesOf,
  FiltersOf,
  Flat,
  Id,
  InputOf,
  JsonValue,
  NoOthers,
  Params,
  PrefixNames,
} from '../definition/types.js'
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

type AnyPathValues<Options, SiteParams> = Partial<PathValues<(PrefixNames<Options> | SiteParams) & string>>

// These are flat, so that a hover or an error spells out the attributes, and not the types that they were made from.
type Input<Options, SiteParams> = Flat<InputOf<Options> & AnyPathValues<Options, SiteParams>>

/** Any attribute, as in code or as `toJSON` gives it, also once that has been through JSON text. */
type Known<Values> = { [Name in keyof Values]?: Values[Name] | JsonValue<Values[Name], Date | string> }

/** What `where` takes: the declared filters and the path's parameters, or with no filters any params. */
type Where<Options, SiteParams extends string> = Options extends { filters: object }
  ? Flat<FiltersOf<Options> & AnyPathValues<Options, SiteParams>>
  : Params

/** Where params are open to any name, an editor still suggests those of the attributes. */
type Suggesting<Given, Attributes> =
  Given | (string extends keyof Given ? Given & { readonly [Name in keyof Attributes]?: unknown } : never)

/** Path parameters may stand among the attributes, or in `params`, whose names are `Given`. */
type AttributesArg<Attributes, Base, Names extends string, Given extends PropertyKey> = [Names] extends [never]
  ? [attributes?: Attributes, options?: Base]
  : [
      attributes: Flat<Attributes & PathValues<Exclude<Names, Given>>>,
      options?: Base & { params?: { readonly [Name in Given]: Name extends Names ? Id : unknown } | undefined },
    ]

/** What `api.model` returns: a class to extend. */
export interface ModelClass<Options, SiteParams extends string = never> extends ClassSide<Options, SiteParams> {}

// A type with no name of its own, since a hover would print an interface's, with all its options, before each method.
type ClassSide<Options, SiteParams extends string> = {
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
    params: Suggesting<
      Where<Options, SiteParams> & PathValues<OfCollection<Options, SiteParams, Class>>,
      AttributesOf<Options>
    >,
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

  /** A record taken as stored, to update or destroy without a GET. It takes back what `toJSON` gives. */
  existing<Class>(
    this: Class,
    attributes: Flat<
      Known<AttributesOf<Options>> &
        AnyPathValues<Options, SiteParams> &
        PathValues<OfElement<Options, SiteParams, Class>>
    >,
  ): Instance<Class>

  /** Saves a new record, and resolves to it, valid or not: see `errors.size`. */
  create<Class, Given extends PropertyKey = never>(
    this: Class,
    ...args: AttributesArg<Input<Options, SiteParams>, SaveOptions, OfCollection<Options, SiteParams, Class>, Given>
  ): Promise<Instance<Class>>

  /** As `create`, but throws `ResourceInvalid` if it is not valid. */
  createOrThrow<Class, Given extends PropertyKey = never>(
    this: Class,
    ...args: AttributesArg<Input<Options, SiteParams>, SaveOptions, OfCollection<Options, SiteParams, Class>, Given>
  ): Promise<Instance<Class>>

  /** A new record with the server's defaults from `/people/new`, and these attributes over them. */
  build<Class, Given extends PropertyKey = never>(
    this: Class,
    ...args: AttributesArg<Input<Options, SiteParams>, CallOptions, OfCollection<Options, SiteParams, Class>, Given>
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
