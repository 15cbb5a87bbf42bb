import { type Plain, put } from './plain.js'

/** An element that is still open. */
export interface Frame {
  name: string
  type: string | undefined
  nil: boolean
  base64: boolean
  text: string
  /** Whether the text is more than the white space between elements. */
  hasText: boolean
  /** Whether it has a CDATA section, which is text even when it is empty. */
  hasCdata: boolean
  /** The namespaces that it declares, by prefix. */
  namespaces: Map<string, string> | undefined
  /** Its XML attributes that have a prefix, which may be declared after them. */
  prefixed: [name: string, value: string][] | undefined
  /** XML attributes that are data. */
  attributes: Plain | undefined
  children: Plain | unknown[] | undefined
  /** How many different names its children have. */
  names: number
  /** The names that came more than once, and so became lists. */
  repeated: Set<string> | undefined
}

const SCHEMA_INSTANCE = /^http:\/\/www\.w3\.org\/[\d/]+XMLSchema-instance$/

const isTrue = (value: string): boolean => /^\s*(?:true|1)\s*$/i.test(value)

export const keyFor = (name: string): string => (name.includes('-') ? name.replaceAll('-', '_') : name)

export function openFrame(name: string): Frame {
  return {
    name,
    type: undefined,
    nil: false,
    base64: false,
    text: '',
    hasText: false,
    hasCdata: false,
    namespaces: undefined,
    prefixed: undefined,
    attributes: undefined,
    children: undefined,
    names: 0,
    repeated: undefined,
  }
}

export function addAttribute(frame: Frame, name: string, value: string): void {
  if (name === 'type') {
    frame.type = value
    if (value === 'array') frame.children = []
  } else if (name === 'nil') frame.nil = isTrue(value)
  else if (name === 'encoding' && value === 'base64') frame.base64 = true
  else if (name.startsWith('xmlns:')) frame.namespaces = (frame.namespaces ?? new Map()).set(name.slice(6), value)
  else if (name.includes(':')) {
    frame.prefixed ??= []
    frame.prefixed.push([name, value])
  } else if (name !== 'xmlns') addData(frame, name, value)
}

function addData(frame: Frame, name: string, value: string): void {
  frame.attributes ??= {}
  put(frame.attributes, keyFor(name), value)
}

/** The attributes of XML Schema, such as `xsi:nil` and `xsi:type`, are about the element, under whatever prefix. */
export function addPrefixed(frame: Frame, parents: readonly Frame[]): void {
  for (const [name, value] of frame.prefixed ?? []) {
    const [prefix = '', local] = name.split(':')
    const declares = ({ namespaces }: Frame): boolean => Boolean(namespaces?.has(prefix))
    const namespace = (declares(frame) ? frame : parents.findLast(declares))?.namespaces?.get(prefix)
    // A fragment that was cut from a larger document has lost its declarations.
    const isSchema = prefix === 'xsi' || (namespace === undefined ? local === 'nil' : SCHEMA_INSTANCE.test(namespace))
    if (isSchema && local === 'nil') frame.nil = isTrue(value)
    else if (!isSchema && prefix !== 'xml') addData(frame, name, value)
  }
}
