import type { ModelInfo, RecordData } from '../convention.js'

/** What replies have shown of a model's resources. A flat record does not say which of its members are relationships. */
export interface Schema {
  type?: string
  readonly attributes: Set<string>
  /** Each relationship, with the type that it leads to once that has been seen. */
  readonly relationships: Map<string, string | undefined>
}

const schemas = new WeakMap<ModelInfo, Schema>()

export function schemaOf(model: ModelInfo): Schema {
  const schema = schemas.get(model) ?? { attributes: new Set(), relationships: new Map() }
  schemas.set(model, schema)
  return schema
}

/** A record's resource type: its own, else that of the model's last reply, else the name of the collection. */
export function typeOf(model: ModelInfo, data: RecordData): string {
  const { type, attributes } = schemaOf(model)
  const own = attributes.has('type') ? undefined : data.type
  return typeof own === 'string' ? own : (type ?? model.collection.replace(/.*\//, ''))
}
