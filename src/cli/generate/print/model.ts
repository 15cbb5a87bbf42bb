import { pluralize } from '../../../formats/inflection.js'
import type { ModelPlan } from '../plan.js'
import { type Code, call, group, itemsOf, render } from './layout.js'
import { docComment, quote } from './text.js'
import { fieldsCode, type Names } from './types.js'

const unless = <Value>(value: Value, usual: Value): Value | undefined => (value === usual ? undefined : value)

/** A model's class, with these members in its body. Only what differs from the defaults is written. */
export function printClass(model: ModelPlan, names: Names, members: string[] = [], attributes?: Code): string {
  const { name, singleton, filters } = model
  const options = {
    prefix: unless(model.prefix, ''),
    singleton: unless(singleton, false),
    collection: unless(model.collection, singleton ? name : pluralize(name)),
    primaryKey: unless(model.primaryKey, 'id'),
    envelope: model.envelope,
    ...model.options,
  }
  const isTyped = Object.keys(model.attributes).length > 0
  const items = [
    ...itemsOf(options),
    ...(isTyped ? [{ code: ['attributes: ', attributes ?? fieldsCode(model.attributes, names)] }] : []),
    ...(filters ? [{ code: ['filters: ', fieldsCode(filters, names)] }] : []),
  ]
  const base = call('api.model', quote(name), ...(items.length > 0 ? [group('object', items, true)] : []))
  const head = render([`export class ${model.className} extends `, base], '', docComment(model.doc))
  return members.length === 0 ? `${head} {}` : `${head} {\n${members.join('\n\n')}\n}`
}
