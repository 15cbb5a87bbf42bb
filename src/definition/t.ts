import { UsageError } from '../errors/index.js'
import { AttributeType, type AttributeTypes, specOf, specsOf } from './attribute-type.js'

/** Attribute types. */
export const t = {
  string: (): AttributeType<string> => new AttributeType({ kind: 'string' }),
  /** A long string; a page gives it a text area. */
  text: (): AttributeType<string> => new AttributeType({ kind: 'text' }),
  /** A whole number within ±2^53. */
  integer: (): AttributeType<number> => new AttributeType({ kind: 'integer' }),
  bigint: (): AttributeType<bigint> => new AttributeType({ kind: 'bigint' }),
  float: (): AttributeType<number> => new AttributeType({ kind: 'float' }),
  /** An exact number, held as a string: `'19.90'`. */
  decimal: (): AttributeType<string> => new AttributeType({ kind: 'decimal' }),
  boolean: (): AttributeType<boolean> => new AttributeType({ kind: 'boolean' }),
  /**
   * A calendar day, held as `'YYYY-MM-DD'`.
   * @example t.date({ twoDigitYearsFrom: 1970 }) // also reads 10-Sep-07, as a year from 1970 to 2069
   */
  date: (options?: { twoDigitYearsFrom?: number }): AttributeType<string> =>
    new AttributeType({ ...options, kind: 'date' }),
  datetime: (): AttributeType<Date> => new AttributeType({ kind: 'datetime' }),
  /** Bytes; base64 in a body. */
  binary: (): AttributeType<Uint8Array> => new AttributeType({ kind: 'binary' }),
  /** One of these values. A reply may hold another, which passes through. */
  enum: <const Members extends readonly (string | number)[]>(values: Members): AttributeType<Members[number]> => {
    if (!Array.isArray(values) || values.length === 0) throw new UsageError('t.enum takes a list of its values')
    return new AttributeType({ kind: 'enum', values })
  },
  array: <Item extends AttributeTypes[string]>(item: Item): AttributeType<Item['~types']['value'][]> =>
    new AttributeType({ kind: 'array', item: specOf(item, 'The item of t.array') }),
  // The value's type is spelt out, so that a user's declaration file need not name an alias of ours.
  object: <Fields extends AttributeTypes>(
    fields: Fields,
  ): AttributeType<{ -readonly [Name in keyof Fields]: Fields[Name]['~types']['value'] }> =>
    new AttributeType({ kind: 'object', fields: specsOf(fields) }),
  /** Any data, taken as it comes: its keys are never renamed. */
  json: <Value = unknown>(): AttributeType<Value> => new AttributeType({ kind: 'json' }),
}
