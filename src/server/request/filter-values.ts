import { CastError } from '../../definition/cast.js'
import { castAt, type Field, type Mapping } from '../../definition/shape.js'
import { BadRequest } from '../../errors/index.js'
import type { Plain } from '../../formats/plain.js'
import { queryFields } from '../../formats/query-read.js'
import type { Exchange } from './exchange.js'

/** A query's value in a filter's type. One that does not fit is a 400. */
export function castFilter(type: Mapping, wire: string, value: unknown): unknown {
  try {
    return castAt(type, [value], 0, wire)
  } catch (error) {
    throw error instanceof CastError ? new BadRequest(error.message) : error
  }
}

/** The values that a request gives these declared filters, by their names in code. */
export function filterValues({ query, search }: Exchange, filters: readonly Field[]): Plain {
  const values: Plain = {}
  for (const filter of filters) {
    const { name, wire, item } = filter
    if (!Object.hasOwn(query, wire)) continue
    // The parsed query keeps only the last value of a name that is repeated.
    const repeated = item ? [...queryFields(search)].filter(([key]) => key === wire).map(([, text]) => text) : []
    values[name] = castFilter(filter, wire, repeated.length > 1 ? repeated : query[wire])
  }
  return values
}
