import { html } from 'hono/html'
import { humanize } from '../../errors/index.js'
import { labelOf, namingField } from '../representations/label.js'
import { Links } from '../representations/links.js'
import { shownRow } from '../representations/shown.js'
import type { Exchange } from '../request/exchange.js'
import type { Served } from '../resources/served.js'
import type { Html } from '../resources/views.js'
import type { Row } from '../store/store.js'
import { pageHref } from './addresses.js'
import type { Draft } from './layout.js'
import { type Anchor, alternatesOf, button, indexAnchor, nounOf, tiles, trail } from './parts.js'
import { terms } from './values.js'

/** It takes two presses, with no script: the first opens the question. */
const deleteButton = (served: Served, href: string): Html =>
  html`<details class="delete"><summary class="button">Delete</summary>
<form class="card" method="post" action="${href}"><input type="hidden" name="_method" value="delete">
<p>Delete this ${nounOf(served)}? It cannot be undone.</p><button class="danger">Delete ${nounOf(served)}</button></form></details>`

export function recordPage(exchange: Exchange, served: Served, row: Row): Draft {
  const links = new Links(exchange, served)
  const title = labelOf(served, row)
  const shown = shownRow(served, row)
  const naming = namingField(served)
  if (naming && shown[naming.wire] === title && !title.includes('\n')) delete shown[naming.wire]
  if (served.lockVersion) delete shown[served.shape.wireOf(served.lockVersion)]
  const edit = links.to('update', row) && pageHref(exchange, links.to('edit', row))
  const destroy = pageHref(exchange, links.to('destroy', row))
  const readable = links.actions(row).filter(({ endpoint }) => endpoint.route.method === 'GET')
  const related = [
    ...links.children(row).map((link): Anchor => [humanize(link.endpoint.served.plural), pageHref(exchange, link)]),
    ...readable.map((link): Anchor => [humanize(link.endpoint.route.action), pageHref(exchange, link)]),
  ].filter(([, href]) => href)
  const content = html`${trail(exchange, links, row, indexAnchor(exchange, links, row))}
<div class="heading"><h1>${title}</h1><div class="buttons">${button(['Edit', edit])}${destroy && deleteButton(served, destroy)}</div></div>
<dl class="card">${terms(served.shape, shown)}</dl>
${related.length > 0 && html`<h2>Related</h2>${tiles(related)}`}`
  return { title, content, alternates: alternatesOf(exchange, served) }
}
