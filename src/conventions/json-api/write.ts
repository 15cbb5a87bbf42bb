import { UsageError } from '../../errors/index.js'
import { pluralize } from '../../formats/inflection.js'
import { isPlain, put } from '../../formats/plain.js'
import { scalarText } from '../../formats/scalar.js'
import type { ModelInfo, RecordData, Write } from '../convention.js'
import { isIdentifier, schemaOf, typeOf } from './schema.js'

const idOf = (item: unknown): string | undefined => scalarText(isPlain(item) ? item.id : item)
const idsOf = (value: unknown): string => [value ?? []].flat().map(idOf).join()

/** The relationship that a member of a flat record stands for, if any: `author` for `author` or `author_id`. */
function relationshipOf(key: string, value: unknown, write: Write, model: ModelInfo): string | undefined {
  const { attributes, relationships } = schemaOf(model)
  if (attributes.has(key)) return undefined
  const name = /(_i|I)ds$/.test(key) ? pluralize(key.replace(/(_i|I)ds$/, '')) : key.replace(/(_i|I)d$/, '')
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
    // A whole record may have both `author` and `author_id`, and the one that was changed counts.
    if (Object.hasOwn(relationships, name) && idsOf(value) === idsOf(write.stored[key])) continue
    const storedType = [write.stored[name]].flat().find(isIdentifier)?.type
    const type = storedType ?? schema.relationships.get(name) ?? model.attribute(key)?.references ?? pluralize(name)
    const identify = (item: unknown): RecordData => {
      const id = idOf(item)
      if (!id) throw new UsageError(`JSON:API links ${name} by id: save the related record first`)
      return { type: (isPlain(item) && item.type) || type, id }
    }
    put(relationships, name, {
      data: Array.isArray(value) ? value.map(identify) : value === null ? null : identify(value),
    })
  }
  // With a `primaryKey` such as a slug, the path has that key and the document still has the resource's id.
  const id = scalarText(write.id === undefined ? write.data.id : (write.stored.id ?? write.id))
  return {
    data: {
      type: typeOf(model, { ...write.stored, ...write.data }),
      ...(id && { id }),
      ...(Object.keys(attributes).length > 0 && { attributes }),
      ...(Object.keys(relationships).length > 0 && { relationships }),
    },
  }
}
