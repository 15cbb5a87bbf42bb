// SQLite has no type for a time, so each program spells one in its own way.
import { DecodeError, UsageError } from '../../../../errors/index.js'
import type { Column } from '../../store.js'
import type { ValueType } from '../../values.js'
import { decoderOf, timeText } from '../conversions.js'
import type { Codec, FoundColumn, FoundTable, TimeSpelling } from '../dialect.js'
import { quote, type Run } from '../statement.js'

/** The type that the store gives a column of times. */
const OWN_TYPE = 'datetime(3)'
/** How many rows, at each end of a table, show how its times are spelt. */
const SAMPLE = 2000
/** As milliseconds this is in 1973, and as seconds in the year 5138. */
const SURELY_MS = 1e11

/** The spellings of text that SQLite's own functions read. */
const READABLE = /^\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)? ?(?:Z|[+-]\d\d:\d\d)?)?$/
const OWN_SPELLING = /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(?:\.(?!000)\d{3}000)?$/

/** As Rails and Django write it, with no fraction where that is zero. */
function sqlTime(kept: unknown): string {
  const text = timeText(kept)
  return text.endsWith('.000') ? text.slice(0, 19) : `${text}000`
}

const WRITERS: Record<TimeSpelling, (kept: unknown) => unknown> = {
  sql: sqlTime,
  iso: (kept) => (kept as Date).toISOString(),
  'iso-offset': (kept) => (kept as Date).toISOString().replace('Z', '+00:00'),
  s: (kept) => BigInt(Math.floor(Number(kept) / 1000)),
  ms: (kept) => BigInt(Number(kept)),
}

/**
 * SQL for a time of any spelling, in milliseconds. A `Date`, and so a cursor, has no microseconds, so rows are compared
 * as they are seen: the fraction is cut, where SQLite's functions would round it. Stored indexes hold this expression.
 */
function millisecondsSql(column: string, unit: number): string {
  const whole = `strftime('%s', substr(${column}, 1, 19) || ltrim(substr(${column}, 20), '.0123456789'))`
  const fraction = `case substr(${column}, 20, 1) when '.' then cast(round(substr(${column}, 20, 4) * 1000) as integer) else 0 end`
  return `(case typeof(${column}) when 'text' then ${whole} * 1000 + ${fraction} else cast(${column} * ${unit} as integer) end)`
}

/** How a column of times is read, written and compared. */
export function timeColumn({ name, spelling }: FoundColumn, type: ValueType): Partial<Codec> {
  if (!spelling) return { encode: sqlTime, compared: sqlTime }
  const unit = type.spec.unix === 's' ? 1000 : 1
  const readText = decoderOf(type)
  return {
    term: millisecondsSql(quote(name), unit),
    least: '-9e999',
    encode: WRITERS[spelling],
    compared: Number,
    decode(value) {
      if (typeof value === 'string' && READABLE.test(value)) return readText(value)
      const time = new Date(typeof value === 'bigint' || typeof value === 'number' ? Number(value) * unit : Number.NaN)
      if (!Number.isNaN(time.getTime())) return time
      throw new DecodeError(`The column ${type.column} holds a value that is not of the type datetime`)
    },
  }
}

/** The newest values first, then the oldest. */
async function sample(run: Run, table: FoundTable, key: string, column: string): Promise<unknown[]> {
  const orders = table.kind === 'view' ? [''] : [`order by ${key} desc`, `order by ${key}`]
  const values: unknown[] = []
  for (const order of orders) {
    const rows = await run({ sql: `select ${column} from ${table.quoted} ${order} limit ${SAMPLE}` }, [])
    values.push(...rows.flat().filter((value) => value !== null))
    if (rows.length < SAMPLE) break
  }
  return values
}

/**
 * The spelling that new times get, which is that of the newest; nothing for a column as the store keeps it. It refuses
 * a column whose times could not be filtered or sorted rightly.
 */
export async function spellingOf(
  run: Run,
  table: FoundTable,
  key: FoundColumn,
  found: FoundColumn,
  { spec }: Column,
): Promise<TimeSpelling | undefined> {
  if (found.type === OWN_TYPE && table.isOwn) return undefined
  const values = await sample(run, table, quote(key.name), quote(found.name))
  if (found.type === OWN_TYPE && values.every((value) => OWN_SPELLING.test(String(value)))) return undefined
  const refuse = (cause: string): never => {
    throw new UsageError(`The column ${found.name} of the table ${table.name} ${cause}`)
  }
  const isNumber = (value: unknown): boolean => typeof value === 'bigint' || typeof value === 'number'
  const odd = values.find((value) => !isNumber(value) && !READABLE.test(String(value)))
  if (odd !== undefined)
    refuse(
      `holds times spelt like '${String(odd).slice(0, 40).replace(/\d/g, '9')}', which SQLite cannot compare. ` +
        'Rewrite them as 2026-01-31 09:30:00, or declare the attribute as t.string()',
    )
  const numbers = values.filter(isNumber).map(Number)
  if (numbers.length > 0 && !spec?.unix && !numbers.some((number) => Math.abs(number) >= SURELY_MS))
    refuse("holds times as numbers of an unclear unit. For Unix times, give it: t.datetime({ unix: 's' }), or 'ms'")
  const [newest] = values
  if (numbers.length > 0 || /int/.test(found.type)) return spec?.unix ?? 'ms'
  if (!String(newest).includes('T')) return 'sql'
  return String(newest).endsWith('Z') ? 'iso' : 'iso-offset'
}
