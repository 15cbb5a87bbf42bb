import { BadRequest } from '../../errors/index.js'
import { readBoolean } from '../../formats/scalar.js'
import type { Collection } from '../records/collection.js'
import { totalOrder } from '../records/conditions.js'
import type { Outcome } from '../representations/representation.js'
import type { Exchange } from '../request/exchange.js'
import { pageSizesOf } from '../resources/list-params.js'
import type { Served } from '../resources/served.js'
import { chain } from '../store/chain.js'
import type { Awaitable, Order, Row, RowPage } from '../store/store.js'
import { readCursor, writeCursor } from './cursor.js'
import { attributeFor, isForHandlers } from './filters.js'
import { narrowed } from './narrowing.js'
import { representationOf } from './representations.js'

/** A whole list of more records than this is streamed. */
const MAX_UNSTREAMED = 1000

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

const latestFirst = ({ keyFrom, key, createdAt }: Served): Order[] => [
  { name: keyFrom === 'store' ? key.name : (createdAt ?? key.name), descending: true },
]

function nextUrl({ base, path, search }: Exchange, cursor: string): string {
  const kept = search.split('&').filter((field) => field !== '' && !field.startsWith('cursor='))
  return `${base}${path}?${[...kept, `cursor=${cursor}`].join('&')}`
}

/** The cursor of the page that ends before this row. It is found by reading backwards, one record past that page. */
async function previousCursor(
  records: Collection,
  sort: Order[],
  first: Row | undefined,
  size: number,
): Promise<string | undefined> {
  if (!first) return undefined
  const backwards = sort.map(({ name, descending }) => ({ name, descending: !descending }))
  const { rows, more } = await records.page(
    backwards,
    sort.map(({ name }) => first[name] ?? null),
    size + 1,
  )
  return more || rows.length > size ? writeCursor(rows.at(-1) as Row, sort, records) : undefined
}

/** How many records to read. `undefined` asks for all of them. */
function pageSize(exchange: Exchange, served: Served, given: unknown): number | undefined {
  const sizes = pageSizesOf(exchange.host.options, served.options)
  const { pageSize: usual = sizes.default, canStream } = representationOf(exchange)
  if (given === undefined) {
    if (usual !== 'all' && !(sizes.isUnpaged && canStream)) return Math.min(usual, sizes.default)
    return exchange.query.cursor === undefined ? undefined : sizes.max
  }
  const size = typeof given === 'string' && /^\d+$/.test(given) ? Number(given) : 0
  if (size < 1 || size > sizes.max) throw new BadRequest(`per_page must be a whole number from 1 to ${sizes.max}`)
  return size
}

/** Whether the query filters, sorts or sizes a list of this resource. */
export const asksOfList = (exchange: Exchange, { shape }: Served): boolean =>
  Object.keys(exchange.query).some(
    (wire) => (wire === 'sort' || wire === 'per_page' || shape.byWire.has(wire)) && !isForHandlers(exchange, wire),
  )

/** One page of the records, as the request's query filters, sorts and pages them. */
export const listing = (exchange: Exchange, all: Collection): Awaitable<Outcome> =>
  chain(narrowed(exchange, all), (records) => pageOf(exchange, all, records))

function pageOf(exchange: Exchange, all: Collection, records: Collection): Awaitable<Outcome> {
  const { served } = all.view
  const { query } = exchange
  const asked = (name: string): unknown => (isForHandlers(exchange, name) ? undefined : query[name])
  const size = pageSize(exchange, served, asked('per_page'))
  const isNewestFirst = representationOf(exchange).newestFirst && all.view.order.length === 0
  const order = isNewestFirst ? latestFirst(served) : all.view.order
  const sort = totalOrder(served, asked('sort') ? orderFor(served, query.sort) : order)
  const counts =
    asked('count') !== undefined && (typeof query.count === 'string' ? readBoolean(query.count) : undefined)
  if (counts === undefined) throw new BadRequest('count must be true or false')

  const outcomeOf = ({ rows, more }: RowPage, total: number | undefined): Outcome => ({
    kind: 'list',
    served,
    rows,
    next: more && size ? nextUrl(exchange, writeCursor(rows.at(-1) as Row, sort, all)) : undefined,
    previous: () => previousCursor(records, sort, rows[0], size ?? MAX_UNSTREAMED),
    whole: more && !size ? () => records.with({ order: sort }).batches() : undefined,
    total,
  })
  return chain(query.cursor === undefined ? undefined : readCursor(query.cursor, sort, all), (after) =>
    chain(records.page(sort, after, size ?? MAX_UNSTREAMED), (page) =>
      chain(counts ? records.count() : undefined, (total) => outcomeOf(page, total)),
    ),
  )
}
