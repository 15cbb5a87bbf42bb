import { sameValue } from '../../definition/copy.js'
import type { Shape } from '../../definition/shape.js'
import { isPlain, own, type Plain } from '../../formats/plain.js'
import { holdsSecret } from './secrets.js'

/**
 * The paths of the `.createOnly()` attributes that an update would change, those inside objects too.
 * `given` is what the update says, and `values` is that once validated.
 */
export function changedCreateOnly(shape: Shape, given: unknown, values: Plain, stored: Plain): string[] {
  return shape.fields.flatMap(({ name, spec, shape: inner }) => {
    const said = isPlain(given) ? own(given, name) : undefined
    const [value, before] = [own(values, name), own(stored, name)]
    if (spec.createOnly) {
      // A secret is refused unseen, or the answer would show whether a guess at it was right.
      if (said !== undefined && holdsSecret(spec)) return [name]
      return value === undefined || sameValue(value, before ?? null) ? [] : [name]
    }
    if (!spec.fields || !inner || !isPlain(value) || !isPlain(before)) return []
    return changedCreateOnly(inner, said, value, before).map((path) => `${name}.${path}`)
  })
}
