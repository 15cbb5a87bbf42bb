import type { Fields, OptionValue, SharedType, TypePlan } from '../plan.js'
import { type Code, call, group, type Item, listOf, literal } from './layout.js'
import { docComment, keyOf, quote } from './text.js'

/** How the module that is being printed refers to what stands elsewhere. Asking for a name imports it. */
export interface Names {
  /** An export of the package. */
  library(name: string, isType?: boolean): string
  /** The `t` type of a shared type. */
  builder(shared: SharedType): Code
  /** The TypeScript type of a shared type. */
  type(shared: SharedType): string
}

const MODIFIERS = ['nullable', 'optional', 'readonly', 'writeonly', 'createOnly', 'alwaysSent'] as const

function bareBuilder({ kind, item, fields, members, values, unix, shared }: TypePlan, names: Names): Code {
  if (shared) return names.builder(shared)
  const builder = `${names.library('t')}.${kind === 'file' ? 'json<Blob>' : kind}`
  const builders = members?.map((member) => builderCode(member, names))
  if (builders) return call(builder, listOf('list', builders))
  if (item) return call(builder, builderCode(item, names))
  if (fields) return call(builder, fieldsCode(fields, names))
  if (values) return call(builder, literal(values))
  return unix ? call(builder, literal({ unix })) : call(builder)
}

/** A type as `t` builds it: `t.string().nullable()`. */
export function builderCode(type: TypePlan, names: Names): Code {
  return [
    bareBuilder(type, names),
    ...MODIFIERS.filter((modifier) => type[modifier]).map((modifier) => `.${modifier}()`),
    type.default === undefined ? '' : call('.default', literal(type.default as OptionValue)),
    type.from === undefined ? '' : `.from(${quote(type.from)})`,
  ]
}

/** Types by name, one on each line. */
export const fieldsCode = (fields: Fields, names: Names): Code => group('object', fieldItems(fields, names), true)

export function fieldItems(fields: Fields, names: Names): Item[] {
  return Object.entries(fields).map(([name, type]) => ({
    code: [`${keyOf(name)}: `, builderCode(type, names)],
    above: docComment(type.doc),
    note: type.note,
  }))
}

const SCALARS: Readonly<Record<string, string>> = {
  integer: 'number',
  float: 'number',
  bigint: 'bigint',
  boolean: 'boolean',
  datetime: 'Date',
  binary: 'Uint8Array',
  file: 'Blob',
  json: 'unknown',
}

/** The members of a type, of which a union or an enum has several. */
function alternativesOf(type: TypePlan, names: Names): Code[] {
  const { kind, item, fields, members, values, shared, nullable } = type
  const orNull = nullable && kind !== 'json' ? ['null'] : []
  if (members) return [...new Set([...members.flatMap((member) => alternativesOf(member, names)), ...orNull])]
  if (values) return [...values.map(literal), ...orNull]
  if (shared) return [names.type(shared), ...orNull]
  if (fields) return [typeLiteral(fields, names), ...orNull]
  if (!item) return [SCALARS[kind] ?? 'string', ...orNull]
  const inner = alternativesOf(item, names)
  if (kind === 'record') return [['{ [key: string]: ', unionOf(inner), ' }'], ...orNull]
  return [inner.length > 1 ? ['(', unionOf(inner), ')[]'] : [inner, '[]'], ...orNull]
}

function unionOf(alternatives: Code[]): Code {
  const [first = 'never', ...others] = alternatives
  // An object that may be null breaks where it stands.
  if (others.length === 0 || (others.length === 1 && others[0] === 'null'))
    return [first, others.length ? ' | null' : '']
  return listOf('union', alternatives)
}

function typeLiteral(fields: Fields, names: Names, isBroken = false): Code {
  const items = Object.entries(fields).map(([name, type]) => ({
    code: [`${name === '__proto__' ? name : keyOf(name)}${type.optional ? '?' : ''}: `, typeCode(type, names)],
    above: docComment(type.doc),
  }))
  return group('typeLiteral', items, isBroken)
}

/** A type as TypeScript writes it: `string | null`. An object that is declared alone has a line for each member. */
export const typeCode = (type: TypePlan, names: Names, isDeclared = false): Code =>
  isDeclared && type.fields ? typeLiteral(type.fields, names, true) : unionOf(alternativesOf(type, names))
