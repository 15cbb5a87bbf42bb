// How each type of column is read, written and compared on PostgreSQL.
import type { Spec } from '../../../../definition/attribute-type.js'
import { refused } from '../../failures.js'
import { type Storage, storageOf, ValueType } from '../../values.js'
import { checkDecimal, decoderOf, same, sizeOf, timeText } from '../conversions.js'
import type { Codec, FoundColumn } from '../dialect.js'
import { quote } from '../statement.js'

const HOLDS: [RegExp, Storage[]][] = [
  [/^bytea\[\]$/, []],
  [/^jsonb?$|\[\]$/, ['json']],
  [/^(?:smallint|integer|bigint)$/, ['integer', 'bigint']],
  [/^text$/, ['text', 'string', 'json']],
  [/^boolean$/, ['boolean']],
  [/^timestamp/, ['datetime']],
  [/^date$/, ['date']],
  [/^numeric/, ['decimal']],
  [/^(?:double precision|real)$/, ['float']],
  [/^bytea$/, ['binary']],
  // varchar, uuid, citext, inet, an enum: whatever is left is read and written as its text.
  [/./, ['string', 'text']],
]

const holdsOne = (type: string): Storage[] => HOLDS.find(([pattern]) => pattern.test(type))?.[1] ?? []

/** What a column of this type can hold, the most natural first. */
export function holds(type: string, spec: Spec | undefined): Storage[] {
  if (!type.endsWith('[]') || !spec) return holdsOne(type)
  return spec.item && holdsOne(type.slice(0, -2)).includes(storageOf(spec.item)) ? holdsOne(type) : []
}

const UUID = /^[\da-f]{8}(?:-?[\da-f]{4}){3}-?[\da-f]{12}$/i
/** The same for PostgreSQL. Stored indexes hold it, so it must never change. */
const UUID_SQL = '^[0-9a-f]{8}(-?[0-9a-f]{4}){3}-?[0-9a-f]{12}$'
/** In JSON text: an escape of NUL or of a lone surrogate. */
const BAD_ESCAPE = /(?<!\\)(?:\\\\)*\\u(?:0000|d[89a-f])/

/** An encoder that refuses what fails a test. */
function checked<T>(column: string, fits: (kept: T) => boolean, reason: string): Codec['encode'] {
  return (kept) => {
    if (!fits(kept as T)) throw refused(column, reason)
    return kept
  }
}

const asUuid = (kept: unknown): unknown => (UUID.test(kept as string) ? kept : undefined)

/** Text that holds another table's `uuid` keys, in any spelling that the key's own column would take. */
function uuidText({ name }: FoundColumn): Partial<Codec> {
  const term = `(case when ${quote(name)} ~* '${UUID_SQL}' then ${quote(name)}::uuid end)`
  return { term, output: `coalesce(${term}::text, ${quote(name)}::text)`, family: 'uuid', compared: asUuid }
}

function textColumn(found: FoundColumn, label: string): Partial<Codec> {
  const { name, type, folding, needsExactCase } = found
  if (type === 'uuid')
    return {
      family: 'uuid',
      encode: checked<string>(label, (kept) => UUID.test(kept), 'is not a UUID'),
      compared: asUuid,
    }
  if (!/^(?:text|citext|character)\b/.test(type)) return { term: `(${quote(name)}::text)`, unindexable: true }
  const [most = Number.POSITIVE_INFINITY] = sizeOf(type)
  const fits = (kept: string): boolean => kept.length <= most || [...kept].length <= most
  return {
    encode: checked(label, fits, `is too long (maximum is ${most} characters)`),
    ...(folding === 'uuid' && uuidText(found)),
    ...(needsExactCase && { term: `(${quote(name)}::text)` }),
    ...(folding === 'citext' && type !== 'citext' && { term: `(${quote(name)}::citext collate "default")` }),
  }
}

const BITS = new DataView(new ArrayBuffer(8))

function readDouble(hex: unknown): number {
  BITS.setBigUint64(0, BigInt(`0x${hex}`))
  return BITS.getFloat64(0)
}

