import { sha256 } from '@noble/hashes/sha2.js'
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js'
import type { Awaitable } from '../store.js'

/** SQL with numbered or positional parameters. The same object comes with every run, so a driver prepares it once. */
export interface Statement {
  readonly sql: string
  /** It gives one row at most, and changes nothing. */
  readonly single?: boolean
  /** It is run too seldom for PostgreSQL to keep it prepared. */
  readonly once?: boolean
  /** It changes the schema, and may take as long as it needs once it has its locks. */
  readonly slow?: boolean
}

/** Runs a statement, and gives each row as a list of values. */
export type Run = (statement: Statement, parameters: readonly unknown[]) => Awaitable<unknown[][]>

/** A name in SQL. */
export const quote = (name: string): string => `"${name.replaceAll('"', '""')}"`

/** A text in SQL, for the statements that take no parameters. PostgreSQL also needs its backslashes seen to. */
export const quoteText = (text: string): string => `'${text.replaceAll("'", "''")}'`

/** A text's SHA-256, in hexadecimal. */
export const hashOf = (text: string): string => bytesToHex(sha256(utf8ToBytes(text)))

/** A name for an index or a table. PostgreSQL cuts one at 63 bytes, so the hash of all that defines it stands before that. */
export const hashedName = (words: string, definition: unknown): string =>
  `${words.replace(/\W/g, '_').slice(0, 50)}_${hashOf(JSON.stringify(definition)).slice(0, 12)}`
