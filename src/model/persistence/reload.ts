import { checkOptions } from '../../definition/option-rules.js'
import { CALL_RULES, type CallOptions } from '../../http/options.js'
import { fetchRecord } from '../query/finders.js'
import { recordRoute } from '../query/routes.js'
import { storedId } from '../record/attributes.js'
import { classOf, setupOf } from '../record/setup.js'
import { type AnyRecord, stateOf } from '../record/state.js'
import { replaceWith } from '../record/stored.js'
import { withHeaders } from './write-headers.js'

/** Replaces all that a record holds by what the server has. On a failure the record keeps what it had. */
export async function reload(record: AnyRecord, options?: CallOptions): Promise<void> {
  checkOptions(options, CALL_RULES)
  const state = stateOf(record)
  const call = withHeaders(options, setupOf(record).settings.options.cache ? { 'cache-control': 'no-cache' } : {})
  let write: unknown
  let fresh: AnyRecord
  // A reply that crossed one of the record's own writes may be older than that write.
  do {
    write = state.writing
    await write
    fresh = await fetchRecord(classOf(record), recordRoute(record, 'show', options?.params), call, storedId(record))
  } while (state.writing !== write)
  replaceWith(record, fresh)
}
