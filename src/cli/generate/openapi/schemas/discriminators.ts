// A discriminator says which value of one field stands for which member of a union, though the members' own schemas
// often give that field as any text. `t.union` tells objects apart by a literal, so each member's field gets its values.
import { isPlain, type Plain } from '../../../../formats/plain.js'
import { asObject, asText } from '../read/values.js'
import { alternativesOf } from './combine.js'

/** The values by which unions know one schema, by the name of the field that holds them. */
export type Tags = Map<string, Set<string>>

const lastStep = (ref: unknown): string | undefined => asText(ref)?.replace(/.*\/|\.(json|ya?ml)$/g, '')

/** The tags of each member of these schemas' discriminated unions. `targetOf` gives the schema that a member names. */
export function findTags(schemas: Iterable<unknown>, targetOf: (member: Plain) => Plain): Map<Plain, Tags> {
  const found = new Map<Plain, Tags>()
  for (const schema of schemas) {
    const { propertyName, mapping } = asObject(asObject(schema).discriminator)
    if (typeof propertyName !== 'string') continue
    for (const member of alternativesOf(schema as Plain).filter(isPlain)) {
      const name = lastStep(member.$ref)
      if (name === undefined) continue
      const mapped = Object.entries(asObject(mapping)).flatMap(([value, ref]) => (lastStep(ref) === name ? value : []))
      const tags: Tags = found.get(targetOf(member)) ?? new Map()
      // A member that the mapping leaves out goes by its schema's name.
      tags.set(propertyName, new Set([...(tags.get(propertyName) ?? []), ...(mapped.length > 0 ? mapped : [name])]))
      found.set(targetOf(member), tags)
    }
  }
  return found
}
