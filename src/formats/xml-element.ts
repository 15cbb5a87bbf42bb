// Untyped XML writes a list as an element whose children have one name, which decodes to an object with one member.
// Such objects are marked, so that a list's cast can tell them from an object of JSON, which is never a list.
import { isPlain, type Plain } from './plain.js'
import { ReturnsArgument } from './private-field.js'

class Element extends ReturnsArgument {
  readonly #marked = true

  static has(object: object): boolean {
    return #marked in object && object.#marked
  }
}

/** Whether this object was an XML element that may stand for a list. */
export const isElement: (object: object) => boolean = Element.has

export function markElement(object: Plain): Plain {
  if (!isElement(object)) new Element(object)
  return object
}

/** Marks every object in what a user's own XML format decoded. */
export function markElements(data: unknown): unknown {
  const pending = [data]
  for (const value of pending)
    if (Array.isArray(value)) for (const item of value) pending.push(item)
    else if (isPlain(value) && !isElement(value))
      for (const member of Object.values(markElement(value))) pending.push(member)
  return data
}
