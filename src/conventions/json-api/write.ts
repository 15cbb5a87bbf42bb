import { UsageError } from '../../errors/index.js'
import { pluralize } from '../../formats/inflection.js'
import { isPlain, put } from '../../formats/plain.js'
import { scalarText } from '../../formats/scalar.js'
import type { ModelInfo, RecordData, Write } from '../convention.js'
import { schemaOf, typeOf } from './schema.js'

const isIdentifier = (value: unknown): boolean => isPlain(value) && typeof value.type === 'string' && 'id' in value

/** The relationship that a member of a flat record stands for, if any: `author` for `author` or `author_id`. */
function relationshipOf(key: string, value: unknown, write: Write, model: ModelInfo): string | undefined {
  const { attributes, relationships } = schemaOf(model)
  if (attributes.has(key)) return undefined
  const name = /_ids$/.test(key) ? pluralize(key.slice(0, -4)) : key.replace(/_id$/, '')
  const isKnown = (candidate: string): boolean => relationships.has(candidate) || write.hasMethod(candidate)
  const items = [value].flat()
  if (isKnown(key) || (items.length > 0 && items.every(isIdentifier))) return key
  return isKnown(name) || model.attribute(key)?.references ? name : undefined
}

/** A save as a document with one resource object. */
export function writeBody(write: Write, model: ModelInfo): unknown {
  const schema = schemaOf(model)
  const attributes: RecordData = {}
  const relationships: RecordData = {}
  for (const [key, value] of Object.entries(write.data)) {
    if (key === 'id' || (key === 'type' && !schema.attributes.has(key))) continue
    const name = relationshipOf(key, value, write, model)
    if (name === undefined) {
      put(attributes, key, value)
      continue
    }
    const type = schema.relationships.get(name) ?? model.attribute(key)?.references ?? pluralize(name)
    const identify = (item: unknown): RecordData => {
      const id = scalarText(isPlain(item) ? item.id : item)
      if (!id) throw new UsageError(`JSON:API links ${name} by id: save the related record first`)
      return { type: (isPlain(item) && item.type) || type, id }
    }
    put(relationships, name, {
      data: Array.isArray(value) ? value.map(identify) : value === null ? null : identify(value),
    })
  }
  const id = scalarText(write.id ?? write.data.id)
  return {
    data: {
      type: typeOf(model, { ...write.stored, ...write.data }),
      ...(id && { id }),
      ...(Object.keys(attributes).length > 0 && { attributes }),
      ...(Object.keys(relationships).length > 0 && { relationships }),
    },
  }
}
