import type { Kind, Spec } from '../../definition/attribute-type.js'
import type { Field, Mapping } from '../../definition/shape.js'
import type { Plain } from '../../formats/plain.js'
import { DECIMAL } from '../../formats/scalar.js'
import { isRequired } from '../records/validate.js'
import { shownValue } from '../representations/shown.js'
import { isComputed } from '../resources/computed.js'
import type { Served } from '../resources/served.js'

/** Whether a schema is of what a client sends, or of what it gets. */
type Direction = 'request' | 'reply'

const SCALARS: Partial<Record<Kind, Plain>> = {
  string: { type: 'string' },
  text: { type: 'string' },
  integer: { type: 'integer' },
  bigint: { type: 'integer', format: 'int64', maximum: 2n ** 63n - 1n },
  float: { type: 'number' },
  decimal: { type: 'string', pattern: DECIMAL.source.replace('e', '[eE]') },
  boolean: { type: 'boolean' },
  date: { type: 'string', format: 'date' },
  datetime: { type: 'string', format: 'date-time' },
  binary: { type: 'string', contentEncoding: 'base64' },
}

/** What its `.check` rules say of themselves, where their library has Standard JSON Schema and can put them so. */
function rulesOf({ kind, checks = [] }: Spec): Plain[] {
  // The others are checked in another form than they travel in: as a `Date`, or under their names in code.
  if (!['string', 'text', 'integer', 'float'].includes(kind)) return []
  return checks.flatMap((check) => {
    try {
      const { jsonSchema } = check['~standard'] as { jsonSchema?: { input(options: object): Plain } }
      const { $schema, type, ...rules } = jsonSchema?.input({ target: 'draft-2020-12' }) ?? {}
      return Object.keys(rules).length > 0 && !JSON.stringify(rules).includes('"$ref"') ? [rules] : []
    } catch {
      return []
    }
  })
}

/** The schemas of the types that hold themselves. They are filed among the components, since each refers to itself. */
export class NamedTypes {
  readonly schemas: Plain = {}
  private readonly names = { request: new Map<unknown, string>(), reply: new Map<unknown, string>() }

  refer(target: Mapping, direction: Direction): Plain {
    const known = this.names[direction]
    // Modifiers copy a spec, and leave what it holds.
    const id = target.spec?.fields ?? target.spec?.members ?? target.spec
    let name = known.get(id)
    if (!name) {
      name = `resourcery.${direction === 'request' ? 'Input' : 'Type'}${known.size + 1}`
      known.set(id, name)
      this.schemas[name] = typeSchema(target, { direction, named: this })
    }
    return { $ref: `#/components/schemas/${name}` }
  }
}

/** Where a schema stands. */
export interface Place {
  readonly direction: Direction
  readonly named: NamedTypes
}

function objectOf(fields: readonly Field[], direction: Direction, schemaFor: (field: Field) => Plain): Plain {
  const own = fields.filter(({ spec }) => direction === 'request' || !spec.writeonly)
  const required = own
    .filter(({ spec }) => (direction === 'reply' ? !spec.optional : isRequired(spec)))
    .map(({ wire }) => wire)
  return {
    type: 'object',
    properties: Object.fromEntries(own.map((field) => [field.wire, schemaFor(field)])),
    required,
  }
}

/** A type with no regard to null. */
export function typeSchema({ spec, item, shape, choices }: Mapping, place: Place): Plain {
  if (!spec) return {}
  if (spec.values) {
    const types = [...new Set(spec.values.map((value) => typeof value))]
    return { type: types.length === 1 ? types[0] : types, enum: spec.values }
  }
  if (choices && spec.lazy) return place.named.refer(choices()[0] as Mapping, place.direction)
  if (choices) return { anyOf: choices().map((choice) => schemaOf(choice, place)) }
  if (spec.unix) return { type: 'integer', format: spec.unix === 's' ? 'unix-time' : 'unix-time-ms' }
  if (shape?.rest) return { type: 'object', additionalProperties: schemaOf(shape.rest, place) }
  if (spec.kind === 'array' && item) return { type: 'array', items: schemaOf(item, place) }
  if (spec.kind === 'object' && shape) return objectOf(shape.fields, place.direction, (field) => schemaOf(field, place))
  return { ...SCALARS[spec.kind] }
}

