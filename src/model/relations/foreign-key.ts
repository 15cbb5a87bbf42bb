import { sameValue } from '../../definition/copy.js'
import { valueAt } from '../../definition/key-path.js'
import { DecodeError } from '../../errors/index.js'
import { camelCase } from '../../formats/inflection.js'
import { isPlain, own } from '../../formats/plain.js'
import { scalarText } from '../../formats/scalar.js'
import { adapted } from '../query/replies.js'
import { readAttribute, storedId, storedValue } from '../record/attributes.js'
import { idInLink } from '../record/hyperlinks.js'
import { parentParam, prefixOf } from '../record/identity.js'
import { type Setup, setupOf } from '../record/setup.js'
import { type AnyRecord, isRecord, stateOf } from '../record/state.js'
import type { Association } from './association.js'

/** The id in a foreign key's value, which may be the id itself, a link to the record, or the record's data. */
export function idIn(target: Setup, value: unknown): unknown {
  const { urlOf } = target.convention
  if (isPlain(value)) return valueAt(adapted(target, value), target.info.key)
  return (urlOf && idInLink(target, value)) ?? value
}

/** The value of a record's foreign key, from an attribute or else from its path, and whether code has changed it. */
export function foreignKeyOf({ record, options, name }: Association): [key: unknown, isChanged: boolean] {
  const { shape, convention } = setupOf(record)
  const wire = options.foreignKey ? shape.wireOf(options.foreignKey) : `${name}_id`
  // Where a related record is written as a reference, the association's own name may hold the id.
  const wires = [convention.foreignKey(name), wire, ...(convention.writeReference ? [name] : [])]
  const names = options.foreignKey ? [options.foreignKey] : wires.map((key) => shape.nameOf(key) ?? key)
  const found = [...names, `${name}Id`].flatMap((attribute): [unknown, boolean][] => {
    const value = readAttribute(record, attribute)
    const isChanged = !sameValue(value, storedValue(record, attribute))
    return value === undefined || isRecord(value) || (isPlain(value) && !isChanged) ? [] : [[value, isChanged]]
  })
  return found.find(([, isChanged]) => isChanged) ?? found[0] ?? [own(prefixOf(record), wire), false]
}

const formOf = (id: string): string => (/^\d+$/.test(id) ? 'number' : /^[\da-f-]{24,}$/.test(id) ? 'hex' : 'text')

/**
 * A check of the records that `hasMany` asked for by a filter. Many frameworks ignore a filter that they were not told
 * of, and answer with every parent's children.
 */
export function childCheck(association: Association): ((children: AnyRecord[]) => void) | undefined {
  const { record, setup, options } = association
  const filter = options.foreignKey ?? parentParam(record, setup)
  // Rails' controllers are written by hand, and may mean anything by a parameter.
  if (!setup.convention.isNamed || options.params || association.path || setup.pathParams.includes(filter))
    return undefined
  const parent = setupOf(record)
  const id = String(storedId(record)).toLowerCase()
  const wire = setup.shape.wireOf(filter)
  const isStray = (child: AnyRecord): boolean => {
    const { raw } = stateOf(child).stored
    // An API that names its keys in camel case shows `author_id` as `authorId`.
    const value = own(raw, Object.hasOwn(raw, wire) ? wire : camelCase(wire))
    const text =
      value === undefined || Array.isArray(value) ? undefined : scalarText(idIn(parent, value))?.toLowerCase()
    // A server may show a name or a slug where it filters by id, so only a value of the id's own form is compared.
    return text !== undefined && text !== id && (value === null || formOf(text) === formOf(id))
  }
  return (children) => {
    if (!children.some(isStray)) return
    throw new DecodeError(
      `the server ignored the filter ${filter}, and gave the ${setup.definition.collection} of others too: give hasMany the API's filter as foreignKey, or its path as from`,
    )
  }
}
