import type { Field } from '../../definition/shape.js'
import { humanize } from '../../errors/index.js'
import { isDate } from '../../formats/realm.js'
import { scalarText } from '../../formats/scalar.js'
import type { Exchange } from '../request/exchange.js'
import type { Served } from '../resources/served.js'
import type { Row } from '../store/store.js'

const NAMING = ['title', 'name', 'subject']

/** The attribute that names a resource's records, unless its `label` option does. */
export function namingField({ shape, options, key }: Served): Field | undefined {
  if (options.label) return undefined
  const texts = shape.fields.filter(
    ({ spec }) => !spec.writeonly && !spec.references && (spec.kind === 'string' || spec.kind === 'text'),
  )
  const strings = texts.filter(({ spec }) => spec.kind === 'string')
  return (
    texts.find(({ name }) => NAMING.includes(name)) ??
    strings.find(({ name, spec }) => name !== key.name || !spec.readonly)
  )
}

/** What a record is called. It is never blank, since it is the text of a link. */
export function labelOf(served: Served, row: Row): string {
  const { options, isOpen, definition, key } = served
  const name = isOpen ? NAMING.find((own) => typeof row[own] === 'string') : namingField(served)?.name
  const label = scalarText(options.label ? options.label(row) : name && row[name])
  if (label?.trim()) return label
  return definition.singleton ? humanize(definition.name) : `${humanize(definition.name)} ${scalarText(row[key.name])}`
}

/** What a list is called: "Tasks", or for a custom action "Tasks: completed". */
export function listLabel({ endpoint }: Exchange, { plural }: Served): string {
  const action = endpoint && !endpoint.isStandard ? `: ${humanize(endpoint.route.action).toLowerCase()}` : ''
  return humanize(plural) + action
}

/** When a record last changed. With no timestamps it is a fixed time, so that an unchanged feed keeps its ETag. */
export function changedAt({ updatedAt, createdAt }: Served, row: Row): Date {
  const times = [updatedAt, createdAt].map((name) => name && row[name])
  return times.find((time) => isDate(time)) ?? new Date(0)
}
