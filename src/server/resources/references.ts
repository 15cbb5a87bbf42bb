// The references that definitions declare, resolved to the served resources at their two ends.

import type { Spec } from '../../definition/attribute-type.js'
import type { Field } from '../../definition/shape.js'
import { UsageError } from '../../errors/index.js'
import { snakeCase } from '../../formats/inflection.js'
import { isComputed } from './computed.js'
import type { Served } from './served.js'

/** An attribute of `child` that holds the key of a record of `parent`. */
export interface Reference {
  readonly child: Served
  readonly field: Field
  readonly parent: Served
  readonly onDelete: 'restrict' | 'cascade' | 'nullify'
}

/** Of several ways in which one resource is served, those that go best with `from`: under its path, in its version. */
function nearest(from: Served, candidates: readonly Served[]): Served[] {
  const distance = (other: Served): number =>
    other === from
      ? 0
      : (other.base === from.base ? 1 : other.base === '' ? 3 : 5) +
        Number(other.options.version !== from.options.version)
  const least = Math.min(...candidates.map(distance))
  return candidates.filter((other) => distance(other) === least)
}

/** The served resources that an attribute may refer to, the best first. */
function parentsOf(child: Served, { name, spec }: Field): Served[] {
  const wanted = spec.references?.resource ?? ''
  const isNamed = ({ definition }: Served): boolean =>
    definition.name === (definition.keys ? snakeCase(wanted) : wanted)
  const { parent, links } = child.layout
  if (parent && isNamed(parent) && links.at(-1)?.name === name) return [parent]
  return nearest(child, child.resources.filter(isNamed))
}

const familyOf = ({ kind }: Spec): string =>
  ({ bigint: 'integer', text: 'string', enum: 'string' })[kind as string] ?? kind

const refersWithin = ({ item, fields }: Spec): boolean =>
  (item ? [item] : Object.values(fields ?? {})).some((inner) => inner.references || refersWithin(inner))

function resolve(child: Served, field: Field): Reference {
  const { resource, onDelete = 'restrict' } = field.spec.references as NonNullable<Spec['references']>
  const refuse = (why: string): never => {
    throw new UsageError(`${child.definition.name}.${field.name} references ${resource}, ${why}`)
  }
  const [parent, ...others] = parentsOf(child, field)
  if (!parent) return refuse('which is not served; app.resources(…, { only: [] }) adds no route')
  if (others.some(({ tableName }) => tableName !== parent.tableName))
    refuse('and several resources have that name; give each its own')
  if (familyOf(field.spec) !== familyOf(parent.key.spec))
    refuse(`so it must have the type of that key, t.${parent.key.spec.kind}()`)
  if (isComputed(field.spec)) refuse('so it cannot be computed')
  const isFixed = field.spec.createOnly || child.layout.links.some(({ name }) => name === field.name)
  if (onDelete === 'nullify' && (!field.spec.nullable || isFixed))
    refuse("and onDelete: 'nullify' needs a nullable attribute that is neither create-only nor in the prefix")
  return { child, field, parent, onDelete }
}

/** The references that a resource declares. Throws a `UsageError` for one that cannot work. */
export function referencesOf(child: Served): Reference[] {
  const holder = child.shape.fields.find(({ spec }) => refersWithin(spec))
  if (holder)
    throw new UsageError(
      `${child.definition.name}.${holder.name} has a reference inside it; for many-to-many, serve a resource with a reference to each side`,
    )
  return child.shape.fields.filter(({ spec }) => spec.references).map((field) => resolve(child, field))
}

/** The references to a resource's table. Of a child that is served in several ways, the nearest stands for all. */
export function referencesTo(parent: Served): Reference[] {
  const byColumn = new Map<string, Reference[]>()
  for (const child of parent.resources)
    for (const field of child.shape.fields) {
      if (!field.spec.references || parentsOf(child, field)[0]?.tableName !== parent.tableName) continue
      const column = JSON.stringify([child.tableName, child.columnOf(field.name)])
      byColumn.set(column, [...(byColumn.get(column) ?? []), { ...resolve(child, field), parent }])
    }
  return [...byColumn.values()].flatMap((alike) => {
    const [best] = nearest(
      parent,
      alike.map(({ child }) => child),
    )
    return alike.filter(({ child }) => child === best)
  })
}
