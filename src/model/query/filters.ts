import { filtersOf } from '../../definition/shape.js'
import { wireObject } from '../../definition/to-wire.js'
import type { Params } from '../../definition/types.js'
import { Validator } from '../../definition/validator.js'
import { Errors, UsageError } from '../../errors/index.js'
import { type Plain, put } from '../../formats/plain.js'
import type { Setup } from '../record/setup.js'

/** Where a definition declares its filters, refuses any other name, since a server may ignore it and answer with every record. */
export function checkFilters({ definition, shape, pathParams }: Setup, params: Params): void {
  const filters = filtersOf(definition)
  if (!filters) return
  const errors = new Errors()
  const validator = new Validator(errors, 'client')
  for (const [name, value] of Object.entries(params)) {
    if (value === undefined || pathParams.some((param) => param === name || shape.nameOf(param) === name)) continue
    const filter = filters.byName.get(name)
    if (!filter) {
      const known = [...filters.byName.keys()].join(', ') || 'none'
      throw new UsageError(
        `${definition.name} has no filter ${name}; it has ${known}. Declare it in filters, or pass it in all({ params })`,
      )
    }
    if (validator.fits(filter, value, name)) validator.check(filter, value, name)
  }
  const [fault] = errors
  if (fault) throw new UsageError(`The filter ${fault.join(' ')}`)
}

/** Query params by the API's names. Each is written as its filter's type, or else as its attribute's. */
export function wireParams({ definition, shape }: Setup, params: Params): Plain {
  const filters = filtersOf(definition)
  const wired: Plain = {}
  for (const [name, value] of Object.entries(params)) {
    const owner = filters?.byName.has(name) ? filters : shape
    // An `undefined` still overrides a site-wide param of its name.
    put(wired, owner.wireOf(name), wireObject(owner, { [name]: value })[owner.wireOf(name)])
  }
  return wired
}
