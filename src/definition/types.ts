import type { AttributeTypes } from './attribute-type.js'

/** What may stand in a path as a record's id. */
export type Id = string | number | bigint

/** Prefix and query parameters. */
export type Params = Readonly<Record<string, unknown>>

/** What describes a resource, to `resource` or to `api.model`. */
export interface ResourceOptions {
  /** Types by name. Without them every attribute is `unknown`. */
  readonly attributes?: AttributeTypes
  /** The collection's path. Default: the Rails plural of the name. */
  readonly collection?: string
  /** The attribute that `record.id` reads, or a member of one, such as `'metadata.name'`. Default `'id'`. */
  readonly primaryKey?: string
  /** The path above the collection, such as `'/posts/:post_id'`. */
  readonly prefix?: string
  /** The prefix applies to the collection only. */
  readonly shallow?: boolean
  /** There is one record, at a path with no id. */
  readonly singleton?: boolean
  /** With `'snake_case'`, `createdAt` in code is `created_at` in bodies, queries and errors. */
  readonly keys?: 'snake_case'
  /** The names that `where` takes, and their types. Without them it takes any. */
  readonly filters?: AttributeTypes
}

/** A resource as plain data, made by `resource` and shared by client and service. */
export interface Definition<Options extends ResourceOptions = ResourceOptions> {
  /** The name in the singular, as the API spells it. */
  readonly name: string
  /** The declared types, by name. */
  readonly attributes: AttributeTypes | undefined
  /** The collection's path, with no slash at either end. */
  readonly collection: string
  /** The key's name in code. */
  readonly primaryKey: string
  /** The path above the collection, or `''`. */
  readonly prefix: string
  /** The prefix applies to the collection only. */
  readonly shallow: boolean
  /** There is one record, at a path with no id. */
  readonly singleton: boolean
  /** How names in code are spelt on the wire, where they differ. */
  readonly keys: 'snake_case' | undefined
  /** The declared filters, by name. */
  readonly filters?: AttributeTypes | undefined
  /** For the compiler alone; it has no value. */
  readonly '~options'?: Options
}

/**
 * The values that a type made by `t` holds.
 * @example type Address = ValueOf<typeof address>
 */
export type ValueOf<Type extends AttributeTypes[string]> = Type['~types']['value']

type Flagged<Types extends AttributeTypes, Flag> = {
  [Name in keyof Types]: Flag extends Types[Name]['~types']['flags'] ? Name : never
}[keyof Types]

/** The same members as one object type, which editors and declaration files spell out. */
export type Flat<Members> = Members extends unknown ? { [Name in keyof Members]: Members[Name] } : never

type EveryValue<Types extends AttributeTypes> = { -readonly [Name in keyof Types]: Types[Name]['~types']['value'] }

/** The values of these attribute types. */
export type Values<Types extends AttributeTypes> = Flat<
  Omit<EveryValue<Types>, Flagged<Types, 'absent'>> & Partial<Pick<EveryValue<Types>, Flagged<Types, 'absent'>>>
>

type ReadValues<Types extends AttributeTypes> = Omit<Values<Types>, Flagged<Types, 'readonly' | 'writeonly'>> &
  Readonly<Omit<Values<Types>, Exclude<keyof Types, Flagged<Types, 'readonly'>>>> &
  Partial<Pick<EveryValue<Types>, Flagged<Types, 'writeonly'>>>

type KeyName<Options> = Options extends { primaryKey: infer Name extends string } ? Name : 'id'

/** The type at a path such as `metadata.name`. */
type KeyAt<Holder, Path> = Path extends keyof Holder
  ? Holder[Path]
  : Path extends `${infer Head extends keyof Holder & string}.${infer Rest}`
    ? NonNullable<KeyAt<NonNullable<Holder[Head]>, Rest>>
    : Id

type IdPart<Options, Types extends AttributeTypes> = 'id' extends keyof Types
  ? unknown
  : { id: KeyAt<EveryValue<Types>, KeyName<Options>> }

/** A record's attributes, as code reads them. */
export type AttributesOf<Options> = Options extends { attributes: infer Types extends AttributeTypes }
  ? ReadValues<Types> & IdPart<Options, Types>
  : { id: Id; [attribute: string]: unknown }

type Settable<Values> = { [Name in keyof Values]?: Values[Name] | (Uint8Array extends Values[Name] ? Blob : never) }

/** The attributes that code may set. A binary one also takes a file. */
export type InputOf<Options> = Options extends { attributes: infer Types extends AttributeTypes }
  ? Flat<Settable<Omit<EveryValue<Types>, Flagged<Types, 'readonly'>> & IdPart<Options, Types>>>
  : { [attribute: string]: unknown }

/** A value as `toJSON` gives it: a bigint as its digits, and bytes as base64. `Time` stands for a `Date`. */
export type JsonValue<Value, Time = Date> = Value extends bigint | Uint8Array
  ? string
  : Value extends Date
    ? Time
    : Value extends object
      ? { -readonly [Name in keyof Value]: JsonValue<Value[Name], Time> }
      : Value

/** A record's attributes as `toJSON` gives them. A key of another name is not repeated as `id`. */
export type JsonOf<Options> = Options extends { attributes: infer Types extends AttributeTypes }
  ? JsonValue<
      ReadValues<Types> & (KeyName<Options> extends 'id' ? IdPart<Options, Types> : unknown) & Record<string, unknown>
    >
  : { id: Id; [attribute: string]: unknown }

/** The values that `where` takes, where a definition declares its filters. */
export type FiltersOf<Options> = Options extends { filters: infer Types extends AttributeTypes }
  ? { readonly [Name in keyof Types]?: Types[Name]['~types']['value'] | undefined }
  : Params

type Punctuation = '/' | '@' | '~' | '.' | '(' | '=' | ',' | ';' | '_' | '-'
type Digit = '0' | '1' | '2' | '3' | '4' | '5' | '6' | '7' | '8' | '9'

/** The name that a text starts with. A letter is a character that has two cases. */
type LeadingName<Text, Name extends string = ''> = Text extends `${infer First}${infer Rest}`
  ? First extends '_' | (Name extends '' ? never : Digit) | (Uppercase<First> extends Lowercase<First> ? never : First)
    ? LeadingName<Rest, `${Name}${First}`>
    : Name
  : Name

/** The `:parameters` in a path or URL. */
export type ParamNames<Path> = Path extends `${infer Before}:${infer Rest}`
  ?
      | (Before extends `${string}${Punctuation | `${'/' | '.' | '_' | '-'}${'v' | 'V'}`}`
          ? Exclude<LeadingName<Rest>, ''>
          : never)
      | ParamNames<Rest>
  : never

export type PrefixNames<Options> = Options extends { prefix: infer Prefix extends string }
  ? ParamNames<`/${Prefix}`>
  : never

/** Makes a misspelt option an error, which inferring the options' own type would otherwise let through. */
export type NoOthers<Given, Known> = { readonly [Name in Exclude<keyof Given, keyof Known>]: never }
