import { html } from 'hono/html'
import { humanize } from '../../errors/index.js'
import { Links } from '../representations/links.js'
import type { Failure, Rendered } from '../representations/representation.js'
import type { Exchange } from '../request/exchange.js'
import { relationsOf } from '../resources/relations.js'
import type { Html } from '../resources/views.js'
import { pageHref } from './addresses.js'
import { childrenHtml } from './children.js'
import { returnedForm } from './form-page.js'
import { type Draft, homeHref, laidOut, menuOf } from './layout.js'
import { type Anchor, button, nounOf } from './parts.js'
import { sentenceOf } from './refusal.js'

const ADVICE: Readonly<Record<number, string>> = {
  401: 'Sign in to see this page.',
  404: 'It may have been deleted, or the address may be mistyped.',
  413: 'Go back, and send less or choose a smaller file.',
}

/** The form that was sent, again, with what was typed and what is wrong with it. */
async function refusedForm(failure: Failure, exchange: Exchange): Promise<Draft | undefined> {
  if (failure.status !== 422 && failure.status !== 409) return undefined
  const draft = await returnedForm(exchange, failure)
  // A screen reader says the title first.
  return draft && { ...draft, title: `Error: ${draft.title}` }
}

/** After a refused delete: the children that stand in its way, as far as the user may see them. */
async function obstacles({ status }: Failure, exchange: Exchange): Promise<(Html | undefined)[]> {
  const { served, record, method } = exchange
  if (status !== 409 || method !== 'DELETE' || !served || !record) return []
  const sections: (Html | undefined)[] = []
  for (const relation of relationsOf(served).byWire.values()) {
    const { onDelete = 'restrict' } = relation.target.shape.byName.get(relation.targetName)?.spec.references ?? {}
    if (relation.isMany && onDelete === 'restrict')
      sections.push(await childrenHtml(exchange, relation, record, { ifAny: true }))
  }
  return sections
}

/** Where a reader who has come to nothing can go on. */
function waysOn(exchange: Exchange, status: number): Anchor[] {
  const { served, record } = exchange
  if (status === 401) return []
  const ways: Anchor[] = []
  if (served) {
    const links = new Links(exchange, served)
    if (record) ways.push([`Back to the ${nounOf(served)}`, pageHref(exchange, links.to('show', record))])
    // Under a parent that is missing, the list is missing too.
    if (exchange.endpoint?.route.action !== 'index' || exchange.search)
      ways.push([`All ${humanize(served.plural).toLowerCase()}`, pageHref(exchange, links.to('index'))])
    if (served.definition.singleton && status === 404)
      ways.push([`New ${nounOf(served)}`, pageHref(exchange, links.to('new'))])
  } else for (const { text, href } of menuOf(exchange).slice(0, 4)) ways.push([text, href])
  return [...ways, ['Home', homeHref(exchange)] as const].filter(([, href]) => href)
}

async function errorPage(failure: Failure, exchange: Exchange): Promise<Draft> {
  const { status, detail, errors } = failure
  const title = exchange.method === 'DELETE' && (status === 409 || status === 422) ? 'Not deleted' : failure.title
  const sentences = [!errors && detail && detail.replace(/(?<![.!?])$/, '.'), ADVICE[status]].filter(Boolean)
  const content = html`<div class="card empty"><p class="status">${status}</p><h1>${title}</h1>
<p>${sentences.join(' ')}</p>
${errors && html`<ul>${Array.from(errors, ([path, message]) => html`<li>${sentenceOf(path, message)}</li>`)}</ul>`}
<div class="buttons">${waysOn(exchange, status).map((anchor, at) => button(anchor, at === 0))}</div></div>
${await obstacles(failure, exchange)}`
  return { title, content }
}

export async function fail(failure: Failure, exchange: Exchange): Promise<Rendered> {
  return laidOut(exchange, (await refusedForm(failure, exchange)) ?? (await errorPage(failure, exchange)))
}
