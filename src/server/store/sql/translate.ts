import { ResourceConflict, ResourceInvalid, ResourceryError } from '../../../errors/index.js'
import { busy, refused, taken, unavailable } from '../failures.js'
import type { Dialect } from './dialect.js'
import type { Layout } from './layout.js'
import { columnsOfIndex } from './schema/indexes.js'

/** A driver's error as the one that the store's contract names. Any other stays as it is. */
export function translate(dialect: Dialect, error: unknown, layout?: Layout): unknown {
  const failure = error instanceof ResourceryError ? undefined : dialect.failure(error)
  const columnsOf = (index?: string): string[] => (layout ? columnsOfIndex(layout, index) : [])
  switch (failure?.kind) {
    case 'busy':
      return busy(error)
    case 'down':
      return unavailable('The database is not available; try again', error)
    case 'read-only':
      return unavailable('The database is read-only', error)
    case 'unique':
      return taken(layout?.table, failure.columns ?? columnsOf(failure.index))
    case 'size': {
      const column = columnsOf(failure.index).findLast((name) =>
        /text|char|json|bytea|numeric/.test(typeOf(name, layout)),
      )
      return column
        ? refused(
            layout?.columns.find(({ found }) => found.name === column)?.type.column ?? column,
            'is too long for its index',
          )
        : new ResourceInvalid('A value is too long for its index')
    }
    case 'reference':
      return new ResourceConflict('The change would break a reference between records')
    case 'value':
      return new ResourceInvalid('A value breaks a rule of the database', { cause: error })
    default:
      return error
  }
}

const typeOf = (column: string, layout?: Layout): string =>
  layout?.found.columns.find(({ name }) => name === column)?.type ?? ''
