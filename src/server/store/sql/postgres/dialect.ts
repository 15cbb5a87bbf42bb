import { refused } from '../../failures.js'
import { type Storage, storageOf, ValueType } from '../../values.js'
import { checkDecimal, decoderOf, same, sizeOf, timeText } from '../conversions.js'
import {
  type Codec,
  type Dialect,
  type Failure,
  type FoundColumn,
  type FoundTable,
  quote,
  type Run,
} from '../database.js'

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

const holds = (type: string): Storage[] => HOLDS.find(([pattern]) => pattern.test(type))?.[1] ?? []

const UUID = /^[\da-f]{8}(?:-?[\da-f]{4}){3}-?[\da-f]{12}$/i
/** In JSON text: an escape of NUL or of a lone surrogate. */
const BAD_ESCAPE = /(?<!\\)(?:\\\\)*\\u(?:0000|d[89a-f])/

/** An encoder that refuses what fails a test. */
function checked<T>(column: string, fits: (kept: T) => boolean, reason: string): Codec['encode'] {
  return (kept) => {
    if (!fits(kept as T)) throw refused(column, reason)
    return kept
  }
}

function textColumn({ name, type }: FoundColumn): Partial<Codec> {
  if (type === 'uuid')
    return {
      encode: checked<string>(name, (kept) => UUID.test(kept), 'is not a UUID'),
      compared: (kept) => (UUID.test(kept as string) ? kept : undefined),
    }
  if (!/^(?:text|citext|character)\b/.test(type)) return { term: `(${quote(name)}::text)`, unindexable: true }
  const [most = Number.POSITIVE_INFINITY] = sizeOf(type)
  const fits = (kept: string): boolean => kept.length <= most || [...kept].length <= most
  return { encode: checked(name, fits, `is too long (maximum is ${most} characters)`) }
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
  const itemType = new ValueType(found.name, type.spec.item ?? { kind: 'json' })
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
  switch (valueType.storage) {
    case 'integer':
    case 'bigint': {
      const bits = type === 'smallint' ? 16 : type === 'integer' ? 32 : 64
      const fits = (kept: number | bigint): boolean => BigInt.asIntN(bits, BigInt(kept)) === BigInt(kept)
      return { cast: 'bigint', encode: checked(name, fits, `does not fit in ${bits} bits`) }
    }
    case 'float':
      return floatColumn(found)
    case 'decimal':
      return { encode: (kept) => checkDecimal(name, type, kept as string) }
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
        encode: checked<string>(name, (kept) => !BAD_ESCAPE.test(kept), 'cannot hold NUL or invalid Unicode'),
        compared: (kept) => (BAD_ESCAPE.test(kept as string) ? undefined : kept),
      }
    case 'boolean':
      return {}
    default:
      return textColumn(found)
  }
}

/** Values are selected as text, so that no type parser that an application has set on `pg` changes them. */
function codec(found: FoundColumn, type: ValueType): Codec {
  const column = quote(found.name)
  const plain = { output: `${column}::text`, term: column, encode: same, compared: same, decode: decoderOf(type) }
  return { ...plain, ...particulars(found, type) }
}

const INSPECT = {
  sql: `select json_build_object(
    'columns', (select json_agg(json_build_object(
        'name', attname, 'type', lower(format_type(atttypid, atttypmod)), 'notNull', attnotnull,
        'fallback', case when atthasdef or attidentity <> '' then 'default' end))
      from pg_attribute where attrelid = to_regclass($1) and attnum > 0 and not attisdropped),
    'indexes', (select coalesce(json_agg(json_build_object(
        'name', relname, 'unique', indisunique, 'whole', indpred is null and indisvalid,
        'columns', columns, 'ordered', ordered and amname = 'btree')), '[]')
      from pg_index join pg_class on pg_class.oid = indexrelid join pg_am on pg_am.oid = relam,
        lateral (select json_agg(attname order by place) as columns,
            bool_and(indoption[place] = case when attnotnull then 0 else 2 end) as ordered
          from generate_series(0, indnkeyatts - 1) place
            left join pg_attribute on attrelid = indrelid and attnum = indkey[place]) parts
      where indrelid = to_regclass($1)))::text`,
}

async function inspect(run: Run, table: string): Promise<FoundTable | undefined> {
  const [row] = await run(INSPECT, [quote(table)])
  const found = JSON.parse(row?.[0] as string)
  return found.columns ? found : undefined
}

const LOST = /^(?:Connection terminated|timeout exceeded when trying to connect|Client .* not queryable)/

function failure(error: unknown): Failure | undefined {
  if (!(error instanceof Error)) return undefined
  const { code = '', constraint: index } = error as { code?: string; constraint?: string }
  if (code === '23505' || code === '23P01') return { kind: 'unique', index }
  if (code === '54000') return { kind: 'size', index }
  if (code === '23503') return { kind: 'reference' }
  if (/^2[23]...$/.test(code)) return { kind: 'value' }
  // A deadlock, a failure to serialise, or a wait past its bound.
  if (/^(?:40P01|40001|55P03|57014)$/.test(code)) return { kind: 'busy' }
  // Lost connections, exhausted resources, a shutdown, a standby, and the errors of a socket.
  const down = /^(?:08...|53...|57P0.|25006|25P03|E[A-Z_]+)$/.test(code) || LOST.test(error.message)
  return down ? { kind: 'down' } : undefined
}

export const postgres: Dialect = {
  name: 'postgres',
  types: {
    string: 'varchar collate "C"',
    text: 'text collate "C"',
    integer: 'bigint',
    bigint: 'bigint',
    float: 'double precision',
    decimal: 'numeric',
    boolean: 'boolean',
    date: 'date',
    datetime: 'timestamp(3)',
    binary: 'bytea',
    json: 'json',
  },
  serial: 'bigserial primary key',
  inspect,
  holds(type, spec) {
    if (!type.endsWith('[]') || !spec) return holds(type)
    return spec.item && holds(type.slice(0, -2)).includes(storageOf(spec.item)) ? holds(type) : []
  },
  codec,
  failure,
}
