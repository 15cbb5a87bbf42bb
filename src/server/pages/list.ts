import { html } from 'hono/html'
import { humanize } from '../../errors/index.js'
import { listLabel } from '../representations/label.js'
import { barePath, Links, queryOf } from '../representations/links.js'
import type { Outcome } from '../representations/representation.js'
import type { Exchange } from '../request/exchange.js'
import { LIST_PARAMS, takesInclude, takesSearch } from '../resources/list-params.js'
import type { Html } from '../resources/views.js'
import { hrefOf, pageHref } from './addresses.js'
import type { Draft } from './layout.js'
import { listFilters } from './list-filters.js'
import { type Anchor, alternatesOf, button, nounOf, trail } from './parts.js'
import { table } from './table.js'
import { fieldLabel } from './values.js'

type List = Outcome & { kind: 'list' }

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

async function paging(exchange: Exchange, list: List): Promise<Html | undefined> {
  const at = (...cursor: string[]): string => hrefOf(exchange, exchange.path + queryOf(exchange, ['cursor'], ...cursor))
  const first = exchange.query.cursor ? at() : undefined
  const cursor = first && (await list.previous?.())
  const previous = cursor ? at(`cursor=${cursor}`) : first
  const next = nextHref(exchange, list)
  if (!first && !next) return undefined
  const step = (rel: string, text: string, href: string | undefined): Html | undefined =>
    href ? html`<a class="button" rel="${rel}" href="${href}">${text}</a>` : undefined
  return html`<nav class="buttons paging" aria-label="Pages">${button(['First page', first])}${step('prev', 'Previous page', previous)}${step('next', 'Next page', next)}</nav>`
}

export async function listPage(exchange: Exchange, list: List): Promise<Draft> {
  const { served, rows } = list
  const links = new Links(exchange, served)
  const title = listLabel(exchange, served)
  const filters = Object.keys(exchange.query)
    .filter((name) => !LIST_PARAMS.includes(name) && !(name === 'include' && takesInclude(served)))
    .flatMap((name) => {
      if (name === 'q' && takesSearch(served)) return exchange.query.q ? 'your search' : []
      return fieldLabel(served.shape.byWire.get(name), name).toLowerCase()
    })
  const clear = hrefOf(exchange, exchange.path)
  const isAll = exchange.endpoint?.isStandard && exchange.search === ''
  const content = html`${trail(exchange, links, undefined)}
<div class="heading"><h1>${title}</h1><div class="buttons">${button([`New ${nounOf(served)}`, pageHref(exchange, links.to('new'))], true)}</div></div>
${tabs(exchange, links)}
${list.previous && !(isAll && rows.length === 0) && listFilters(exchange, served)}
${filters.length > 0 && html`<p class="none">Filtered by ${filters.join(', ')}. <a href="${clear}">Clear</a></p>`}
${rows.length > 0 ? await table(exchange, served, rows) : html`<div class="card empty"><p>No ${humanize(served.plural).toLowerCase()} ${isAll ? 'yet' : 'here'}.</p></div>`}
${await paging(exchange, list)}`
  return { title, content, alternates: alternatesOf(exchange, served, true) }
}
