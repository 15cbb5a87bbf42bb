import type { Kind, Spec } from '../../definition/attribute-type.js'
import type { FormatName } from '../../formats/format.js'
import type { Access } from '../access.js'
import type { ConventionName } from '../conventions.js'

/** Code that is printed as it is. Whoever makes one quotes the text in it. */
export class Expression {
  constructor(readonly code: string) {}
}

export type OptionValue = string | number | boolean | null | Expression | readonly OptionValue[] | Options

/** Options as they are to be printed, in order. One that is `undefined` is left out. */
export interface Options {
  readonly [name: string]: OptionValue | undefined
}

/** A type to print, as a `t` builder or as TypeScript. */
export interface TypePlan {
  /** A `file` is an upload, and a `shared` type is written elsewhere. */
  readonly kind: Kind | 'union' | 'record' | 'file' | 'shared'
  readonly nullable?: boolean
  readonly optional?: boolean
  readonly readonly?: boolean
  readonly writeonly?: boolean
  readonly createOnly?: boolean
  readonly alwaysSent?: boolean
  readonly default?: unknown
  readonly from?: string
  readonly unix?: 's' | 'ms'
  readonly values?: readonly (string | number)[]
  /** Of an array or a record. */
  readonly item?: TypePlan
  readonly fields?: Fields
  /** Of a union. */
  readonly members?: readonly TypePlan[]
  readonly shared?: SharedType
  /** A doc comment above it. */
  readonly doc?: string | undefined
  /** A remark at the end of its line. */
  readonly note?: string | undefined
}

export type Fields = Readonly<Record<string, TypePlan>>

/** A type with a name of its own, which is written once. It may refer to itself. */
export interface SharedType {
  /** The words of its name, in snake case. */
  name: string
  readonly doc: string | undefined
  type: TypePlan
}

/** A type that was worked out from a sample, and that the client can be tried with. */
export interface Inferred extends Spec {
  readonly note?: string | undefined
  readonly item?: Inferred
  readonly fields?: Readonly<Record<string, Inferred>>
}

export interface SitePlan {
  url: string
  format: FormatName
  convention?: ConventionName | undefined
  /** Left out where it is the convention's own. */
  suffix?: string | false | undefined
  siteOptions?: Options
}

export interface ModelPlan {
  name: string
  className: string
  doc?: string | undefined
  prefix?: string | undefined
  collection?: string | undefined
  singleton?: boolean
  primaryKey: string | undefined
  envelope: string | Expression | undefined
  /** The model's other options, such as `paginate`, `routes` and `update`. */
  options?: Options
  attributes: Fields
  /** The shared object that the attributes were read from. */
  sameAs?: SharedType | undefined
  filters?: Fields | undefined
  /** The media type of an update, where it is not that of a create. */
  updateType?: string | undefined
  lists?: ListPlan[]
  methods?: MethodPlan[]
}

/** One model and its site, printed as one module. */
export interface Plan extends SitePlan, ModelPlan {
  access?: Access
  envelope: string | undefined
  attributes: Record<string, Inferred>
  sampled: number
  /** Comments at the top of the module. */
  notes: string[]
}

/** A method that leads to a model's records: an association, or for `all` a static one. */
export interface ListPlan {
  name: string
  doc: string | undefined
  kind: 'hasMany' | 'hasOne' | 'all'
  model: ModelPlan
  options: Options
  /** Set where the records come from another path than the model's own: the model's options that differ there. */
  overrides?: Options
  query?: TypePlan | undefined
  fixedParams?: Options
}

/** An operation, as a method of a model or as a function. */
export interface MethodPlan {
  name: string
  doc: string | undefined
  deprecated: boolean
  isStatic: boolean
  /** The verb and the path: `POST /books/:id/loans`. */
  route: string
  /** The parameters of the route that the caller gives, in order. */
  pathParams: { name: string; variable: string; type: TypePlan }[]
  /** `optional` where it may be left out; so too the query. */
  body: TypePlan | undefined
  query: TypePlan | undefined
  /** Query parameters and headers that always have the same value. */
  fixedParams: Options
  fixedHeaders: Options
  /** Headers that the caller must give. */
  requiredHeaders: string[]
  /** Options of this call alone, such as `format`. */
  options: Options
  returns: TypePlan | { model: ModelPlan; isList: boolean } | 'nothing' | 'unknown'
  /** The name of the site that a function calls, where that is not `api`. */
  site?: string | undefined
}

/** A way to sign in, whose secrets come from the environment. */
export type Credential =
  | { kind: 'bearer' | 'basic' | 'digest' }
  | { kind: 'oauth2'; tokenUrl: string }
  | { kind: 'header' | 'query' | 'cookie'; name: string }

/** A whole API, printed as a folder of modules. */
export interface ClientPlan extends SitePlan {
  title: string | undefined
  credentials: Credential[]
  /** What every call sends, and is no secret. */
  headers: Record<string, string>
  params: Record<string, string>
  /** What the names of its environment variables start with. */
  envPrefix: string
  /** The URLs of other servers that some functions call, by their names in code. */
  otherSites: Record<string, string>
  models: ModelPlan[]
  /** By the words of their topic, in snake case. */
  functions: Map<string, MethodPlan[]>
}
