import { UsageError } from '../errors/index.js'
import { mapValues } from '../formats/plain.js'
import { checkOptions, type OptionRules, oneOf } from './option-rules.js'
import type { StandardSchema } from './standard-schema.js'

export type Kind =
  | 'string'
  | 'text'
  | 'integer'
  | 'bigint'
  | 'float'
  | 'decimal'
  | 'boolean'
  | 'date'
  | 'datetime'
  | 'binary'
  | 'enum'
  | 'array'
  | 'object'
  | 'json'

/** The options of `.references`. */
export interface ReferenceOptions {
  /** What happens to this record when the one that it refers to is destroyed. Default `'restrict'`: a 409. */
  readonly onDelete?: 'restrict' | 'cascade' | 'nullify' | undefined
  /** The relation's name. Default: the attribute's name less its `_id`. */
  readonly as?: string | undefined
  /** The relation's name from the other side. Default: this resource's collection. */
  readonly inverse?: string | undefined
}

/** An attribute's type as plain data. A union, a map and a lazy type have the kind `json`, which is how they are stored. */
export interface Spec {
  /** What kind of value it is. */
  readonly kind: Kind
  /** Set by `.nullable()`. */
  readonly nullable?: boolean
  /** Set by `.optional()`. */
  readonly optional?: boolean
  /** Set by `.readonly()`. */
  readonly readonly?: boolean
  /** Set by `.writeonly()`. */
  readonly writeonly?: boolean
  /** Set by `.createOnly()`. */
  readonly createOnly?: boolean
  /** Set by `.unique()`. */
  readonly unique?: boolean
  /** Set by `.alwaysSent()`. */
  readonly alwaysSent?: boolean
  /** A value, or a function that makes one. */
  readonly default?: unknown
  /** Its name on the wire, where `.from()` gave one. */
  readonly from?: string
  /** The rules of `.check()`. */
  readonly checks?: readonly StandardSchema[]
  /** The served resource whose key it holds. */
  readonly references?: ReferenceOptions & { readonly resource: string }
  /** Of an enum. */
  readonly values?: readonly (string | number)[]
  /** Of an array. */
  readonly item?: Spec
  /** Of an object. */
  readonly fields?: Readonly<Record<string, Spec>>
  /** Of a date. */
  readonly twoDigitYearsFrom?: number
  /** Of a datetime that travels as a number: its unit. */
  readonly unix?: 's' | 'ms'
  /** Of a union. */
  readonly members?: readonly Spec[]
  /** Of a map: the type of its values. */
  readonly entry?: Spec
  /** Of a lazy type: the type that it stands for. */
  readonly lazy?: () => Spec
}

/** Whether it can name a resource or a relation. */
export const isName = (value: unknown): boolean => typeof value === 'string' && /^[\p{L}_][\p{L}\d_-]*$/u.test(value)

const REFERENCE_RULES: OptionRules = {
  onDelete: oneOf('restrict', 'cascade', 'nullify'),
  as: [isName, 'a name'],
  inverse: [isName, 'a name'],
}

/** The type of one attribute, made by `t`. Each modifier returns a new one. */
export class AttributeType<Value = unknown, Flags extends string = never> {
  /** For the compiler alone; it has no value. */
  declare readonly '~types': { value: Value; flags: Flags }

  constructor(readonly spec: Spec) {}

  /** It may be `null`. */
  nullable(): AttributeType<Value | null, Flags | 'optional'> {
    return new AttributeType({ ...this.spec, nullable: true })
  }

  /** It may be absent, which is not the same as `null`. */
  optional(): AttributeType<Value, Flags | 'optional' | 'absent'> {
    return new AttributeType({ ...this.spec, optional: true })
  }

  /** The server sets it: a client never sends it, and a service ignores it in a body. */
  readonly(): AttributeType<Value, Flags | 'readonly'> {
    return new AttributeType({ ...this.spec, readonly: true })
  }

  /** It is written and never read back, like a password. */
  writeonly(): AttributeType<Value, Flags | 'writeonly'> {
    return new AttributeType({ ...this.spec, writeonly: true })
  }

  /** A create sends it, and an update never does. A service refuses a change to it. */
  createOnly(): AttributeType<Value, Flags | 'createOnly'> {
    return new AttributeType({ ...this.spec, createOnly: true })
  }

  /**
   * It holds the key of a record of another served resource, which a service checks, and can include.
   * @example { order_id: t.integer().references('order', { onDelete: 'cascade' }) }
   */
  references(resource: string, options?: ReferenceOptions): AttributeType<Value, Flags> {
    if (!isName(resource)) throw new UsageError("references takes a resource's name, such as 'customer'")
    checkOptions(options, REFERENCE_RULES)
    return new AttributeType({ ...this.spec, references: { ...options, resource } })
  }

  /** What a new record starts with: a value, which is copied, or a function that makes one. */
  default(value: Value | (() => Value)): AttributeType<Value, Flags | 'optional'> {
    return new AttributeType({ ...this.spec, default: value })
  }

  /** A service keeps no two records with the same value. */
  unique(): AttributeType<Value, Flags> {
    return new AttributeType({ ...this.spec, unique: true })
  }

  /** With `update: 'patch'`, it goes with every update, changed or not. */
  alwaysSent(): AttributeType<Value, Flags> {
    return new AttributeType({ ...this.spec, alwaysSent: true })
  }

  /**
   * Its name in bodies, queries and errors. A read-only and a write-only attribute may share one.
   * @example { problems: t.array(t.string()).from('errors') }
   */
  from(wireName: string): AttributeType<Value, Flags> {
    return new AttributeType({ ...this.spec, from: wireName })
  }

  /**
   * A validation rule: any Standard Schema. It judges the value and does not change it.
   * @example t.string().check(z.email())
   */
  check(schema: StandardSchema): AttributeType<Value, Flags> {
    if (!schema?.['~standard']) throw new UsageError('check takes a Standard Schema, such as one of Zod or Valibot')
    return new AttributeType({ ...this.spec, checks: [...(this.spec.checks ?? []), schema] })
  }
}

/** Attribute types by name. */
export type AttributeTypes = Readonly<
  Record<string, { readonly spec: Spec; readonly '~types': { value: unknown; flags: string } }>
>

export function specOf(type: AttributeTypes[string], name: string): Spec {
  if (!type?.spec) throw new UsageError(`${name} needs a type made by t, such as t.string()`)
  return type.spec
}

export const specsOf = (types: AttributeTypes): Record<string, Spec> => mapValues(types, specOf)
