import type { SharedType, TypePlan } from '../../plan.js'

/** A type as read from a document. Its fields go by their names on the wire. */
export interface Schema extends TypePlan {
  readonly item?: Schema
  readonly fields?: SchemaFields
  readonly members?: readonly Schema[]
  /** What the document says of a field, beyond its type. */
  readonly stated?: Stated
}

export type SchemaFields = Readonly<Record<string, Schema>>

export interface Stated {
  /** `undefined` where its object does not say which fields are required. */
  readonly required: boolean | undefined
  /** Every reply has it. */
  readonly isPresent: boolean
  readonly readOnly: boolean
  readonly writeOnly: boolean
  readonly default: unknown
  readonly format: string | undefined
}

export const ANY: Schema = { kind: 'json' }

/** How many parts a type has, where a shared one counts as one. */
export const sizeOf = ({ fields, members, item }: Schema): number =>
  [...Object.values(fields ?? {}), ...(members ?? []), ...(item ? [item] : [])].reduce(
    (sum, one) => sum + sizeOf(one),
    1,
  )

/** A type with its name taken off. */
export function unnamed(type: Schema): Schema {
  let at = type
  while (at.shared) at = at.shared.type
  return at
}

/** The innermost shared type that a type is another name for. */
export function sharedOf(type: Schema | undefined): SharedType | undefined {
  return type?.shared && (sharedOf(type.shared.type) ?? type.shared)
}

/** A type alone, less what is said of it as a field. */
export function bare({ optional, stated, doc, ...type }: Schema): Schema {
  return type
}

/** The members of a union, through any unions among them; any other type is its own only member. */
export function membersOf(type: Schema): Schema[] {
  const found = new Set([unnamed(type)])
  for (const { members = [] } of found) for (const member of members) found.add(unnamed(member))
  return [...found].filter(({ members }) => !members)
}

export const isScalar = (type: Schema): boolean =>
  membersOf(type).every(({ kind }) => !['object', 'array', 'record', 'json'].includes(kind))

/** Whether two types are written alike, apart from their comments. */
export function isSame(a: Schema | undefined, b: Schema | undefined): boolean {
  if (a === b) return true
  if (!a || !b || a.kind !== b.kind || a.shared !== b.shared || a.unix !== b.unix) return false
  const [these, those] = [a, b].map(({ fields, members }) => Object.entries<Schema>(fields ?? members ?? {}))
  return (
    String(a.values) === String(b.values) &&
    isSame(a.item, b.item) &&
    these?.length === those?.length &&
    Boolean(
      these?.every(([name, type], at) => {
        const [otherName, other] = those?.[at] ?? []
        return (
          name === otherName &&
          !type.optional === !other?.optional &&
          !type.nullable === !other?.nullable &&
          isSame(type, other)
        )
      }),
    )
  )
}

/** The type that takes all that these take. */
export function unionOf(types: readonly Schema[]): Schema {
  const nullable = types.some((type) => type.nullable)
  const all = types.flatMap((type) => type.members ?? [type]).map((type) => ({ ...bare(type), nullable: false }))
  if (all.length === 0 || all.some(({ kind }) => kind === 'json')) return ANY
  const hasText = all.some(({ kind }) => kind === 'string')
  const values = [...new Set(all.flatMap((type) => type.values ?? []))].filter(
    (one) => !hasText || typeof one !== 'string',
  )
  const others = all.filter(
    (type) => !type.values && !(type.kind === 'integer' && all.some(({ kind }) => kind === 'float')),
  )
  const members: Schema[] = [
    ...others.filter((type, at) => others.findIndex((other) => isSame(type, other)) === at),
    ...(values.length > 0 ? [{ kind: 'enum', values } as const] : []),
  ]
  return members.length === 1 ? { ...(members[0] as Schema), nullable } : { kind: 'union', members, nullable }
}

/** The fields of several objects as those of one. A field that some of them lack is optional. */
export function mergeFields(objects: readonly SchemaFields[]): SchemaFields {
  const byName = new Map<string, Schema[]>()
  for (const fields of objects)
    for (const [name, type] of Object.entries(fields)) byName.set(name, [...(byName.get(name) ?? []), type])
  const merged = [...byName].map(([name, types]): [string, Schema] => {
    const [first] = types as [Schema]
    const isInAll = types.length === objects.length
    const required = isInAll && (types.find(({ stated }) => !stated?.required) ?? first).stated?.required
    const stated = first.stated && {
      ...first.stated,
      required,
      isPresent: isInAll && types.every((type) => type.stated?.isPresent),
    }
    const optional = !isInAll || types.some((type) => type.optional)
    return [
      name,
      { ...(types.length === 1 ? first : unionOf(types)), doc: first.doc, optional, ...(stated && { stated }) },
    ]
  })
  return Object.fromEntries(merged)
}

/** The fields of an object, or of all the objects in a union. */
export function fieldsOf(type: Schema | undefined): SchemaFields | undefined {
  const objects = type ? membersOf(type).flatMap(({ fields }) => (fields ? [fields] : [])) : []
  return objects.length > 1 ? mergeFields(objects) : objects[0]
}

/** The type at these keys below an object. */
export const typeAt = (type: Schema | undefined, path: readonly string[]): Schema | undefined =>
  path.reduce((at, key) => {
    const fields = fieldsOf(at)
    return fields && Object.hasOwn(fields, key) ? fields[key] : undefined
  }, type)
