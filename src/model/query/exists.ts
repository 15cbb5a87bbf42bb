import type { ResolvedConvention } from '../../conventions/resolve.js'
import { ConnectionError } from '../../errors/index.js'
import type { CallOptions } from '../../http/options.js'
import { type RecordClass, SETUP } from '../record/setup.js'
import { fetchRecord, isTemplateId, orNull } from './finders.js'
import { request } from './request.js'
import type { Route } from './routes.js'

/** Whether HEAD has worked for a model, or been refused. */
const answersHead = new WeakMap<ResolvedConvention, boolean>()

/** Whether the server has the record at a route. It asks by HEAD, and by GET where HEAD cannot be relied on. */
export async function isThere(
  model: RecordClass,
  route: Route,
  options: CallOptions | undefined,
  id?: unknown,
): Promise<boolean> {
  const setup = model[SETUP]
  const { convention } = setup
  if (isTemplateId(id)) return (await orNull(fetchRecord(model, route, options, id))) !== null
  const ask = async (method: string): Promise<boolean> =>
    (await orNull(request(setup, { ...route, method }, options, { onlyReads: true, ignoresBody: true }))) !== null
  const { exists, read } = convention.methods
  if (route.method !== read || answersHead.get(convention) === false) return ask(route.method)
  if (convention.headOnly) return ask(exists)
  try {
    const isFound = await ask(exists)
    if (isFound) answersHead.set(convention, true)
    if (answersHead.get(convention)) return isFound
  } catch (error) {
    if (!(error instanceof ConnectionError && (error.status === 405 || error.status === 501))) throw error
    answersHead.set(convention, false)
  }
  // Some routers answer 404 to a verb that a route does not have, so a 404 counts only once HEAD has worked.
  const isFound = await ask(read)
  if (isFound) answersHead.set(convention, false)
  return isFound
}
