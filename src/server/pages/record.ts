import { html } from 'hono/html'
import { humanize } from '../../errors/index.js'
import { labelOf, namingField } from '../representations/label.js'
import { Links } from '../representations/links.js'
import { shownRow } from '../representations/shown.js'
import type { Exchange } from '../request/exchange.js'
import { relationsOf } from '../resources/relations.js'
import type { Served } from '../resources/served.js'
import type { Html } from '../resources/views.js'
import type { Row } from '../store/store.js'
import { pageHref } from './addresses.js'
import { childrenHtml } from './children.js'
import type { Draft } from './layout.js'
import { type Anchor, alternatesOf, button, indexAnchor, nounOf, tiles, trail } from './parts.js'
import { targetLinks } from './targets.js'
import { terms } from './values.js'

/** What a delete takes with it, for the end of a sentence. */
function goingWith(served: Served): string {
  const names = relationsOf(served)
    .dependents.filter(({ onDelete, field }) => onDelete === 'cascade' && !field.spec.writeonly)
    .map(({ child, field }) => humanize(field.spec.references?.inverse ?? child.plural).toLowerCase())
  return names.length > 0 ? ` and its ${names.join(', ')}` : ''
}

/** It takes two presses, with no script: the first opens the question. */
const deleteButton = (served: Served, href: string): Html =>
  html`<details class="delete"><summary class="button">Delete</summary>
<form class="card" method="post" action="${href}"><input type="hidden" name="_method" value="delete">
<p>Delete this ${nounOf(served)}${goingWith(served)}? It cannot be undone.</p><button class="danger">Delete ${nounOf(served)}</button></form></details>`

export async function recordPage(exchange: Exchange, served: Served, row: Row): Promise<Draft> {
  const links = new Links(exchange, served)
  const title = labelOf(served, row)
  const shown = shownRow(served, row)
  const naming = namingField(served)
  if (naming && shown[naming.wire] === title && !title.includes('\n')) delete shown[naming.wire]
  if (served.lockVersion) delete shown[served.shape.wireOf(served.lockVersion)]
  const edit = links.to('update', row) && pageHref(exchange, links.to('edit', row))
  const destroy = pageHref(exchange, links.to('destroy', row))
  const readable = links.actions(row).filter(({ endpoint }) => endpoint.route.method === 'GET')
  const sections = new Map<Served, Html[]>()
  for (const relation of relationsOf(served).byWire.values()) {
    const section = relation.isMany && (await childrenHtml(exchange, relation, row))
    if (section) sections.set(relation.target, [...(sections.get(relation.target) ?? []), section])
  }
  const related = [
    ...links
      .children(row)
      .filter(({ endpoint }) => !sections.has(endpoint.served))
      .map((link): Anchor => [humanize(link.endpoint.served.plural), pageHref(exchange, link)]),
    ...readable.map((link): Anchor => [humanize(link.endpoint.route.action), pageHref(exchange, link)]),
  ].filter(([, href]) => href)
  const content = html`${trail(exchange, links, row, indexAnchor(exchange, links, row))}
<div class="heading"><h1>${title}</h1><div class="buttons">${button(['Edit', edit])}${destroy && deleteButton(served, destroy)}</div></div>
<dl class="card">${terms(served.shape, shown, await targetLinks(exchange, served, [row]))}</dl>
${[...sections.values()].flat()}
${related.length > 0 && html`<h2>Related</h2>${tiles(related)}`}`
  return { title, content, alternates: alternatesOf(exchange, served) }
}
