import { ResourceConflict, ResourceInvalid, ServerError, UsageError } from '../../errors/index.js'
import type { Column, Table } from './store.js'

/** The longest wait for a lock or a connection. */
export const WAIT_MS = 10_000

export const unavailable = (message: string, cause?: unknown): ServerError =>
  new ServerError(message, { status: 503, cause })

export const busy = (cause?: unknown): ServerError => unavailable('The store is busy; try again', cause)

export const closed = (): ServerError => unavailable('The store is closed')

const clashes = new WeakMap<object, readonly string[]>()

/** What errors call a column. */
export const labelOf = ({ wire, column }: Column): string => wire ?? column

/**
 * A clash in these columns, by their names in the database. It carries no cause, because a database's own error shows
 * the value.
 */
export function taken(table: Table | undefined, columns: readonly string[]): ResourceConflict {
  const own = columns.map(
    (name) =>
      table?.columns.find(({ column }) => column === name) ??
      table?.columns.find(({ column }) => column.toLowerCase() === name.toLowerCase()),
  )
  const labels = own.map((column, at) => (column ? labelOf(column) : columns[at]))
  const error = new ResourceConflict(`Another record has the same ${labels.join(' and ') || 'unique value'}`)
  clashes.set(
    error,
    own.flatMap((column) => column?.name ?? []),
  )
  return error
}

/** The attributes of the unique set that a write broke, by their names in code; nothing for any other error. */
export const clashOf = (error: unknown): readonly string[] | undefined => clashes.get(error as object)

/** @param reason ends a sentence that starts with the column. */
export const refused = (column: string, reason: string): ResourceInvalid => new ResourceInvalid({ [column]: reason })

export const ended = (): UsageError =>
  new UsageError('This transaction has ended; await every write before its function returns')
