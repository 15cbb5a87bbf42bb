import type { AttributeTypes } from './attribute-type.js'

/** What may stand in a path as a record's id. */
export type Id = string | number | bigint

/** Prefix and query parameters. */
export type Params = Readonly<Record<string, unknown>>

export interface ResourceOptions {
  /** Types by name. Without them every attribute is `unknown`. */
  readonly attributes?: AttributeTypes
  /** The collection's path. Default: the Rails plural of the name. */
  readonly collection?: string
  /** The attribute that `record.id` reads. Default `'id'`. */
  readonly primaryKey?: string
  /** The path above the collection, such as `'/posts/:post_id'`. */
  readonly prefix?: string
  /** The prefix applies to the collection only. */
  readonly shallow?: boolean
  /** There is one record, at a path with no id. */
  readonly singleton?: boolean
  /** With `'snake_case'`, `createdAt` in code is `created_at` in bodies, queries and errors. */
  readonly keys?: 'snake_case'
}

/** A resource as plain data, made by `resource` and shared by client and service. */
export interface Definition<Options extends ResourceOptions = ResourceOptions> {
  readonly name: string
  readonly attributes: AttributeTypes | undefined
  readonly collection: string
  readonly primaryKey: string
  readonly prefix: string
  readonly shallow: boolean
  readonly singleton: boolean
  readonly keys: 'snake_case' | undefined
  /** For the compiler alone; it has no value. */
  readonly '~options'?: Options
}

type Flagged<Types extends AttributeTypes, Flag> = {
  [Name in keyof Types]: Flag extends Types[Name]['~types']['flags'] ? Name : never
}[keyof Types]

/** The values of these attribute types. */
type Values<Types extends AttributeTypes> = {
  -readonly [Name in keyof Types]: Types[Name]['~types']['value']
}

type ReadValues<Types extends AttributeTypes> = Omit<Values<Types>, Flagged<Types, 'readonly' | 'writeonly'>> &
  Readonly<Pick<Values<Types>, Flagged<Types, 'readonly'>>> &
  Partial<Pick<Values<Types>, Flagged<Types, 'writeonly'>>>

type KeyName<Options> = Options extends { primaryKey: infer Name extends string } ? Name : 'id'

type IdPart<Options, Types extends AttributeTypes> = 'id' extends keyof Types
  ? unknown
  : { id: KeyName<Options> extends keyof Types ? Types[KeyName<Options>]['~types']['value'] : Id }

/** A record's attributes, as code reads them. */
export type AttributesOf<Options> = Options extends { attributes: infer Types extends AttributeTypes }
  ? ReadValues<Types> & IdPart<Options, Types>
  : { id: Id; [attribute: string]: unknown }

type Settable<Values> = { [Name in keyof Values]?: Values[Name] | (Uint8Array extends Values[Name] ? Blob : never) }

/** The attributes that code may set. A binary one also takes a file. */
export type InputOf<Options> = Options extends { attributes: infer Types extends AttributeTypes }
  ? Settable<Omit<Values<Types>, Flagged<Types, 'readonly'>> & IdPart<Options, Types>>
  : { [attribute: string]: unknown }

/** The `:parameters` in a path or URL. */
export type ParamNames<Path> = Path extends `${string}/:${infer Rest}`
  ? (Rest extends `${infer Name}/${string}` ? Name : Rest) | ParamNames<Rest>
  : never

export type PrefixNames<Options> = Options extends { prefix: infer Prefix extends string }
  ? ParamNames<`/${Prefix}`>
  : never

/** Makes a misspelt option an error, which inferring the options' own type would otherwise let through. */
export type NoOthers<Given, Known> = { readonly [Name in Exclude<keyof Given, keyof Known>]: never }
