import type { Shape } from '../../definition/shape.js'
import { Validator } from '../../definition/validator.js'
import { Errors, ResourceInvalid } from '../../errors/index.js'
import type { Plain } from '../../formats/plain.js'

export { isRequired, MAX_MESSAGES } from '../../definition/validator.js'

/**
 * The values to store: cast, and with defaults for those attributes that are `whole`, which must end up with a value.
 * Throws `ResourceInvalid` with every fault.
 */
export async function validated(
  shape: Shape,
  given: Plain,
  whole: (name: string) => boolean,
  isOpen: boolean,
): Promise<Plain> {
  const errors = new Errors()
  const validator = new Validator(errors, isOpen ? 'open' : 'service')
  const values = validator.object(shape, given, whole)
  const faulty = new Set(Array.from(errors, ([path]) => path.replace(/\..*/s, '')))
  for (const field of shape.fields) {
    const { name } = field
    if ((values[name] ?? null) !== null && !faulty.has(name)) validator.check(field, values[name], name)
  }
  if (validator.pending.length > 0) await Promise.all(validator.pending)
  if (errors.size > 0) throw new ResourceInvalid(errors)
  return values
}
