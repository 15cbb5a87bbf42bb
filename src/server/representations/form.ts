import { UsageError } from '../../errors/index.js'
import { isPlain, type Plain } from '../../formats/plain.js'
import { writeQuery } from '../../formats/query-write.js'
import { NOTHING, type Representation } from './representation.js'
import { shownWithRelated } from './shown.js'

const TYPE = 'application/x-www-form-urlencoded'

function formOf(data: Plain): string {
  try {
    return writeQuery(data)
  } catch (error) {
    // JSON values may hold half of a surrogate pair, which cannot be percent-encoded.
    throw error instanceof UsageError ? new UsageError(`${error.message}; use JSON`) : error
  }
}

export const form: Representation = {
  name: 'form',
  mediaTypes: [TYPE],
  render(outcome) {
    if (outcome.kind === 'empty') return NOTHING
    if (outcome.kind === 'data')
      return { type: TYPE, body: formOf(isPlain(outcome.data) ? outcome.data : { data: outcome.data }) }
    const { served } = outcome
    if (outcome.kind === 'record') return { type: TYPE, body: formOf(shownWithRelated(served, outcome.row)) }
    // A form has no way to write an empty list.
    if (outcome.rows.length === 0) return { ...NOTHING, status: 204 }
    return { type: TYPE, body: formOf({ [served.plural]: outcome.rows.map((row) => shownWithRelated(served, row)) }) }
  },
}
