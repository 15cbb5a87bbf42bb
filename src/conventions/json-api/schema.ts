import { lastStep } from '../../definition/path.js'
import { isPlain } from '../../formats/plain.js'
import type { ModelInfo, RecordData } from '../convention.js'

/** What replies have shown of a model's resources. A flat record does not say which of its members are relationships. */
export interface Schema {
  /** The type of its resources; `null` once they have had several. */
  type?: string | null
  readonly attributes: Set<string>
  /** Each relationship, with the type that it leads to once that has been seen; `null` once it has led to several. */
  readonly relationships: Map<string, string | null | undefined>
}

const schemas = new WeakMap<ModelInfo, Schema>()

export function schemaOf(model: ModelInfo): Schema {
  const schema = schemas.get(model) ?? { attributes: new Set(), relationships: new Map() }
  schemas.set(model, schema)
  return schema
}

export const isIdentifier = (value: unknown): value is RecordData =>
  isPlain(value) && typeof value.type === 'string' && 'id' in value

/** All users of a model share its schema, so a type that varies from one reply to another is never kept. */
const agreed = (known: string | null | undefined, seen: string | undefined): string | null | undefined =>
  known === undefined || seen === undefined || known === seen ? (seen ?? known) : null

export function noteRelationship({ relationships }: Schema, name: string, type?: string): void {
  relationships.set(name, agreed(relationships.get(name), type))
}

/** Notes the type and the members of one of the model's resource objects. */
export function learn(model: ModelInfo, resource: RecordData): void {
  const schema = schemaOf(model)
  schema.type = agreed(schema.type, resource.type) ?? null
  for (const name in resource.attributes) schema.attributes.add(name)
  for (const name in resource.relationships) noteRelationship(schema, name)
}

/** A record's resource type: its own, else that of all the model's replies, else the name of the collection. */
export function typeOf(model: ModelInfo, data: RecordData): string {
  const { type, attributes } = schemaOf(model)
  const own = attributes.has('type') ? undefined : data.type
  return typeof own === 'string' ? own : (type ?? lastStep(model.collection))
}
