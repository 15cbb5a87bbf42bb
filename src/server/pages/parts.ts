import { html } from 'hono/html'
import { humanize } from '../../errors/index.js'
import { barePath, type Links, queryOf } from '../representations/links.js'
import type { Exchange } from '../request/exchange.js'
import type { Served } from '../resources/served.js'
import type { Html } from '../resources/views.js'
import type { Row } from '../store/store.js'
import { hrefOf, pageHref } from './addresses.js'
import type { Draft } from './layout.js'

/** A link's text and address. With no address it is left out. */
export type Anchor = readonly [text: string, href: string | undefined]

/** A resource's name within a sentence: "street address". */
export const nounOf = ({ definition }: Served): string => humanize(definition.name).toLowerCase()

export const button = ([text, href]: Anchor, isPrimary = false): Html | undefined =>
  href ? html`<a class="button${isPrimary && ' primary'}" href="${href}">${text}</a>` : undefined

export const hidden = (name: string, value: unknown): Html =>
  html`<input type="hidden" name="${name}" value="${value}">`

export const tiles = (anchors: readonly Anchor[]): Html =>
  html`<div class="tiles">${anchors.map(([text, href]) => href && html`<a class="card" href="${href}">${text}</a>`)}</div>`

/** The way back up: to the parent, then to these. */
export function trail(exchange: Exchange, links: Links, row: Row | undefined, ...steps: Anchor[]): Html | undefined {
  const parent = links.parent(row)
  const name =
    parent && `${humanize(parent.endpoint.route.resource)} ${decodeURIComponent(parent.path.replace(/.*\//, ''))}`
  const anchors = [[name, pageHref(exchange, parent)], ...steps].filter(([, href]) => href)
  if (anchors.length === 0) return undefined
  return html`<nav class="trail" aria-label="Breadcrumb">${anchors.map(([text, href]) => html`<a href="${href}">${text}</a>`)}</nav>`
}

export const indexAnchor = (exchange: Exchange, links: Links, row?: Row): Anchor => [
  humanize(links.served.plural),
  pageHref(exchange, links.to('index', row)),
]

/**
 * What the request names, with the same filters, in the other formats that can carry it.
 * @param served whose records the page shows, if it shows records.
 */
export function alternatesOf(exchange: Exchange, served?: Served, isList = false): Draft['alternates'] {
  const query = queryOf(exchange, ['format', 'cursor', 'per_page'])
  const hasCalendar = served?.options.calendar && exchange.served?.options.calendar
  const formats = [
    ['JSON', 'json', 'application/json', true],
    ['XML', 'xml', 'application/xml', true],
    ['Atom', 'atom', 'application/atom+xml', isList],
    ['CSV', 'csv', 'text/csv', served],
    ['iCalendar', 'ics', 'text/calendar', hasCalendar],
  ] as const
  return formats.flatMap(([name, suffix, type, fits]) =>
    fits && exchange.isRead ? { name, type, href: hrefOf(exchange, `${barePath(exchange)}.${suffix}${query}`) } : [],
  )
}
