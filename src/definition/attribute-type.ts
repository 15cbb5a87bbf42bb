import { UsageError } from '../errors/index.js'
import { mapValues } from '../formats/plain.js'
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

/** An attribute's type as plain data. */
export interface Spec {
  readonly kind: Kind
  readonly nullable?: boolean
  readonly readonly?: boolean
  readonly writeonly?: boolean
  readonly unique?: boolean
  readonly alwaysSent?: boolean
  /** A value, or a function that makes one. */
  readonly default?: unknown
  readonly from?: string
  readonly checks?: readonly StandardSchema[]
  /** Of an enum. */
  readonly values?: readonly (string | number)[]
  /** Of an array. */
  readonly item?: Spec
  /** Of an object. */
  readonly fields?: Readonly<Record<string, Spec>>
  /** Of a date. */
  readonly twoDigitYearsFrom?: number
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

  /** The server sets it: a client never sends it, and a service ignores it in a body. */
  readonly(): AttributeType<Value, Flags | 'readonly'> {
    return new AttributeType({ ...this.spec, readonly: true })
  }

  /** It is written and never read back, like a password. */
  writeonly(): AttributeType<Value, Flags | 'writeonly'> {
    return new AttributeType({ ...this.spec, writeonly: true })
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
   * Its name in bodies, queries and errors.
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
