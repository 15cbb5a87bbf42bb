import { UsageError } from '../../errors/index.js'
import { isPlain, mapValues, put } from '../../formats/plain.js'
import { scalarText } from '../../formats/scalar.js'
import type { Condition, Row } from '../store/store.js'
import type { Collection } from './collection.js'
import { comparand } from './conditions.js'

const equalities = (values: Row): Condition[] =>
  Object.entries(values).map(([name, value]) => ({ name, op: 'eq', value }))

/** The records within a scope. A scope that is in any way unclear is the service's own fault, never a wider query. */
export function scopedRecords(all: Collection, scope: unknown): Collection {
  const { served } = all.view
  const { shape, definition } = served
  if (!isPlain(scope)) throw new UsageError(`The scope of ${definition.name} must return an object; {} is every record`)
  const forced: Row = {}
  for (const [key, value] of Object.entries(scope)) {
    const name = shape.byName.has(key) ? key : (shape.nameOf(key) ?? key)
    try {
      const cast = comparand(served, name, value)
      if (scalarText(cast) === undefined || (cast === null && value !== null))
        throw new TypeError('It is blank, or not one value')
      put(forced, name, cast)
    } catch (cause) {
      throw new UsageError(`The scope of ${definition.name} has no usable value for ${key}`, { cause })
    }
  }
  const where = equalities(forced)
  return all.with({ scoped: Object.keys(forced), forced, fixed: where, where })
}

/**
 * The records under one parent. Each attribute comes with its spellings, of which the first is the one to write. Where
 * the scope fixes the same attribute, both must hold.
 */
export function under(records: Collection, links: Readonly<Record<string, readonly unknown[]>>): Collection {
  const { view } = records
  const where = Object.entries(links).map(([name, spellings]): Condition => {
    if (Object.hasOwn(view.forced, name) && !spellings.map(scalarText).includes(scalarText(view.forced[name])))
      throw records.notFound()
    return spellings.length > 1 ? { name, op: 'in', value: spellings } : { name, op: 'eq', value: spellings[0] }
  })
  const forced = { ...mapValues(links, ([stored]) => stored), ...view.forced }
  return records.with({ forced, fixed: [...view.fixed, ...where], where: [...view.where, ...where] })
}
