// How each type of column is read, written and compared on SQLite.
import type { Spec } from '../../../../definition/attribute-type.js'
import { decimalKey, decimalKeySql, plainDecimal } from '../../decimal.js'
import { refused } from '../../failures.js'
import { type Storage, storageOf, type ValueType } from '../../values.js'
import { checkDecimal, decoderOf, same, sizeOf } from '../conversions.js'
import type { Codec, FoundColumn, FoundTable } from '../dialect.js'
import { quote } from '../statement.js'
import { timeColumn } from './times.js'

const HOLDS: [RegExp, Storage[]][] = [
  [/^decimal_text/, ['decimal']],
  [/^json/, ['json']],
  [/int/, ['integer', 'bigint', 'boolean']],
  [/^(?:text|clob)/, ['text', 'string', 'json', 'date', 'datetime']],
  [/char|text|clob/, ['string', 'text']],
  [/^bool/, ['boolean']],
  [/^(?:datetime|timestamp)/, ['datetime']],
  [/^date/, ['date']],
  [/^(?:decimal|numeric)/, ['decimal']],
  [/real|floa|doub/, ['float']],
  [/blob|binary/, ['binary']],
]

/** What a column of this type can hold, the most natural first. Drizzle uses only SQLite's own few types. */
export function holds(type: string, spec: Spec | undefined, table?: FoundTable): Storage[] {
  if (type === '' && table?.kind === 'view') return [spec ? storageOf(spec) : 'string']
  if (spec?.kind === 'datetime' && spec.unix && /int/.test(type) && !table?.isOwn) return ['datetime']
  const held = HOLDS.find(([pattern]) => pattern.test(type))?.[1] ?? []
  // In the store's own tables those types mean just what the store made them for, so a changed attribute is noticed.
  return table?.isOwn
    ? held.filter((storage, at) => at === 0 || !['boolean', 'date', 'datetime'].includes(storage))
    : held
}

/** The type of a new column in a strict table. */
export function strictType(storage: Storage): string {
  if (storage === 'integer' || storage === 'bigint' || storage === 'boolean') return 'integer'
  return storage === 'float' ? 'real' : storage === 'binary' ? 'blob' : 'text'
}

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
function numericDecimal({ name, type }: FoundColumn, label: string): Partial<Codec> {
  const [, scale = 0] = sizeOf(type)
  return {
    // A view's computed column has no type that would make its text a number.
    ...(type === '' && { term: `cast(${quote(name)} as numeric)` }),
    encode(kept) {
      if (!survivesAsNumber(checkDecimal(label, type, kept as string)))
        throw refused(label, 'has more digits than its column keeps')
      return asNumber(kept as string)
    },
    compared: (kept) => asNumber(kept as string),
    decode(value) {
      const [whole, fraction = ''] = (plainDecimal(String(value)) ?? String(value)).split('.')
      return fraction || scale ? `${whole}.${fraction.padEnd(scale, '0')}` : whole
    },
  }
}

function particulars(found: FoundColumn, type: ValueType): Partial<Codec> {
  const column = quote(found.name)
  switch (type.storage) {
    case 'bigint':
      // As text, because the driver of a user's Kysely instance may round it.
      return { output: `cast(${column} as text)` }
    case 'decimal':
      if (!keepsText(found.type)) return numericDecimal(found, type.column)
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
      return timeColumn(found, type)
    case 'json':
      if (keepsText(found.type)) return {}
      return {
        encode(kept) {
          if (/^[-\d]/.test(kept as string) && !survivesAsNumber(kept as string))
            throw refused(type.column, 'has more digits than its column keeps')
          return kept
        },
      }
    case 'string':
    case 'text':
      if (found.type === '') return { term: `cast(${column} as text)`, least: "''" }
      if (found.needsExactCase) return { term: `${column} collate binary` }
      return found.folding ? { term: `${column} collate nocase` } : {}
    default:
      return {}
  }
}

export const codec = (found: FoundColumn, type: ValueType): Codec => ({
  output: quote(found.name),
  term: quote(found.name),
  least: keepsText(found.type) ? "''" : '-9e999',
  encode: same,
  compared: same,
  decode: decoderOf(type),
  ...particulars(found, type),
})
