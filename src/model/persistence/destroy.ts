import { checkOptions } from '../../definition/option-rules.js'
import type { CallOptions } from '../../http/options.js'
import { request } from '../query/request.js'
import { type Route, recordRoute } from '../query/routes.js'
import { DESTROY_RULES, type DestroyOptions } from '../record/options.js'
import { inTurn, trackWrite } from '../record/pending-writes.js'
import { earlierWrites } from '../record/running-callbacks.js'
import { type Setup, setupOf } from '../record/setup.js'
import type { AnyRecord } from '../record/state.js'
import { markDestroyed } from '../record/stored.js'
import type { Steps } from './steps.js'
import { condition, withHeaders } from './write-headers.js'

/** Asks the server to delete what is at a route. */
export async function deleteAt(setup: Setup, route: Route, options: CallOptions | undefined): Promise<void> {
  await request(setup, route, options, { ignoresBody: true })
}

async function deleteRecord(record: AnyRecord, options: DestroyOptions | undefined): Promise<void> {
  const route = recordRoute(record, 'destroy', options?.params)
  const call = withHeaders(options, condition(record, options, false))
  await trackWrite(record, deleteAt(setupOf(record), route, call))
  markDestroyed(record)
}

/** Destroys a record. The callbacks run outside its turn, so that `beforeDestroy` may save the record instead. */
export function* destroying(record: AnyRecord, options: DestroyOptions | undefined): Steps<boolean> {
  checkOptions(options, DESTROY_RULES)
  yield earlierWrites(record)
  if ((yield record.beforeDestroy()) === false) return false
  yield inTurn(record, () => deleteRecord(record, options))
  yield record.afterDestroy()
  return true
}
