import { html } from 'hono/html'
import { own, type Plain } from '../../formats/plain.js'
import { scalarText } from '../../formats/scalar.js'
import { namingField } from '../representations/label.js'
import { Links, queryOf } from '../representations/links.js'
import { shownRow } from '../representations/shown.js'
import type { Exchange } from '../request/exchange.js'
import { isComputed } from '../resources/computed.js'
import type { Served } from '../resources/served.js'
import type { Html } from '../resources/views.js'
import type { Row } from '../store/store.js'
import { hrefOf } from './addresses.js'
import { recordLink, targetLinks } from './targets.js'
import { attributeLabel, clipped, fieldLabel, valueHtml } from './values.js'

/** Beside the label. The rest is on the record's own page. */
const MAX_COLUMNS = 5
const NUMERIC = ['integer', 'bigint', 'float', 'decimal']
/** The kinds of value that do not fit in a cell. */
const LONG = ['text', 'binary', 'array', 'object', 'json']

/** The attributes that fit in a cell, by the API's names. */
function columnsOf(served: Served, shown: readonly Plain[], omitted: string | undefined): string[] {
  const { shape, key, lockVersion, createdAt, updatedAt, layout } = served
  const dull = [key.name, lockVersion, createdAt, updatedAt, omitted, namingField(served)?.name]
  dull.push(...layout.links.map(({ name }) => name))
  const declared = shape.fields
    .filter(({ spec, name }) => !spec.writeonly && !LONG.includes(spec.kind) && !dull.includes(name))
    .map(({ wire }) => wire)
  const others = new Set(served.isOpen ? shown.flatMap(Object.keys).filter((wire) => !shape.byWire.has(wire)) : [])
  const flat = [...others].filter((wire) => shown.every((data) => scalarText(own(data, wire)) !== undefined))
  const columns = [...declared, ...flat].slice(0, MAX_COLUMNS)
  return createdAt && columns.length < 3 ? [...columns, shape.wireOf(createdAt)] : columns
}

function numberClass({ shape }: Served, wire: string): Html | false {
  const spec = shape.byWire.get(wire)?.spec
  return NUMERIC.includes(spec?.kind ?? '') && !spec?.references && html` class="number"`
}

function sortingHeader(exchange: Exchange, served: Served, text: string, wire: string): Html {
  const { sort } = exchange.query
  const order = sort === wire ? 'ascending' : sort === `-${wire}` && 'descending'
  const query = queryOf(exchange, ['sort', 'cursor'], `sort=${sort === wire ? '-' : ''}${encodeURIComponent(wire)}`)
  const href = hrefOf(exchange, exchange.path + query)
  return html`<th scope="col"${numberClass(served, wire)}${order && html` aria-sort="${order}"`}><a href="${href}">${text}</a></th>`
}

/**
 * Records as a table whose headers sort the page's own list.
 * @param parentKey on a parent's page, the attribute that leads back to it. That table has no such column, and no sorting.
 */
export async function table(
  exchange: Exchange,
  served: Served,
  rows: readonly Row[],
  parentKey?: string,
): Promise<Html> {
  const links = new Links(exchange, served)
  const linkTo = await targetLinks(exchange, served, rows)
  const shown = rows.map((row) => shownRow(served, row))
  const columns = columnsOf(served, shown, parentKey).map((wire) => {
    const field = served.shape.byWire.get(wire)
    return { wire, field, text: fieldLabel(field, wire) }
  })
  const header = (text: string, wire: string | undefined): Html => {
    const spec = served.shape.byWire.get(wire ?? '')?.spec
    const sorts =
      wire && !parentKey && !(spec && isComputed(spec)) && !exchange.served?.options.params?.includes('sort')
    return sorts
      ? sortingHeader(exchange, served, text, wire)
      : html`<th scope="col"${wire && numberClass(served, wire)}>${text}</th>`
  }
  const naming = namingField(served)
  const body = rows.map((row, at) => {
    const cells = columns.map(({ wire, field, text }) => {
      const value = own(shown[at] as Plain, wire)
      return html`<td data-label="${text}"${numberClass(served, wire)}>${linkTo(field, value) ?? valueHtml(field, clipped(value))}</td>`
    })
    return html`<tr><th scope="row">${recordLink(exchange, links, row)}</th>${cells}</tr>\n`
  })
  return html`<div class="card listing"><table>
<thead><tr>${header(attributeLabel(naming?.name ?? served.definition.name), naming?.wire)}${columns.map(({ text, wire }) => header(text, wire))}</tr></thead>
<tbody>${body}</tbody>
</table></div>`
}
