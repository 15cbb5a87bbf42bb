import type { Spec } from '../../definition/attribute-type.js'
import { type Field, Shape, shapeOf } from '../../definition/shape.js'
import type { Definition } from '../../definition/types.js'
import { UsageError } from '../../errors/index.js'

/** A served resource's primary key. */
export interface Key {
  readonly field: Field
  /** Who gives a new record its key: the store counts, the service draws one, or the client says. */
  readonly from: 'store' | 'service' | 'client'
  /** For a key inside an object, the names that lead to it. Such a key is copied to a column that is never shown. */
  readonly steps: readonly string[] | undefined
}

export const isCounted = (spec: Spec): boolean => spec.kind === 'integer' || spec.kind === 'bigint'

function nestedKey({ name, primaryKey }: Definition, declared: Shape): Key {
  const steps = primaryKey.split('.')
  let shape: Shape | undefined = declared
  let spec: Spec | undefined
  for (const step of steps) {
    const field: Field | undefined = shape?.byName.get(step)
    ;[spec, shape] = [field?.spec, field?.shape]
  }
  if (!spec || ['object', 'array', 'json'].includes(spec.kind) || (spec.readonly && isCounted(spec)))
    throw new UsageError(
      `${name}: to be served, the key ${primaryKey} must be declared in a t.object(), as a string or as a number that the client gives`,
    )
  const own = { ...spec, from: declared.renamePath(primaryKey, 'wire') }
  const field = new Shape({ [primaryKey]: own }, false).fields[0] as Field
  return { field, from: spec.readonly ? 'service' : 'client', steps }
}

export function keyOf(definition: Definition): Key {
  const { primaryKey, attributes } = definition
  const declared = shapeOf(definition)
  if (!declared.byName.has(primaryKey) && declared.byName.get(primaryKey.replace(/\..*/s, ''))?.shape)
    return nestedKey(definition, declared)
  const spec: Spec =
    declared.byName.get(primaryKey)?.spec ??
    (primaryKey === 'id' || attributes ? { kind: 'integer', readonly: true } : { kind: 'string' })
  return {
    field: new Shape({ [primaryKey]: spec }, declared.snake).fields[0] as Field,
    from: isCounted(spec) && (spec.readonly || primaryKey === 'id') ? 'store' : spec.readonly ? 'service' : 'client',
    steps: undefined,
  }
}