function schemaOf(mapping: Mapping, place: Place, mayBeNull?: boolean): Plain {
  const spec = mapping.spec as Spec
  let schema = typeSchema(mapping, place)
  const rules = place.direction === 'request' ? rulesOf(spec) : []
  const isNullable = mayBeNull ?? (spec.nullable || spec.readonly)
  if (isNullable && schema.type) schema.type = [schema.type, 'null'].flat()
  if (isNullable && mapping.choices)
    schema = { anyOf: [...((schema.anyOf as Plain[] | undefined) ?? [schema]), { type: 'null' }] }
  if (isNullable && spec.values) schema.enum = [...spec.values, null]
  if (rules.length > 0)
    Object.assign(schema, isNullable ? { anyOf: [{ type: 'null' }, { allOf: rules }] } : { allOf: rules })
  if (spec.writeonly) schema.writeOnly = true
  return schema
}

/** A record as it is answered. With `isBlank` it is the one of `new`, where anything may still be null. */
export function recordSchema(served: Served, named: NamedTypes, isBlank = false): Plain {
  const { key, layout, shape } = served
  return objectOf(shape.fields, 'reply', (field) => {
    const { name, spec } = field
    const isSet =
      (served.keeps(name) && !isComputed(spec)) || name === key.name || layout.links.some((link) => link.name === name)
    const mayBeNull =
      spec.nullable ||
      (isBlank && !spec.optional) ||
      (spec.readonly && !spec.optional && !isSet && spec.default === undefined)
    return {
      ...schemaOf(field, { direction: 'reply', named }, Boolean(mayBeNull)),
      ...(!served.isWritable(field) && { readOnly: true }),
      ...(spec.references && { description: `The key of a record of \`${spec.references.resource}\`.` }),
      // It is stated here, since in a request's schema generators take a property with a default for a required one.
      ...(spec.default !== undefined &&
        typeof spec.default !== 'function' && { default: shownValue(field, spec.default) }),
    }
  })
}

/** A record as it is written: by POST, by PUT, where a secret may be left out, or by PATCH, where anything may. */
export function inputSchema(served: Served, named: NamedTypes, method: string): Plain {
  const isNew = method === 'POST'
  const fields = served.shape.fields.filter(
    (field) =>
      (served.isWritable(field) && (isNew || !field.spec.createOnly)) || (!isNew && field.name === served.lockVersion),
  )
  const schema = objectOf(fields, 'request', (field) =>
    schemaOf(field, { direction: 'request', named }, Boolean(field.spec.nullable)),
  )
  const isDue = ({ name, spec }: Field): boolean =>
    isRequired(spec) &&
    (isNew || (method === 'PUT' && !spec.writeonly && name !== served.key.name && name !== served.lockVersion))
  return { ...schema, required: fields.filter(isDue).map(({ wire }) => wire) }
}

const TEXT = { type: 'string' }
const MESSAGES = { type: 'object', additionalProperties: { type: 'array', items: TEXT } }

export const ERROR_SCHEMAS: Plain = {
  'resourcery.Problem': {
    description: 'RFC 9457.',
    type: 'object',
    properties: { type: TEXT, title: TEXT, status: { type: 'integer' }, detail: TEXT, errors: MESSAGES },
    required: ['type', 'title', 'status'],
  },
  'resourcery.Errors': {
    description: 'Messages by attribute; `base` holds those that belong to none.',
    type: 'object',
    properties: { errors: MESSAGES },
    required: ['errors'],
  },
}
