import { Errors } from '../errors/index.js'
import type { ConventionOptions } from './convention.js'
import { readRefusal, withReason } from './recognise/messages.js'
import type { ResolvedConvention } from './resolve.js'

function parsed(parseErrors: ConventionOptions['parseErrors'], body: unknown): Errors | undefined {
  try {
    const errors = new Errors(parseErrors?.(body))
    return errors.size > 0 ? errors : undefined
  } catch {
    // The function was written for the API's usual errors, and this body, perhaps a proxy's page, is not one.
    return undefined
  }
}

/** A path such as ASP.NET's `$.Lines[0].sku` with dots alone, and with its first step spelt as the attribute is. */
function knownSpelling(path: string, known: readonly string[]): string {
  return path
    .replace(/^\$\./, '')
    .replace(/\[(\d+)\]/g, '.$1')
    .replace(/^[^.[]+/, (step) =>
      known.includes(step) ? step : (known.find((name) => name.toLowerCase() === step.toLowerCase()) ?? step),
    )
}

/** The messages in an error body, of which there is always one, and whether they are known to be about the record. */
export function readErrorBody(
  { parseErrors, chosen, isNamed, fullMessage }: ResolvedConvention,
  body: unknown,
  known: readonly string[] = [],
): { errors: Errors; isAboutRecord: boolean } {
  const stated = parsed(parseErrors, body) ?? parsed(chosen.convention?.parseErrors, body)
  const { errors: read, namesFields } = stated ? { errors: stated, namesFields: true } : readRefusal(body, known)
  const errors = withReason(read).mapped(({ attribute, message }) => ({
    attribute: isNamed ? knownSpelling(attribute, known) : attribute,
    wording: (label) => fullMessage(label, message),
  }))
  const isKnown = (path: string): boolean => known.includes(path) || known.includes(path.replace(/[.[].*/s, ''))
  return { errors, isAboutRecord: namesFields || [...errors].some(([name]) => isKnown(name)) }
}
