// How relations show in the schemas of records, and in the parameters of a request.

import type { Plain } from '../../formats/plain.js'
import type { Relation } from '../resources/relations.js'
import { nestedWire, obstacleTo, readAction, relationsOf } from '../resources/relations.js'
import type { Served } from '../resources/served.js'
import type { NamedTypes } from './schemas.js'
import { inputSchema, recordSchema, typeSchema } from './schemas.js'

/** Files a schema of a resource among the components, if it is not there yet, and gives a reference to it. */
export type Refer = (served: Served, suffix: string, schema: () => Plain) => Plain

/** The relations that a request may read through. */
export const readableRelations = (served: Served): Relation[] =>
  [...relationsOf(served).byWire.values()].filter((relation) => !obstacleTo(relation, readAction(relation)))

/** The ways that filters are described for: each relation, and on through a join resource to its other side. */
export function filterPaths(served: Served): [path: string, target: Served][] {
  return readableRelations(served).flatMap(({ wire, isMany, target, targetName }) => {
    const beyond = isMany
      ? readableRelations(target).filter((next) => !next.isMany && next.sourceName !== targetName)
      : []
    return [[wire, target], ...beyond.map((next) => [`${wire}.${next.wire}`, next.target])] as [string, Served][]
  })
}

/** The schemas of a resource's records, filed among the components. They may refer to one another in a circle. */
export class RecordSchemas {
  constructor(
    private readonly refer: Refer,
    private readonly named: NamedTypes,
  ) {}

  /** A record as it is answered, with the related records that it may have. */
  reply(served: Served): Plain {
    return this.refer(served, '', () => {
      const related = readableRelations(served).map(({ wire, isMany, target }) => {
        const record = this.reply(target)
        const schema = isMany ? { type: 'array', items: record } : { anyOf: [record, { type: 'null' }] }
        return [wire, { ...schema, readOnly: true, description: `With \`include=${wire}\`.` }]
      })
      return withProperties(recordSchema(served, this.named), Object.fromEntries(related))
    })
  }

  blank(served: Served): Plain {
    return this.refer(served, 'Defaults', () => recordSchema(served, this.named, true))
  }

  /** A record as this verb writes it, under a name with this suffix. */
  input(served: Served, method: string, suffix: string): Plain {
    return this.refer(served, suffix, () =>
      withProperties(inputSchema(served, this.named, method), this.nested(served)),
    )
  }

  private nested(served: Served): Plain {
    const lists = relationsOf(served).nested.map((relation) => [
      nestedWire(relation),
      { type: 'array', items: this.child(relation.target), writeOnly: true },
    ])
    return Object.fromEntries(lists)
  }

  private child(served: Served): Plain {
    return this.refer(served, 'Nested', () => {
      const { key } = served
      const own = {
        [key.wire]: typeSchema(key, { direction: 'request', named: this.named }),
        _destroy: { type: 'boolean' },
      }
      const schema = withProperties(inputSchema(served, this.named, 'POST'), { ...own, ...this.nested(served) })
      return { ...schema, required: [], description: 'A new child, or with its key one to change or to destroy.' }
    })
  }
}

const withProperties = (schema: Plain, more: Plain): Plain => ({
  ...schema,
  properties: { ...(schema.properties as Plain), ...more },
})
