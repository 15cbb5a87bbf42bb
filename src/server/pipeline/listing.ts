import { BadRequest } from '../../errors/index.js'
import { isPlain } from '../../formats/plain.js'
import { excerpt, readBoolean } from '../../formats/scalar.js'
import { Collection } from '../records/collection.js'
import { condition, isComparable, OPERATORS, totalOrder } from '../records/conditions.js'
import type { Outcome } from '../representations/representation.js'
import type { Exchange } from '../request/exchange.js'
import { LIST_PARAMS } from '../resources/list-params.js'
import type { Served } from '../resources/served.js'
import { chain } from '../store/chain.js'
import type { Awaitable, Condition, Order, Row } from '../store/store.js'
import { readCursor, writeCursor } from './cursor.js'
import { representationOf } from './representations.js'

const DEFAULT_PAGE = 100
const MAX_PAGE = 1000
const MAX_FILTER_VALUES = 1000

/** The attribute that a query names. A write-only one gets the same answer as one that does not exist. */
function attributeFor(served: Served, wire: string, use: string): string {
  const field = served.shape.byWire.get(wire)
  if (field ? !field.spec.writeonly && isComparable(field) : served.isOpen)
    return field?.name ?? served.shape.nameOf(wire) ?? wire
  const usable = served.shape.fields.filter((own) => !own.spec.writeonly && isComparable(own))
  throw new BadRequest(`There is no ${use} ${excerpt(wire)}; there are ${usable.map((own) => own.wire).join(', ')}`)
}

function filtersFor(served: Served, wire: string, value: unknown): Condition[] {
  const name = attributeFor(served, wire, 'filter')
  const kind = served.shape.byName.get(name)?.spec.kind
  const tests = isPlain(value) ? Object.entries(value) : [['eq', value] as const]
  return tests.map(([op, given]) => {
    if (!OPERATORS.includes(op))
      throw new BadRequest(`${wire} has no test ${excerpt(op)}; there are ${OPERATORS.join(', ')}`)
    let wanted = given
    if (op === 'eq' && typeof given === 'string') {
      // `id=1,2,3` can mean only a list, and `notes=` is how a client says null.
      if ((kind === 'integer' || kind === 'bigint') && given.includes(',')) wanted = given.split(',')
      else if (given === '') wanted = ['', null]
    }
    if (Array.isArray(wanted) && wanted.length > MAX_FILTER_VALUES)
      throw new BadRequest(`${wire} has more than ${MAX_FILTER_VALUES} values`)
    return condition(served, name, op as Condition['op'], wanted)
  })
}

function orderFor(served: Served, text: unknown): Order[] {
  if (typeof text !== 'string') throw new BadRequest('sort takes names joined by commas, such as -priority,title')
  const steps = text
    .split(',')
    .map((step) => step.trim())
    .filter(Boolean)
  const order = steps.map((step) => ({
    name: attributeFor(served, step.replace(/^-/, ''), 'sort by'),
    descending: step.startsWith('-'),
  }))
  return order.filter(({ name }, at) => order.findIndex((step) => step.name === name) === at)
}

function pageSize(given: unknown, usual: number | 'all' = DEFAULT_PAGE): number {
  if (given === undefined) return usual === 'all' ? MAX_PAGE : usual
  const size = typeof given === 'string' && /^\d+$/.test(given) ? Number(given) : 0
  if (size < 1 || size > MAX_PAGE) throw new BadRequest(`per_page must be a whole number from 1 to ${MAX_PAGE}`)
  return size
}

const latestFirst = ({ keyFrom, key, createdAt }: Served): Order[] => [
  { name: keyFrom === 'store' ? key.name : (createdAt ?? key.name), descending: true },
]

function nextUrl({ base, path, search }: Exchange, cursor: string): string {
  const kept = search.split('&').filter((field) => field !== '' && !field.startsWith('cursor='))
  return `${base}${path}?${[...kept, `cursor=${cursor}`].join('&')}`
}

/** One page of the records, as the request's query filters, sorts and pages them. */
export function listing(exchange: Exchange, all: Collection): Awaitable<Outcome> {
  const { served } = all.view
  const { query } = exchange
  const own = exchange.served?.options.params ?? []
  const asked = (name: string): unknown => (own.includes(name) ? undefined : query[name])
  const filters = Object.keys(query).filter(
    (wire) => !LIST_PARAMS.includes(wire) && !own.includes(wire) && !own.includes(served.shape.nameOf(wire) ?? wire),
  )
  const records = all.narrowed(filters.flatMap((wire) => filtersFor(served, wire, query[wire])))
  const { pageSize: usual, newestFirst } = representationOf(exchange)
  const size = pageSize(asked('per_page'), usual)
  const isWhole = usual === 'all' && asked('per_page') === undefined && query.cursor === undefined
  const order = newestFirst && all.view.order.length === 0 ? latestFirst(served) : all.view.order
  const sort = totalOrder(served, asked('sort') ? orderFor(served, query.sort) : order)
  const counts =
    asked('count') !== undefined && (typeof query.count === 'string' ? readBoolean(query.count) : undefined)
  if (counts === undefined) throw new BadRequest('count must be true or false')

  const outcomeOf = (rows: Row[], total: number | undefined): Outcome => {
    const last = rows.length > size ? rows[size - 1] : undefined
    return {
      kind: 'list',
      served,
      rows: last ? rows.slice(0, size) : rows,
      next: last && !isWhole ? nextUrl(exchange, writeCursor(last, sort, all)) : undefined,
      whole: last && isWhole ? new Collection({ ...records.view, order: sort }) : undefined,
      total,
    }
  }
  return chain(query.cursor === undefined ? undefined : readCursor(query.cursor, sort, all), (after) =>
    // One row more than the page shows whether another follows.
    chain(records.select({ sort, after, limit: size + 1 }), (rows) =>
      chain(counts ? records.count() : undefined, (total) => outcomeOf(rows, total)),
    ),
  )
}
