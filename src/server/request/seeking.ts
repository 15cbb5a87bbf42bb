// A form can be sent only to search in one of its pickers. Then nothing is saved, and the form comes back.
import { isPlain, own } from '../../formats/plain.js'
import { relationsOf } from '../resources/relations.js'
import type { Received } from './body.js'
import type { Exchange } from './exchange.js'

/** The name of a picker's button, and of its search box, as in `_sought[customer_id]`. */
export const SEEK = '_seek'
export const SOUGHT = '_sought'

/** What was typed in the search box of an attribute's picker. */
export function soughtText({ data }: Received, wire: string): string {
  const boxes = isPlain(data) && own(data, SOUGHT)
  const text = isPlain(boxes) && own(boxes, wire)
  return typeof text === 'string' ? text.trim() : ''
}

/** Whether a page's form was sent by a picker's button, or with text in a search box, as by Enter. */
export function isSeeking({ body, format, served }: Exchange): boolean {
  if (body.format !== 'form' || format !== 'html' || !served || !isPlain(body.data)) return false
  const pressed = own(body.data, SEEK)
  return relationsOf(served).references.some(({ field }) => pressed === field.wire || soughtText(body, field.wire))
}
