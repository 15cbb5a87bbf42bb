import type { Context } from '../context.js'
import type { Operation, Parameter } from '../read/operations.js'
import { listedValues } from '../schemas/scalars.js'
import { fieldsOf, isScalar, membersOf, type Schema, type SchemaFields } from '../schemas/schema.js'

export type ArrayStyle = 'indices' | 'brackets' | 'repeat' | 'comma'

const SEPARATORS: Readonly<Record<string, string>> = {
  spaceDelimited: 'spaces',
  pipeDelimited: '|',
  tabDelimited: 'tabs',
}
/** The client sets these itself. */
const OWN_HEADERS = /^(accept|content-(type|length)|authorization|host)$/i

const isList = (type: Schema): boolean => membersOf(type).some(({ kind }) => kind === 'array')

function styleOf({ schemas }: Context, { place, style, explode, schema, isJson }: Parameter): ArrayStyle | undefined {
  if (place !== 'query' || isJson || !isList(schemas.read(schema))) return undefined
  if (style === 'deepObject') return 'brackets'
  if (explode) return 'repeat'
  return Object.hasOwn(SEPARATORS, style) ? undefined : 'comma'
}

/** How these operations write a list in a query or a form, if they write any. */
export function arraysOf(context: Context, operations: readonly Operation[]): ArrayStyle | undefined {
  const styles = operations.flatMap(({ parameters, body }) => {
    const isForm = body?.encoding === 'form' || body?.encoding === 'multipart'
    const hasList = isForm && Object.values(fieldsOf(context.schemas.read(body.schema)) ?? {}).some(isList)
    // A form that nests may hold lists of objects, and only numbers show where one of those ends.
    return [...parameters.map((one) => styleOf(context, one)), hasList && (body.isDeep ? 'indices' : 'repeat')]
  })
  // A list that is joined by commas can also be given as text, so that style gives way.
  return (['indices', 'brackets', 'repeat', 'comma'] as const).find((style) => styles.includes(style))
}

/** The one value that a required parameter can have, or is to have by default. */
export function constantOf({ schemas }: Context, { required, schema }: Parameter): string | undefined {
  const keywords = schemas.keywordsOf(schema)
  const [only, ...others] = listedValues(keywords)
  return required && others.length === 0 && only !== undefined && typeof only !== 'object' ? String(only) : undefined
}

/** What an operation sends whatever the call, and the headers that it needs from the caller. */
export interface Fixed {
  params: Record<string, string>
  headers: Record<string, string>
  requiredHeaders: string[]
}

export function fixedOf(context: Context, { parameters, fixedQuery }: Operation): Fixed {
  const constants = (list: Parameter[]): Record<string, string> =>
    Object.fromEntries(
      list.map((one) => [one.name, constantOf(context, one)]).filter(([, value]) => value !== undefined),
    )
  const headers = parameters
    .filter(({ place, name, required }) => place === 'header' && required && !OWN_HEADERS.test(name))
    .map((one) => ({ ...one, name: one.name.toLowerCase() }))
  return {
    params: { ...constants(parameters.filter(({ place }) => place === 'query')), ...fixedQuery },
    headers: constants(headers),
    requiredHeaders: headers.filter((one) => constantOf(context, one) === undefined).map(({ name }) => name),
  }
}

/** The headers that a caller must add to those that are `sent`, in the words of the report. */
export const headersNeeded = ({ requiredHeaders, headers }: Fixed, sent: object): string[] =>
  [...requiredHeaders, ...Object.keys(headers)]
    .filter((name) => !Object.hasOwn(sent, name))
    .map((name) => `${name} in headers`)

/** The types of an operation's query parameters, for a call that writes lists in this style. */
export function queryOf(context: Context, operation: Operation, arrays: string | undefined): SchemaFields {
  const entries = operation.parameters.flatMap((parameter): [string, Schema][] => {
    const { name, place, required, doc, style, explode, isJson } = parameter
    if (place !== 'query' || name === '__proto__' || Object.hasOwn(operation.fixedQuery, name)) return []
    const type = context.schemas.read(parameter.schema, name)
    const asText = (how: string): [string, Schema][] => [
      [name, { kind: 'string', optional: !required, doc: `${doc ?? ''} (${how})`.trim() }],
    ]
    if (isJson && !isScalar(type)) return asText('as JSON')
    if (isList(type) && style !== 'deepObject' && !explode && styleOf(context, parameter) !== arrays)
      return asText(`joined by ${Object.hasOwn(SEPARATORS, style) ? SEPARATORS[style] : 'commas'}`)
    // The members of an exploded object are parameters of their own.
    const members = style === 'form' && explode && membersOf(type).length === 1 ? fieldsOf(type) : undefined
    if (members)
      return Object.entries(members).map(([inner, one]) => [
        inner,
        { ...one, optional: !required || !one.stated?.required },
      ])
    return [
      [name, { ...type, nullable: false, optional: !required || constantOf(context, parameter) !== undefined, doc }],
    ]
  })
  return Object.fromEntries(entries)
}
