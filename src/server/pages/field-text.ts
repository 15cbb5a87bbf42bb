import type { Spec } from '../../definition/attribute-type.js'
import type { Field } from '../../definition/shape.js'
import { isDate } from '../../formats/realm.js'
import { scalarText } from '../../formats/scalar.js'
import { shownValue } from '../representations/shown.js'
import { indentedJson } from './values.js'

const NESTED = ['array', 'object', 'json']

export const mayBeEmpty = ({ nullable, optional }: Spec): boolean => Boolean(nullable || optional)

/** Whether a list of this type is edited as one item a line, and not as JSON. */
export const takesLines = ({ spec }: Field): boolean => spec.item !== undefined && !NESTED.includes(spec.item.kind)

/** A list as lines, if they would be read back as the same list. */
function asLines(items: readonly unknown[]): string | undefined {
  const lines = items.map((item) => scalarText(item) ?? '')
  const isSafe = lines.every((line) => line.trim() !== '' && !/[\r\n]/.test(line)) && !/^\s*\[/.test(lines[0] ?? '')
  return isSafe ? lines.join('\n') : undefined
}

/** The text that a form's field starts with for a value. A secret or a file is never sent to the page. */
export function fieldText(field: Field, value: unknown): string {
  const { kind, writeonly } = field.spec
  if (writeonly || kind === 'binary') return ''
  if (value === null || value === undefined) return kind === 'boolean' && !mayBeEmpty(field.spec) ? 'false' : ''
  // As a browser writes it: with no zone, and with no zeros that say nothing.
  if (isDate(value) && kind === 'datetime') return value.toISOString().replace(/(?::00)?\.000Z$|0*Z$/, '')
  const shown = shownValue(field, value)
  if (!NESTED.includes(kind)) return scalarText(shown) ?? ''
  return (takesLines(field) && Array.isArray(shown) ? asLines(shown) : undefined) ?? indentedJson(shown)
}
