import { ResourceInvalid } from '../../errors/index.js'
import { fingerprint } from '../../formats/fingerprint.js'
import { readJson } from '../../formats/json-read.js'
import { isPlain, own, type Plain } from '../../formats/plain.js'
import { MAX_DEPTH, type Received } from './body.js'

/** A page's form sends `_was[title]`, the mark of the text that the field for `title` started with. */
export const WAS = '_was'
/** Where a resource declares no attributes, its form edits them all as JSON in this field. */
export const ALL_ATTRIBUTES = '_attributes'

/** The same for a text as it went into a page and as a browser sends it back. */
export const markOf = (text: string): string =>
  fingerprint(text.replace(/\r\n?/g, '\n').replace(/[\0\p{Surrogate}]/gu, '\ufffd'))

/** The mark that a form sent for one of its fields. */
export function sentMark({ data }: Received, wire: string): unknown {
  const marks = isPlain(data) && own(data, WAS)
  return isPlain(marks) ? own(marks, wire) : undefined
}

/**
 * A form's values less those that were left as they were. A form cannot say all that a value can (a null from an empty
 * text, a carriage return, a secret that it was never shown), so what nobody touched is not written at all.
 */
export function editedValues(values: Plain, body: Received): Plain {
  const isEdited = ([wire, value]: [string, unknown]): boolean =>
    wire !== WAS && (typeof value !== 'string' || markOf(value) !== sentMark(body, wire))
  return Object.fromEntries(Object.entries(values).filter(isEdited))
}

/** The attributes that were typed as JSON, if the form has that field. */
export function typedAttributes(values: Plain): Plain | undefined {
  const text = own(values, ALL_ATTRIBUTES)
  if (typeof text !== 'string') return undefined
  let data: unknown
  try {
    data = readJson(text, MAX_DEPTH)
  } catch (error) {
    throw new ResourceInvalid({ [ALL_ATTRIBUTES]: `cannot be read: ${(error as Error).message}` })
  }
  if (!isPlain(data)) throw new ResourceInvalid({ [ALL_ATTRIBUTES]: 'must be a JSON object' })
  return data
}
