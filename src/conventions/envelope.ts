import { valueAt } from '../definition/key-path.js'
import { DecodeError } from '../errors/index.js'
import { isPlain, type Plain } from '../formats/plain.js'
import { besideKey, type FoundList, untypedList } from './recognise/list.js'
import type { Described } from './recognise/names.js'

type Envelope = string | ((body: unknown) => unknown)

const rootOf = (document: unknown): unknown => (isPlain(document) ? Object.values(document)[0] : undefined)

/** What the `envelope` option picks. In XML, a key may leave out the root element. */
export function pick(envelope: Envelope, data: unknown, isXml: boolean): unknown {
  if (typeof envelope === 'function') {
    try {
      return envelope(data)
    } catch (cause) {
      throw new DecodeError('the envelope function failed on this body', { cause })
    }
  }
  const found = valueAt(data, envelope)
  return found === undefined && isXml ? valueAt(rootOf(data), envelope) : found
}

/** All that stands beside a value, at each level from the top of `data` down to it. */
function beside(data: unknown, value: unknown): Plain | undefined {
  if (data === value) return {}
  if (!isPlain(data)) return undefined
  for (const key of Object.keys(data)) {
    const inner = beside(data[key], value)
    if (inner) return { ...besideKey(data, key), ...inner }
  }
  return undefined
}

/** The list that the `envelope` option picks, with what stands beside it. */
export function pickList(model: Described, envelope: Envelope, data: unknown, isXml: boolean): FoundList | undefined {
  const list = pick(envelope, data, isXml)
  if (!Array.isArray(list) && (!isXml || list === undefined)) return undefined
  const [items, meta] = Array.isArray(list) ? [list] : (untypedList(model, list) ?? [[list]])
  // A function may have made a new list, which stands nowhere in the body.
  const top = isXml && isPlain(rootOf(data)) ? rootOf(data) : data
  return [items, { ...(beside(data, list) ?? (isPlain(top) && top)), ...meta }]
}
