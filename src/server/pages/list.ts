import { html } from 'hono/html'
import { humanize } from '../../errors/index.js'
import { own, type Plain } from '../../formats/plain.js'
import { scalarText } from '../../formats/scalar.js'
import { isComparable } from '../records/conditions.js'
import { labelOf, listLabel, namingField } from '../representations/label.js'
import { barePath, Links, queryOf } from '../representations/links.js'
import type { Outcome } from '../representations/representation.js'
import { shownRow } from '../representations/shown.js'
import type { Exchange } from '../request/exchange.js'
import { LIST_PARAMS } from '../resources/list-params.js'
import type { Served } from '../resources/served.js'
import type { Html } from '../resources/views.js'
import type { Row } from '../store/store.js'
import { hrefOf, pageHref } from './addresses.js'
import type { Draft } from './layout.js'
import { type Anchor, alternatesOf, button, nounOf, trail } from './parts.js'
import { attributeLabel, valueHtml } from './values.js'

/** Beside the label. The rest is on the record's own page. */
const MAX_COLUMNS = 5
const MAX_CELL = 80
const NUMERIC = ['integer', 'bigint', 'float', 'decimal']

type List = Outcome & { kind: 'list' }

/** The attributes that fit in a cell, by the API's names. */
function columnsOf(served: Served, shown: readonly Plain[]): string[] {
  const { shape, key, lockVersion, createdAt, updatedAt, layout } = served
  const dull = [
    key.name,
    lockVersion,
    createdAt,
    updatedAt,
    namingField(served)?.name,
    ...layout.links.map(({ name }) => name),
  ]
  const declared = shape.fields
    .filter(
      (field) =>
        !field.spec.writeonly && field.spec.kind !== 'text' && isComparable(field) && !dull.includes(field.name),
    )
    .map(({ wire }) => wire)
  const others = new Set(served.isOpen ? shown.flatMap(Object.keys).filter((wire) => !shape.byWire.has(wire)) : [])
  const flat = [...others].filter((wire) => shown.every((data) => scalarText(own(data, wire)) !== undefined))
  const columns = [...declared, ...flat].slice(0, MAX_COLUMNS)
  return createdAt && columns.length < 3 ? [...columns, shape.wireOf(createdAt)] : columns
}

const numberClass = ({ shape }: Served, wire: string): Html | false =>
  NUMERIC.includes(shape.byWire.get(wire)?.spec.kind ?? '') && html` class="number"`

function header(exchange: Exchange, served: Served, text: string, wire: string | undefined): Html {
  if (wire === undefined || exchange.served?.options.params?.includes('sort')) return html`<th scope="col">${text}</th>`
  const { sort } = exchange.query
  const order = sort === wire ? 'ascending' : sort === `-${wire}` && 'descending'
  const query = queryOf(exchange, ['sort', 'cursor'], `sort=${sort === wire ? '-' : ''}${encodeURIComponent(wire)}`)
  const href = hrefOf(exchange, exchange.path + query)
  return html`<th scope="col"${numberClass(served, wire)}${order && html` aria-sort="${order}"`}><a href="${href}">${text}</a></th>`
}

const clipped = (value: unknown): unknown =>
  typeof value === 'string' && value.length > MAX_CELL
    ? `${value.slice(0, MAX_CELL).replace(/\p{Surrogate}$/u, '')}…`
    : value

function table(exchange: Exchange, links: Links, rows: readonly Row[]): Html {
  const { served } = links
  const shown = rows.map((row) => shownRow(served, row))
  const columns = columnsOf(served, shown).map((wire) => {
    const field = served.shape.byWire.get(wire)
    return { wire, field, text: attributeLabel(field?.name ?? wire) }
  })
  const naming = namingField(served)
  const body = rows.map((row, at) => {
    const label = clipped(labelOf(served, row))
    const href = pageHref(exchange, links.to('show', row) ?? links.to('edit', row))
    const cells = columns.map(
      ({ wire, field, text }) =>
        html`<td data-label="${text}"${numberClass(served, wire)}>${valueHtml(field, clipped(own(shown[at] as Plain, wire)))}</td>`,
    )
    return html`<tr><th scope="row">${href ? html`<a href="${href}">${label}</a>` : label}</th>${cells}</tr>\n`
  })
  return html`<div class="card listing"><table>
<thead><tr>${header(exchange, served, attributeLabel(naming?.name ?? served.definition.name), naming?.wire)}${columns.map(({ text, wire }) => header(exchange, served, text, wire))}</tr></thead>
<tbody>${body}</tbody>
</table></div>`
}

/** The whole collection, and its custom actions that can be read. */
function tabs(exchange: Exchange, links: Links): Html | undefined {
  const actions = links.actions().filter(({ endpoint }) => endpoint.route.method === 'GET')
  if (actions.length === 0) return undefined
  const here = hrefOf(exchange, barePath(exchange))
  const anchors: Anchor[] = [
    ['All', pageHref(exchange, links.to('index'))],
    ...actions.map((link): Anchor => [humanize(link.endpoint.route.action), pageHref(exchange, link)]),
  ]
  return html`<nav class="tabs" aria-label="Lists">${anchors.map(
    ([text, href]) => href && html`<a href="${href}"${href === here && html` aria-current="page"`}>${text}</a>`,
  )}</nav>`
}

export const nextHref = (exchange: Exchange, { next }: List): string | undefined =>
  next && hrefOf(exchange, next.slice(exchange.base.length))

function paging(exchange: Exchange, list: List): Html | undefined {
  const first = exchange.query.cursor ? hrefOf(exchange, exchange.path + queryOf(exchange, ['cursor'])) : undefined
  const next = nextHref(exchange, list)
  if (!first && !next) return undefined
  return html`<nav class="buttons paging" aria-label="Pages">${button(['First page', first])}${next && html`<a class="button" rel="next" href="${next}">Next page</a>`}</nav>`
}

export function listPage(exchange: Exchange, list: List): Draft {
  const { served, rows } = list
  const links = new Links(exchange, served)
  const title = listLabel(exchange, served)
  const filters = Object.keys(exchange.query).filter((name) => !LIST_PARAMS.includes(name))
  const clear = hrefOf(exchange, exchange.path)
  const isAll = exchange.endpoint?.isStandard && exchange.search === ''
  const content = html`${trail(exchange, links, undefined)}
<div class="heading"><h1>${title}</h1><div class="buttons">${button([`New ${nounOf(served)}`, pageHref(exchange, links.to('new'))], true)}</div></div>
${tabs(exchange, links)}
${filters.length > 0 && html`<p class="none">Filtered by ${filters.map((name) => attributeLabel(name).toLowerCase()).join(', ')}. <a href="${clear}">Clear</a></p>`}
${rows.length > 0 ? table(exchange, links, rows) : html`<div class="card empty"><p>No ${humanize(served.plural).toLowerCase()} ${isAll ? 'yet' : 'here'}.</p></div>`}
${paging(exchange, list)}`
  return { title, content, alternates: alternatesOf(exchange, served, true) }
}
