import { decimalKey, decimalKeySql, plainDecimal } from '../../decimal.js'
import { refused } from '../../failures.js'
import type { Storage, ValueType } from '../../values.js'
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
  [/^decimal_text/, ['decimal']],
  [/^json/, ['json']],
  [/int/, ['integer', 'bigint']],
  [/^(?:text|clob)/, ['text', 'string', 'json']],
  [/char|text|clob/, ['string', 'text']],
  [/^bool/, ['boolean']],
  [/^(?:datetime|timestamp)/, ['datetime']],
  [/^date/, ['date']],
  [/^(?:decimal|numeric)/, ['decimal']],
  [/real|floa|doub/, ['float']],
  [/blob|binary/, ['binary']],
]

/** Any other column turns text that spells a number into that number. */
const keepsText = (type: string): boolean => /char|clob|text/.test(type)

/** A whole number is bound as one, where a double would round it. */
function asNumber(plain: string): number | bigint {
  const whole = /^(-?\d{1,18})(?:\.0*)?$/.exec(plain)?.[1]
  return whole === undefined ? Number(plain) : BigInt(whole)
}

function survivesAsNumber(text: string): boolean {
  const plain = plainDecimal(text)
  const back = plain && plainDecimal(String(asNumber(plain)))
  return !!plain && !!back && decimalKey(back) === decimalKey(plain)
}

/** Rails' `decimal`, which SQLite keeps as an integer or a double. */
function numericDecimal({ name, type }: FoundColumn): Partial<Codec> {
  const [, scale = 0] = sizeOf(type)
  return {
    encode(kept) {
      if (!survivesAsNumber(checkDecimal(name, type, kept as string)))
        throw refused(name, 'has more digits than its column keeps')
      return asNumber(kept as string)
    },
    compared: (kept) => asNumber(kept as string),
    decode(value) {
      const [whole, fraction = ''] = (plainDecimal(String(value)) ?? String(value)).split('.')
      return fraction || scale ? `${whole}.${fraction.padEnd(scale, '0')}` : whole
    },
  }
}

function railsTime(kept: unknown): string {
  const text = timeText(kept)
  return text.endsWith('.000') ? text.slice(0, 19) : `${text}000`
}

function particulars(found: FoundColumn, { storage }: ValueType): Partial<Codec> {
  const column = quote(found.name)
  switch (storage) {
    case 'bigint':
      // As text, because the driver of a user's Kysely instance may round it.
      return { output: `cast(${column} as text)` }
    case 'decimal':
      if (!keepsText(found.type)) return numericDecimal(found)
      return { term: decimalKeySql(column), compared: (kept) => decimalKey(kept as string) }
    case 'boolean': {
      const letters = /^'[tf]'$/.test(found.fallback ?? '')
      return {
        term: `(case ${column} when 't' then 1 when 'f' then 0 else ${column} end)`,
        encode: letters ? (kept) => (kept ? 't' : 'f') : Number,
        compared: Number,
      }
    }
    case 'datetime':
      if (found.type === 'datetime(3)') return { encode: railsTime, compared: railsTime }
      // A Date, and so a cursor, has no microseconds; rows are compared as they are seen.
      return {
        term: `substr(replace(replace(${column}, 'T', ' '), 'Z', '') || '.000', 1, 23)`,
        encode: railsTime,
        compared: timeText,
      }
    case 'json':
      if (keepsText(found.type)) return {}
      return {
        encode(kept) {
          if (/^[-\d]/.test(kept as string) && !survivesAsNumber(kept as string))
            throw refused(found.name, 'has more digits than its column keeps')
          return kept
        },
      }
    default:
      return {}
  }
}

const COLUMNS = { sql: 'select name, type, "notnull", dflt_value, pk, hidden from pragma_table_xinfo(?)' }
const INDEXES = {
  sql: `select list.name as index_name, list."unique", list.partial, info.name, info."desc"
    from pragma_index_list(?) list, pragma_index_xinfo(list.name) info where info.key order by list.name, info.seqno`,
}
/** Reading this makes a connection notice what others have changed in the schema. */
const REFRESH = { sql: 'select count(*) from sqlite_master' }

async function inspect(run: Run, table: string): Promise<FoundTable | undefined> {
  await run(REFRESH, [])
  const rows = await run(COLUMNS, [table])
  if (rows.length === 0) return undefined
  const keys = rows.filter((row) => Number(row[4]) > 0)
  const rowId = keys.length === 1 && /^integer$/i.test(String(keys[0]?.[1])) ? String(keys[0]?.[0]) : undefined
  const columns = rows.map(([name, type, notNull, fallback, , generated]) => ({
    name: String(name),
    type: String(type).toLowerCase(),
    notNull: name === rowId || Number(notNull) > 0,
    fallback: name === rowId || Number(generated) > 0 ? 'generated' : (fallback as string | null),
  }))
  const parts = await run(INDEXES, [table])
  const indexes = [...new Set(parts.map(([name]) => String(name)))].map((name) => {
    const own = parts.filter((part) => part[0] === name)
    return {
      name,
      unique: Number(own[0]?.[1]) > 0,
      whole: Number(own[0]?.[2]) === 0,
      columns: own.map((part) => part[3] as string | null),
      ordered: own.every((part) => Number(part[4]) === 0),
    }
  })
  if (rowId) indexes.push({ name: '', unique: true, whole: true, columns: [rowId], ordered: true })
  return { columns, indexes, rowId }
}

/** By message, which is SQLite's own and so the same from every driver. */
function failure(error: unknown): Failure | undefined {
  const message = error instanceof Error ? error.message : ''
  const clash = /UNIQUE constraint failed: (?:index '(.*)'|(.*))/.exec(message)
  if (clash) {
    const columns = clash[2]?.split(', ').map((name) => name.slice(name.indexOf('.') + 1))
    return { kind: 'unique', index: clash[1], columns }
  }
  if (/database (?:table |schema )?is locked/.test(message)) return { kind: 'busy' }
  if (/FOREIGN KEY constraint failed/.test(message)) return { kind: 'reference' }
  if (/(?:CHECK|NOT NULL) constraint failed|string or blob too big/.test(message)) return { kind: 'value' }
  return /disk I\/O error|disk is full/.test(message) ? { kind: 'down' } : undefined
}

export const sqlite: Dialect = {
  name: 'sqlite',
  // With `text` in its name a type keeps digits as written, and Rails still knows it by how the name starts.
  types: {
    string: 'varchar',
    text: 'text',
    integer: 'bigint',
    bigint: 'bigint',
    float: 'float',
    decimal: 'decimal_text',
    boolean: 'boolean',
    date: 'date',
    datetime: 'datetime(3)',
    binary: 'blob',
    json: 'json_text',
  },
  serial: 'integer primary key autoincrement not null',
  inspect,
  holds: (type) => HOLDS.find(([pattern]) => pattern.test(type))?.[1] ?? [],
  codec: (found, type) => ({
    output: quote(found.name),
    term: quote(found.name),
    least: keepsText(found.type) ? "''" : '-9e999',
    encode: same,
    compared: same,
    decode: decoderOf(type),
    ...particulars(found, type),
  }),
  failure,
}
