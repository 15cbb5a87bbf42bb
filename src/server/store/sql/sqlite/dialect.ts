import { bytesToHex } from '@noble/hashes/utils.js'
import { isBytes, isError } from '../../../../formats/realm.js'
import type { Dialect, Failure } from '../dialect.js'
import { quote, quoteText } from '../statement.js'
import { codec, holds } from './columns.js'
import { folding, inspect } from './inspect.js'
import { search } from './search.js'

/** By message, which is SQLite's own and so the same from every driver. */
function failure(error: unknown): Failure | undefined {
  const message = isError(error) ? error.message : ''
  const clash = /UNIQUE constraint failed: (?:index '(.*)'|(.*))/.exec(message)
  if (clash) {
    const columns = clash[2]?.split(', ').map((name) => name.slice(name.indexOf('.') + 1))
    return { kind: 'unique', index: clash[1], columns }
  }
  if (/database (?:table |schema )?is locked/.test(message)) return { kind: 'busy' }
  if (/attempt to write a readonly database/.test(message)) return { kind: 'read-only' }
  if (/FOREIGN KEY constraint failed/.test(message)) return { kind: 'reference' }
  if (/(?:CHECK|NOT NULL) constraint failed|string or blob too big/.test(message)) return { kind: 'value' }
  return /disk I\/O error|disk is full|driver has already been destroyed/.test(message) ? { kind: 'down' } : undefined
}

function literal(value: unknown): string {
  if (isBytes(value)) return `x'${bytesToHex(value)}'`
  return typeof value === 'string' ? quoteText(value) : String(value)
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
  search,
  locate: async (_run, name) => ({ name, quoted: quote(name) }),
  inspect,
  folding,
  holds,
  codec,
  literal,
  byteLength: ({ name }) => `octet_length(${quote(name)})`,
  failure,
}
