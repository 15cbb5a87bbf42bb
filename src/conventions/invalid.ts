import { Errors, type Messages } from '../errors/index.js'
import { readMessages } from './recognise/messages.js'

/** The messages of a reply that is a validation failure. `known` lists the attributes, as the API spells them. */
export function validationErrors(
  { parseErrors }: { parseErrors?: ((body: unknown) => Messages | undefined) | undefined },
  status: number,
  body: unknown,
  known?: readonly string[],
): Errors | undefined {
  if (status !== 422) return undefined
  try {
    const errors = new Errors(parseErrors?.(body))
    if (errors.size > 0) return errors
  } catch {
    // The function was written for the API's usual errors, and this body, perhaps a proxy's page, is not one.
  }
  return readMessages(body, known)
}
