import { UsageError } from '../errors/index.js'
import { AttributeType, type AttributeTypes, type Spec, specOf, specsOf } from './attribute-type.js'
import { checkOptions, oneOf } from './option-rules.js'
import type { Values } from './types.js'

type AnyType = AttributeTypes[string]

/** Attribute types. */
export const t = {
  /** Text. */
  string: (): AttributeType<string> => new AttributeType({ kind: 'string' }),
  /** A long string; a page gives it a text area. */
  text: (): AttributeType<string> => new AttributeType({ kind: 'text' }),
  /** A whole number within ±2^53. */
  integer: (): AttributeType<number> => new AttributeType({ kind: 'integer' }),
  /** A whole number of any size. */
  bigint: (): AttributeType<bigint> => new AttributeType({ kind: 'bigint' }),
  /** A number that may have a fraction. */
  float: (): AttributeType<number> => new AttributeType({ kind: 'float' }),
  /** An exact number, held as a string: `'19.90'`. */
  decimal: (): AttributeType<string> => new AttributeType({ kind: 'decimal' }),
  /** `true` or `false`. */
  boolean: (): AttributeType<boolean> => new AttributeType({ kind: 'boolean' }),
  /**
   * A calendar day, held as `'YYYY-MM-DD'`.
   * @example t.date({ twoDigitYearsFrom: 1970 }) // also reads 10-Sep-07, as a year from 1970 to 2069
   */
  date: (options?: { twoDigitYearsFrom?: number }): AttributeType<string> =>
    new AttributeType({ ...options, kind: 'date' }),
  /**
   * A moment, held as a `Date`.
   * @example t.datetime({ unix: 's' }) // read and written as seconds since 1970
   */
  datetime: (options?: { unix?: 's' | 'ms' }): AttributeType<Date> => {
    checkOptions(options, { unix: oneOf('s', 'ms') })
    return new AttributeType({ ...options, kind: 'datetime' })
  },
  /** Bytes; base64 in a body. */
  binary: (): AttributeType<Uint8Array> => new AttributeType({ kind: 'binary' }),
  /** One of these values. A reply may hold another, which passes through. */
  enum: <const Members extends readonly (string | number)[]>(values: Members): AttributeType<Members[number]> => {
    if (!Array.isArray(values) || values.length === 0) throw new UsageError('t.enum takes a list of its values')
    return new AttributeType({ kind: 'enum', values })
  },
  /** A list of values of one type. */
  array: <Item extends AnyType>(item: Item): AttributeType<Item['~types']['value'][]> =>
    new AttributeType({ kind: 'array', item: specOf(item, 'The item of t.array') }),
  /** An object with these members. Others that a reply holds are kept. */
  object: <Fields extends AttributeTypes>(fields: Fields): AttributeType<Values<Fields>> =>
    new AttributeType({ kind: 'object', fields: specsOf(fields) }),
  /**
   * An object with any keys, whose values have one type. Its keys are never renamed.
   * @example { prices: t.record(t.decimal()) }
   */
  record: <Entry extends AnyType>(entry: Entry): AttributeType<Record<string, Entry['~types']['value']>> =>
    new AttributeType({ kind: 'json', entry: specOf(entry, 'The value of t.record') }),
  /**
   * The first of these types that fits. Objects are told apart by their members, best by an enum of one value.
   * @example t.union([t.string(), t.object({ id: t.string(), name: t.string() })])
   */
  union: <const Members extends readonly AnyType[]>(
    types: Members,
  ): AttributeType<Members[number]['~types']['value']> => {
    if (!Array.isArray(types) || types.length === 0) throw new UsageError('t.union takes a list of types')
    const members = types.map((type) => specOf(type, 'Each member of t.union'))
    const nullable = members.some((member) => member.nullable)
    return new AttributeType({ kind: 'json', members, ...(nullable && { nullable }) })
  },
  /**
   * A type that is looked up on first use, so that it can hold itself. Modifiers go on the lazy type.
   * @example const node: AttributeType<Node> = t.object({ children: t.array(t.lazy(() => node)) })
   */
  lazy: <Value>(type: () => AttributeType<Value, string>): AttributeType<Value> => {
    if (typeof type !== 'function') throw new UsageError('t.lazy takes a function that gives a type')
    let spec: Spec | undefined
    const lazy = (): Spec => {
      spec ??= specOf(type(), 'The result of t.lazy')
      return spec
    }
    return new AttributeType({ kind: 'json', lazy })
  },
  /** Any data, taken as it comes: its keys are never renamed. */
  json: <Value = unknown>(): AttributeType<Value> => new AttributeType({ kind: 'json' }),
}
