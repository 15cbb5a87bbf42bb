import type { Spec } from '../../../definition/attribute-type.js'
import { CastError, isBlank } from '../../../definition/cast.js'
import { Shape } from '../../../definition/shape.js'
import type { FormatName } from '../../../formats/format.js'
import { pluralize } from '../../../formats/inflection.js'
import { Literal, literalAt, noteLiteral } from '../../../formats/literal.js'
import { isPlain, type Plain } from '../../../formats/plain.js'
import { Model } from '../../../model/model.js'
import { firstFree, wordsOf } from '../../names.js'
import type { Inferred } from '../plan.js'
import { ambiguityOf, type Cell, commonKind, guess, LABEL, type Typing } from './scalar-kind.js'

interface Context {
  typing: Typing
  isXml: boolean
}

/** An object with more keys than this is taken for a map, whose keys are data. */
const MAX_FIELDS = 200
const LONG_TEXT = 255

const isNull = ({ value }: Cell): boolean => value === null

/** A record that a convention has put together holds a `Literal` where a decoder would have left a note. */
function cellOf(holder: object, key: string | number, value: unknown): Cell {
  if (!(value instanceof Literal)) return { value, holder, key }
  const decoded = { [key]: value.value }
  noteLiteral(decoded, key, value)
  return { value: value.value, holder: decoded, key }
}

const cellsOf = (holder: Plain | unknown[]): Cell[] =>
  (Array.isArray(holder) ? [...holder.entries()] : Object.entries(holder)).map(([key, value]) =>
    cellOf(holder, key, value),
  )

function scalarType(cells: Cell[], wire: string, { typing }: Context): Inferred {
  const filled = cells.filter(({ value }) => !isBlank(value))
  const texts = cells.map(({ value }) => value).filter((value) => typeof value === 'string')
  const isText = texts.length === cells.length
  // JSON tells 1 from "1", and one type for both would change one of them.
  if (!isText && texts.length > 0 && typing === 'json') return { kind: 'json', note: 'of mixed types' }
  const guesses = new Set(filled.map((cell) => guess(cell, typing)))
  const isLabel = isText && typing !== 'typed' && LABEL.test(wordsOf(wire)) && !guesses.has('datetime')
  const ambiguity = isText
    ? ambiguityOf(
        texts.filter((text) => !isBlank(text)),
        typing,
      )
    : undefined
  let kind = filled.length === 0 || isLabel || ambiguity ? undefined : commonKind(guesses)
  // Some tools write every number with a point, and an id of 1.0 would go into paths that way.
  const mayBeWhole =
    (kind === 'float' || (kind === 'decimal' && typing === 'untyped')) && /(^|_)id$/.test(wordsOf(wire))
  if (mayBeWhole && reads({ kind: 'integer' }, filled)) kind = 'integer'
  if (kind && kind !== 'string') return { kind, nullable: filled.length < cells.length }
  if (!isText) return { kind: 'json', note: 'of mixed types' }
  const isLocal = guesses.has('localtime') && !guesses.has('string')
  return {
    kind: texts.some((text) => text.length > LONG_TEXT || text.trim().includes('\n')) ? 'text' : 'string',
    note: isLocal ? 'has no time zone; t.datetime() would read it as UTC' : ambiguity,
  }
}

/** The items of an attribute that is a list. Untyped XML marks none: there, a name that repeats makes one. */
function itemsOf(cells: Cell[], wire: string, { isXml }: Context): Cell[] | undefined {
  const spread = (cell: Cell): Cell[] => (Array.isArray(cell.value) ? cellsOf(cell.value) : [cell])
  const isList = ({ value }: Cell): boolean => Array.isArray(value)
  if (isXml ? cells.some(isList) : cells.every(isList)) return cells.flatMap(spread)
  if (!isXml || !cells.every(({ value }) => isPlain(value))) return undefined
  const members = cells.flatMap(({ value }) => cellsOf(value as Plain))
  const [name, ...others] = new Set(members.map(({ key }) => String(key)))
  const repeats = name !== undefined && others.length === 0 && (members.some(isList) || pluralize(name) === wire)
  return repeats ? members.flatMap(spread) : undefined
}

