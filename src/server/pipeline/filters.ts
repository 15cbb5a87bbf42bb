import type { Spec } from '../../definition/attribute-type.js'
import { filtersOf } from '../../definition/shape.js'
import { BadRequest } from '../../errors/index.js'
import { queryFields } from '../../formats/query-read.js'
import { excerpt } from '../../formats/scalar.js'
import { condition, isFilterable, OPERATORS } from '../records/conditions.js'
import type { Exchange } from '../request/exchange.js'
import { castFilter } from '../request/filter-values.js'
import { isComputed } from '../resources/computed.js'
import { handlerFilters } from '../resources/list-params.js'
import type { Served } from '../resources/served.js'
import type { Condition } from '../store/store.js'

const MAX_VALUES = 1000
/** With any test but `eq`, each value is a condition of its own in the statement. */
const MAX_TESTS = 50

/** All that a query says of one name with one test: `id=1&id=2`, or `priority[gte]=2`. */
export interface Filter {
  readonly wire: string
  readonly op: string
  /** Each with whether it was given as an item of a list, `id[]=1`, and so stands for itself alone. */
  readonly values: [text: string, isItem: boolean][]
}

/** The fields of a query, grouped. Unlike the parsed query, it keeps every value of a name that is repeated. */
export function filtersIn(search: string): Filter[] {
  const filters = new Map<string, Filter>()
  for (const [field, text] of queryFields(search.trim())) {
    const [, wire = field, brackets = ''] = /^([^[]+)((?:\[[^[\]]*\])+)$/.exec(field) ?? []
    const test = brackets.replace(/\[\d*\]$/, '')
    const op = test.slice(1, -1) || 'eq'
    const id = `${op}]${wire}`
    const filter = filters.get(id) ?? { wire, op, values: [] }
    if (field !== '') filters.set(id, filter)
    filter.values.push([text, test !== brackets])
  }
  return [...filters.values()]
}

/** The attribute that a query names. A write-only one gets the same answer as one that does not exist. */
export function attributeFor(served: Served, wire: string, use: string): string {
  const field = served.shape.byWire.get(wire)
  if (field ? isFilterable(field) : served.isOpen) return field?.name ?? served.shape.nameOf(wire) ?? wire
  if (field && isComputed(field.spec) && !field.spec.writeonly)
    throw new BadRequest(`There is no ${use} ${wire}, since it is computed`)
  const usable = served.shape.fields.filter(isFilterable)
  throw new BadRequest(`There is no ${use} ${excerpt(wire)}; there are ${usable.map((own) => own.wire).join(', ')}`)
}

/** Whether a comma in a value can only be meant to part two values. */
const hasNoCommas = (spec: Spec | undefined): boolean =>
  spec?.kind === 'integer' ||
  spec?.kind === 'bigint' ||
  (spec?.values?.every((value) => !String(value).includes(',')) ?? false)

/** One value of a filter, in the type that the definition's `filters` give it, if they do. */
function filterValue({ definition }: Served, wire: string, value: unknown): unknown {
  const declared = filtersOf(definition)?.byWire.get(wire)
  return declared ? castFilter(declared.item ?? declared, wire, value) : value
}

/** What a filter asks of the store. Several values mean any of them, or for `ne` none of them. */
export function conditionsFor(served: Served, { wire, op, values: texts }: Filter): Condition[] {
  const name = attributeFor(served, wire, 'filter')
  if (!OPERATORS.includes(op))
    throw new BadRequest(`${wire} has no test ${excerpt(op)}; there are ${OPERATORS.join(', ')}`)
  const isEquality = op === 'eq' || op === 'ne'
  const splits = hasNoCommas(served.shape.byName.get(name)?.spec)
  const wanted = texts.flatMap(([text, isItem]): unknown[] => {
    if (!isEquality || isItem) return [text]
    // `notes=` is how a client says null.
    if (text === '') return ['', null]
    return splits ? text.split(',').map((item) => item.trim()) : [text]
  })
  const limit = op === 'eq' ? MAX_VALUES : MAX_TESTS
  if (wanted.length > limit) throw new BadRequest(`${wire} has more than ${limit} values`)
  const values = wanted.map((value) => filterValue(served, wire, value))
  if (op === 'eq') return [condition(served, name, op, values.length === 1 ? values[0] : values)]
  return values.map((value) => condition(served, name, op as Condition['op'], value))
}

/** Whether the resource leaves this query parameter to its handlers, by its `params` option or a declared filter. */
export function isForHandlers({ served }: Exchange, wire: string): boolean {
  if (served?.definition.filters && handlerFilters(served).some((filter) => filter.wire === wire)) return true
  const own = served?.options.params
  return own !== undefined && (own.includes(wire) || own.includes(served?.shape.nameOf(wire) ?? wire))
}
