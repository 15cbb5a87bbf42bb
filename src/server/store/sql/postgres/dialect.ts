import { bytesToHex } from '@noble/hashes/utils.js'
import { isBytes, isError } from '../../../../formats/realm.js'
import { sizeOf } from '../conversions.js'
import type { Dialect, Failure, FoundColumn } from '../dialect.js'
import { quote, quoteText } from '../statement.js'
import { codec, holds } from './columns.js'
import { inspect, locate } from './inspect.js'
import { search } from './search.js'

/** pg's `query_timeout` has passed. The statement may run on, or, if it waited behind one, never be sent. */
export const timedOut = (error: unknown): boolean => isError(error) && error.message === 'Query read timeout'

const LOST =
  /^(?:Connection terminated|timeout exceeded when trying|Client .* not queryable|Cannot use a pool after|driver has already been destroyed)/

function failure(error: unknown): Failure | undefined {
  if (!isError(error)) return undefined
  const {
    code = '',
    constraint: index,
    routine = '',
  } = error as { code?: string; constraint?: string; routine?: string }
  if (code === '23505' || code === '23P01') return { kind: 'unique', index }
  if (code === '54000') return { kind: 'size', index }
  if (code === '23503') return { kind: 'reference' }
  // A sequence has run out, or has outgrown its column. No request is at fault: the store checks a request's integers.
  if (code === '2200H' || (code === '22003' && /^int8[24]$/.test(routine))) return undefined
  if (/^2[23]...$/.test(code)) return { kind: 'value' }
  if (code === '25006') return { kind: 'read-only' }
  if (code === '42501') return { kind: 'denied' }
  // A deadlock, a failure to serialise, or a wait past its bound.
  if (/^(?:40P01|40001|55P03|57014)$/.test(code) || timedOut(error)) return { kind: 'busy' }
  // Lost connections, exhausted resources, a shutdown, and the errors of a socket.
  const down = /^(?:08...|53...|57P0.|25P03|E[A-Z_]+)$/.test(code) || LOST.test(error.message)
  return down ? { kind: 'down' } : undefined
}

function literal(value: unknown): string {
  const text = isBytes(value) ? `\\x${bytesToHex(value)}` : String(value)
  // With E, a backslash means the same whatever `standard_conforming_strings` says.
  return text.includes('\\') ? `E${quoteText(text.replaceAll('\\', '\\\\'))}` : quoteText(text)
}

function byteLength({ name, type }: FoundColumn): string | undefined {
  if (type === 'uuid' || (type.startsWith('character') && (sizeOf(type)[0] ?? Number.NaN) <= 255)) return undefined
  return `octet_length(${quote(name)}${type === 'bytea' ? '' : '::text'})::bigint`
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
  search,
  locate,
  inspect,
  folding: async (_run, _table, { type }) => (type === 'uuid' || type === 'citext' ? type : undefined),
  holds,
  codec,
  literal,
  byteLength,
  failure,
}
