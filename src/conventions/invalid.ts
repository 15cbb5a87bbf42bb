import { Errors } from '../errors/index.js'
import { lazy } from '../formats/lazy.js'
import type { ResolvedConvention } from './resolve.js'

/** The status that says "invalid" in HTTP itself, and so needs no further evidence. */
const UNPROCESSABLE = 422

/** What a save knows of the record that a failure may be about. */
export interface SavedRecord {
  /** Its attributes, as the API spells them. */
  readonly attributes: readonly string[]
}

const reader = lazy(() => import('./error-body.js'))

/** The messages in an error body, and whether they are about the record. Only a failure loads the code that reads them. */
export async function messagesIn(
  convention: ResolvedConvention,
  body: unknown,
  known?: readonly string[],
): Promise<{ errors: Errors; isAboutRecord: boolean }> {
  // A page that outlives a deployment may find the file gone, and must still learn that the call was refused.
  const loaded = await reader().catch(() => undefined)
  if (loaded) return loaded.readErrorBody(convention, body, known)
  const base = 'The server refused the record, and the code that reads its reasons could not be loaded'
  return { errors: new Errors({ base }), isAboutRecord: false }
}

/** The messages of a reply that is a validation failure. Only a save's failure can be one at a status other than 422. */
export async function validationErrors(
  convention: ResolvedConvention,
  status: number,
  body: unknown,
  saved?: SavedRecord,
): Promise<Errors | undefined> {
  if (status !== UNPROCESSABLE && !(saved && convention.invalid.includes(status))) return undefined
  const { errors, isAboutRecord } = await messagesIn(convention, body, saved?.attributes)
  return status === UNPROCESSABLE || isAboutRecord ? errors : undefined
}