function objectType(objects: Plain[], context: Context): Inferred {
  const keys = [...new Set(objects.flatMap(Object.keys))]
  if (keys.length > MAX_FIELDS || keys.every((key) => /^\d[\d\W]*$|^[\da-f-]{24,}$/i.test(key))) return { kind: 'json' }
  return { kind: 'object', fields: fieldsOf(objects, context, (name) => name === '__proto__') }
}

function filledType(cells: Cell[], wire: string, context: Context): Inferred {
  if (cells.length === 0) return { kind: context.typing === 'json' ? 'json' : 'string', note: 'empty in the sample' }
  const filled = context.isXml ? cells.filter(({ value }) => !isBlank(value)) : cells
  if (!filled.some(({ value }) => isPlain(value) || Array.isArray(value))) return scalarType(cells, wire, context)
  const items = itemsOf(filled, wire, context)
  if (items?.length === 0) return { kind: 'array', item: { kind: 'json' }, note: 'empty in the sample' }
  if (items) {
    const item = typeOf(items, wire, context)
    return { kind: 'array', item, note: item.note }
  }
  const values = filled.map(({ value }) => value)
  if (!values.every(isPlain)) return { kind: 'json', note: 'of mixed types' }
  return { ...objectType(values, context), nullable: filled.length < cells.length }
}

/** Whether the client reads every one of these values as this type. */
function reads(spec: Spec, cells: Cell[]): boolean {
  const { cast } = new Shape({ value: spec }, false).mappingOf('value')
  try {
    for (const { value, holder, key } of cells) cast(value, holder, key)
    return true
  } catch (error) {
    if (error instanceof CastError) return false
    throw error
  }
}

function typeOf(cells: Cell[], wire: string, context: Context): Inferred {
  const filled = cells.filter((cell) => !isNull(cell))
  const type = filledType(filled, wire, context)
  return { ...(reads(type, filled) ? type : { kind: 'json' }), ...(cells.some(isNull) && { nullable: true }) }
}

/** A name for code: the API's own where that is an identifier and is free. */
function nameFor(wire: string, isTaken: (name: string) => boolean, used: Set<string>): string {
  if (/^[\p{L}_$][\p{L}\p{Mn}\p{Mc}\d_$]*$/u.test(wire) && !isTaken(wire)) return wire
  const words = wordsOf(wire).replace(/^\d/, '_$&') || 'unnamed'
  const stem = isTaken(words) ? `${words}_value` : words
  const name = firstFree([stem], (one) => used.has(one), '_')
  used.add(name)
  return name
}

function fieldsOf(objects: Plain[], context: Context, isTaken: (name: string) => boolean): Record<string, Inferred> {
  const columns = new Map<string, Cell[]>()
  for (const object of objects)
    for (const cell of cellsOf(object)) {
      const column = columns.get(cell.key as string)
      if (column) column.push(cell)
      else columns.set(cell.key as string, [cell])
    }
  const used = new Set(columns.keys())
  return Object.fromEntries(
    [...columns].map(([wire, cells]) => {
      const name = nameFor(wire, isTaken, used)
      const type = typeOf(cells, wire, context)
      const note = [type.note, 'absent from some records'].filter(Boolean).join('; ')
      const absent = cells.length < objects.length && { nullable: true, note }
      return [name, { ...type, ...absent, ...(name !== wire && { from: wire }) }]
    }),
  )
}

/** Whether XML marks the type of any value, and so means the unmarked ones as text. */
function marksTypes(holder: Plain | unknown[]): boolean {
  return cellsOf(holder).some(({ value, key }) =>
    isPlain(value) || Array.isArray(value)
      ? marksTypes(value)
      : (value !== null && typeof value !== 'string') || /^(date|decimal)$/.test(literalAt(holder, key)?.type ?? ''),
  )
}

/** The attribute types that read all of these records, by their names in code. */
export function inferAttributes(records: Plain[], format: FormatName): Record<string, Inferred> {
  const isXml = format === 'xml'
  const typing = format === 'json' ? 'json' : isXml && marksTypes(records) ? 'typed' : 'untyped'
  return fieldsOf(records, { typing, isXml }, (name) => name in Model.prototype)
}
