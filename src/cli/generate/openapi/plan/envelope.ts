import type { ConventionName } from '../../../conventions.js'
import { Expression } from '../../plan.js'
import { memberAt } from '../../print/text.js'
import type { Context } from '../context.js'
import { type Resource, readFields } from '../resources/actions.js'
import { loose } from '../words.js'

/** The keys under which conventions find a list by themselves. */
const LIST_KEYS: Partial<Record<ConventionName, string>> = { django: 'results', laravel: 'data', odata: 'value' }

/** Where replies hold the records. One option serves both a list and a single record. */
export function envelopeOf(
  { convention }: Context,
  resource: Resource,
  keyWire = 'id',
): string | Expression | undefined {
  const [list, record] = [resource.list?.path, resource.record?.path]
  if (convention === 'jsonApi' || (String(list) === LIST_KEYS[convention] && !record?.length)) return undefined
  const fields = readFields(resource)
  const asKey = (path: readonly string[]): string | Expression =>
    path.some((key) => key === '' || key.includes('.'))
      ? new Expression(`(body) => ${memberAt('body', path)}`)
      : path.join('.')
  const either = (code: string): Expression => new Expression(`(body) => ${code}`)
  if (record?.length) {
    if (!list || String(list) === String(record)) return asKey(record)
    if (list.length === 0) return either(`${memberAt('body', record)} ?? body`)
    // The longer path is tried first, since the shorter may lead to an object on the way to it.
    const [first, second] = list.length >= record.length ? [list, record] : [record, list]
    return either(`${memberAt('body', first)} ?? ${memberAt('body', second)}`)
  }
  const hasKey = Object.hasOwn(fields, keyWire)
  if (!list?.length)
    return record &&
      !hasKey &&
      Object.keys(fields).some((name) => name === 'data' || loose(resource.word).startsWith(loose(name)))
      ? either('body')
      : undefined
  const isAlone = !record && !resource.actions.show && !resource.actions.create
  if (isAlone || (hasKey && !Object.hasOwn(fields, list[0] as string))) return asKey(list)
  // A record has an attribute with the list's name, so only its lack of a key shows that a body is a list.
  if (Object.hasOwn(fields, list[0] as string) && hasKey)
    return either(`(${memberAt('body', [keyWire])} === undefined ? ${memberAt('body', list)} : body)`)
  return either(`${memberAt('body', list)} ?? body`)
}