/** With the fewest digits that name the same `real`. */
function readReal(hex: unknown): number {
  const exact = readDouble(hex)
  for (let digits = 1; digits <= 9; digits++) {
    const short = Number(exact.toPrecision(digits))
    if (Math.fround(short) === exact) return short
  }
  return exact
}

/** Read by its bits, because its text is rounded where `extra_float_digits` is 0 or less. */
function floatColumn({ name, type }: FoundColumn): Partial<Codec> {
  const output = `encode(float8send(${quote(name)}), 'hex')`
  if (type !== 'real') return { output, decode: readDouble }
  return {
    output,
    decode: readReal,
    compared: (kept) => (Number.isFinite(Math.fround(kept as number)) ? Math.fround(kept as number) : undefined),
  }
}

/** `to_char` alone would give null for an infinity, and a year BC as the same year AD. */
const calendarText = (time: string, format: string): string =>
  `case when ${time} < '0001-01-01' or ${time} = 'infinity' then 'out of range' else to_char(${time}, '${format}') end`

function timeColumn({ name, type }: FoundColumn): Partial<Codec> {
  const zoned = type.includes('with time zone')
  const utc = zoned ? `(${quote(name)} at time zone 'UTC')` : quote(name)
  const [digits = 6] = sizeOf(type)
  return {
    output: calendarText(utc, 'YYYY-MM-DD HH24:MI:SS.MS'),
    // A Date, and so a cursor, has no microseconds; rows are compared as they are seen.
    term: digits > 3 ? `date_trunc('milliseconds', ${utc})` : quote(name),
    encode: (kept) => `${timeText(kept)}+00`,
    compared: (kept) => `${timeText(kept)}+00`,
  }
}

/** Rails' `array: true`. */
function arrayColumn(found: FoundColumn, type: ValueType): Partial<Codec> {
  const itemType = new ValueType(type.column, type.spec.item ?? { kind: 'json' })
  const item = codec({ ...found, type: found.type.slice(0, -2) }, itemType)
  const json = `to_json(${quote(found.name)})::text`
  return {
    output: json,
    term: `(${json})`,
    unindexable: true,
    encode: (kept) =>
      (type.fromJson(kept as string) as unknown[]).map((value) =>
        value === null ? null : item.encode(itemType.keep(value)),
      ),
  }
}

function particulars(found: FoundColumn, valueType: ValueType): Partial<Codec> {
  const { name, type } = found
  const label = valueType.column
  switch (valueType.storage) {
    case 'integer':
    case 'bigint': {
      const bits = type === 'smallint' ? 16 : type === 'integer' ? 32 : 64
      const fits = (kept: number | bigint): boolean => BigInt.asIntN(bits, BigInt(kept)) === BigInt(kept)
      return { cast: 'bigint', encode: checked(label, fits, `does not fit in ${bits} bits`) }
    }
    case 'float':
      return floatColumn(found)
    case 'decimal':
      return { encode: (kept) => checkDecimal(label, type, kept as string) }
    case 'date':
      return { output: calendarText(quote(name), 'YYYY-MM-DD') }
    case 'datetime':
      return timeColumn(found)
    case 'binary':
      return { output: quote(name) }
    case 'json':
      if (type.endsWith('[]')) return arrayColumn(found, valueType)
      if (type !== 'jsonb') return { term: type === 'json' ? `(${quote(name)}::text collate "C")` : quote(name) }
      return {
        encode: checked<string>(label, (kept) => !BAD_ESCAPE.test(kept), 'cannot hold NUL or invalid Unicode'),
        compared: (kept) => (BAD_ESCAPE.test(kept as string) ? undefined : kept),
      }
    case 'boolean':
      return {}
    default:
      return textColumn(found, label)
  }
}

/** Values are selected as text, so that no type parser that an application has set on `pg` changes them. */
export function codec(found: FoundColumn, type: ValueType): Codec {
  const column = quote(found.name)
  const plain = { output: `${column}::text`, term: column, encode: same, compared: same, decode: decoderOf(type) }
  return { ...plain, ...particulars(found, type) }
}
