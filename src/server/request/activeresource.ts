import type { Mapping, Shape } from '../../definition/shape.js'
import { singularize } from '../../formats/inflection.js'
import { isPlain, type Plain, put } from '../../formats/plain.js'
import { isBytes } from '../../formats/realm.js'

// What ActiveResource makes of a record that it has read, when it sends that record back.

/** An object without the root that `include_root_in_json` puts around a nested one: `"address":{"address":{…}}`. */
function withoutRoot(shape: Shape, value: Plain, wire: string): Plain {
  const [root, ...others] = Object.keys(value)
  if (root === undefined || others.length > 0 || shape.byWire.has(root)) return value
  const inner = value[root]
  return isPlain(inner) && (root === wire || root === singularize(wire)) ? inner : value
}

/** Ruby's XML builder reads bytes as UTF-8 where they are that, and otherwise one to a character. */
function rubyText(bytes: Uint8Array): string {
  try {
    return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes)
  } catch {
    return Array.from(bytes, (byte) => String.fromCharCode(byte)).join('')
  }
}

/** The builder replaces what XML cannot carry, and reads the codes 128 to 159 as Windows' characters. */
const isReplaced = (character: string): boolean => /(?![\t\n\r])\p{Cc}|[\ufffe\uffff]/u.test(character)

/** Whether an untyped element holds these stored bytes themselves, as text, where other clients would send base64. */
function isEchoOf(stored: Uint8Array, sent: string): boolean {
  const [before, after] = [rubyText(stored), sent].map((text) => text.replace(/\r\n?/g, '\n')) as [string, string]
  if (before.length !== after.length) return false
  for (let at = 0; at < before.length; at++)
    if (before[at] !== after[at] && !(isReplaced(before.charAt(at)) && after.charAt(at) > '~')) return false
  return true
}

function restored(mapping: Mapping, wire: string, sent: unknown, stored: unknown, isXml: boolean): unknown {
  const { spec, item, shape } = mapping
  if (spec?.kind === 'binary')
    return isXml && isBytes(stored) && typeof sent === 'string' && isEchoOf(stored, sent) ? stored : sent
  if (spec?.kind === 'array' && item && Array.isArray(sent))
    for (const [at, value] of sent.entries())
      sent[at] = restored(item, wire, value, Array.isArray(stored) ? stored[at] : undefined, isXml)
  if (spec?.kind !== 'object' || !shape || !isPlain(sent)) return sent
  const object = withoutRoot(shape, sent, wire)
  undoActiveResource(shape, object, isPlain(stored) ? stored : undefined, isXml)
  return object
}

/** Puts a decoded body back as other clients would have sent it. It edits in place, which keeps numbers' exact texts. */
export function undoActiveResource(shape: Shape, raw: Plain, stored: Plain | undefined, isXml: boolean): void {
  for (const field of shape.fields) {
    const { wire, name, spec } = field
    if (!Object.hasOwn(raw, wire) || !['binary', 'array', 'object'].includes(spec.kind)) continue
    // A match with a write-only value would show whether a guess at it was right.
    put(raw, wire, restored(field, wire, raw[wire], spec.writeonly ? undefined : stored?.[name], isXml))
  }
}
