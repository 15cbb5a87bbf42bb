import { html } from 'hono/html'
import { Errors, humanize } from '../../errors/index.js'
import { isPlain } from '../../formats/plain.js'
import { Links } from '../representations/links.js'
import { NOTHING, type Outcome, type Rendered } from '../representations/representation.js'
import type { Exchange } from '../request/exchange.js'
import { isSeeking } from '../request/seeking.js'
import type { Endpoint } from '../resources/endpoints.js'
import { DEFAULT_TITLE } from '../resources/format-options.js'
import { hrefOf, pageHref } from './addresses.js'
import { formFor, formPage, returnedForm } from './form-page.js'
import { type Draft, homeHref, laidOut, menuOf } from './layout.js'
import { listPage, nextHref } from './list.js'
import { alternatesOf, indexAnchor, tiles, trail } from './parts.js'
import { recordPage } from './record.js'
import { terms, valueHtml } from './values.js'
import { viewed, viewOf } from './view.js'

function homePage(exchange: Exchange): Draft {
  const title = exchange.host.options.title ?? DEFAULT_TITLE
  const content = html`<h1>${title}</h1>${tiles(menuOf(exchange).map(({ text, href }) => [text, href]))}`
  const description = { name: 'OpenAPI', type: 'application/json', href: hrefOf(exchange, '/openapi.json') }
  return { title, content, alternates: [description] }
}

/** Whatever a handler returned that is not records. */
function dataPage(exchange: Exchange, { route, served }: Endpoint, data: unknown): Draft {
  const title = humanize(route.action)
  const links = new Links(exchange, served)
  const body = isPlain(data)
    ? html`<dl class="card">${terms(served.shape, data)}</dl>`
    : data !== undefined && html`<div class="card data">${valueHtml(undefined, data)}</div>`
  const above = trail(exchange, links, exchange.record, indexAnchor(exchange, links, exchange.record))
  return {
    title,
    content: html`${above}<h1>${title}</h1>${body}`,
    alternates: data === undefined ? [] : alternatesOf(exchange),
  }
}

/** After a write: to the record, else up to the nearest page that there is. */
function redirect(exchange: Exchange, endpoint: Endpoint, outcome: Outcome): Rendered | undefined {
  const [served, row] = outcome.kind === 'record' ? [outcome.served, outcome.row] : [endpoint.served, exchange.record]
  const links = new Links(exchange, served)
  const isGone = endpoint.route.method === 'DELETE' && (endpoint.isStandard || outcome.kind === 'empty')
  const location =
    [row && !isGone ? links.to('show', row) : undefined, links.to('index', row), links.parent(row)]
      .map((link) => pageHref(exchange, link))
      .find(Boolean) ??
    homeHref(exchange) ??
    pageHref(exchange, links.to('new', row))
  return location ? { status: 303, headers: { location }, body: null } : undefined
}

async function draftOf(exchange: Exchange, endpoint: Endpoint, outcome: Outcome): Promise<Draft | undefined> {
  const { action } = endpoint.route
  const named = viewOf(endpoint.served, action)
  if (outcome.kind === 'list') {
    const view = named ?? viewOf(outcome.served, 'index')
    const draft = await listPage(exchange, outcome)
    const facts = { records: outcome.rows, next: nextHref(exchange, outcome) }
    return view ? viewed(exchange, view, draft, await formFor(exchange, outcome.served, {}), facts) : draft
  }
  if (outcome.kind === 'record') {
    const { served, row, state } = outcome
    const view = named ?? (endpoint.isStandard && exchange.isRead ? undefined : viewOf(served, 'show'))
    const asks = endpoint.isStandard && (action === 'new' || action === 'edit')
    const form =
      asks || view ? await formFor(exchange, served, state === 'blank' ? { blank: row } : { stored: row }) : undefined
    const draft = asks && form ? formPage(exchange, form) : await recordPage(exchange, served, row)
    return view ? viewed(exchange, view, draft, form, { record: row }) : draft
  }
  const data = outcome.kind === 'data' ? outcome.data : undefined
  if (!named) return outcome.kind === 'data' ? dataPage(exchange, endpoint, data) : undefined
  const form = await formFor(exchange, endpoint.served, { stored: exchange.record })
  const draft =
    form && !form.isStandard && data === undefined ? formPage(exchange, form) : dataPage(exchange, endpoint, data)
  return viewed(exchange, named, draft, form, { data })
}

export async function render(outcome: Outcome, exchange: Exchange): Promise<Rendered> {
  const { endpoint, isRead } = exchange
  if (!endpoint) return laidOut(exchange, homePage(exchange))
  const sought = isSeeking(exchange) && (await returnedForm(exchange, { errors: new Errors() }))
  if (sought) return { ...(await laidOut(exchange, sought)), status: 200 }
  // Data that a write returns, such as a new token, is at no other address, so a redirect would lose it.
  const onward = isRead || outcome.kind === 'data' ? undefined : redirect(exchange, endpoint, outcome)
  if (onward) return onward
  const draft = await draftOf(exchange, endpoint, outcome)
  if (!draft) return NOTHING
  return { ...(await laidOut(exchange, draft)), ...(outcome.kind === 'empty' && { status: 200 }) }
}
