import { html } from 'hono/html'
import { humanize, UsageError } from '../../errors/index.js'
import { cellText } from '../../formats/csv-write.js'
import { isDate } from '../../formats/realm.js'
import type { Exchange } from '../request/exchange.js'
import { DEFAULT_TITLE } from '../resources/format-options.js'
import type { Served } from '../resources/served.js'
import type { Row } from '../store/store.js'
import { changedAt, labelOf, listLabel } from './label.js'
import { barePath, queryOf, requestedPath } from './links.js'
import { NOTHING, type Outcome, type Rendered } from './representation.js'
import { shownWithRelated } from './shown.js'
import { xmlSafe } from './xml.js'

const TYPE = 'application/atom+xml; charset=utf-8'
const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
const NAMESPACE = 'xmlns="http://www.w3.org/2005/Atom"'

/** One control character in one record must not cost a reader the whole feed, so it is replaced, not refused. */
const escaped = (text: string): string => xmlSafe(text).replace(/[&<>"\r]/g, (mark) => `&#${mark.charCodeAt(0)};`)
const element = (name: string, text: string): string => `<${name}>${escaped(text)}</${name}>`
const link = (rel: string, href: string): string => `<link rel="${rel}" href="${escaped(href)}"/>`

/** The attributes as HTML, which is what a reader displays. */
function contentOf(served: Served, row: Row): string {
  const terms = Object.entries(shownWithRelated(served, row))
    .filter(([wire, value]) => value !== null && value !== '' && served.shape.byWire.get(wire)?.spec.kind !== 'binary')
    .map(([wire, value]) => {
      const lines = cellText(value).split('\n')
      return html`<dt>${humanize(wire)}</dt><dd>${lines.map((line, at) => [at > 0 && html`<br>`, line])}</dd>`
    })
  return String(html`<dl>${terms}</dl>`)
}

function entryOf(exchange: Exchange, served: Served, row: Row): string {
  const url = exchange.urlOf(served, row)
  const created = served.createdAt && row[served.createdAt]
  const text = served.shape.fields.find(({ spec }) => spec.kind === 'text' && !spec.writeonly)
  const summary = text && row[text.name]
  return [
    element('id', url),
    element('title', labelOf(served, row)),
    link('alternate', url),
    element('updated', changedAt(served, row).toISOString()),
    isDate(created) ? element('published', created.toISOString()) : '',
    summary ? element('summary', String(summary)) : '',
    `<content type="html">${escaped(contentOf(served, row))}</content>`,
  ].join('')
}

export function render(outcome: Outcome, exchange: Exchange): Rendered {
  if (outcome.kind === 'empty') return NOTHING
  if (outcome.kind === 'data') throw new UsageError('A feed can carry only records; use JSON')
  const { served } = outcome
  const { base, host } = exchange
  const author = `<author>${element('name', host.options.title ?? DEFAULT_TITLE)}</author>`
  if (outcome.kind === 'record') {
    const entry = entryOf(exchange, served, outcome.row)
    return { type: TYPE, body: `${DECLARATION}<entry ${NAMESPACE}>${entry}${author}</entry>\n` }
  }
  const { rows, next } = outcome
  const latest = rows.reduce((time, row) => Math.max(time, changedAt(served, row).getTime()), 0)
  // The same on every page of one feed, however its format was asked for.
  const id = base + barePath(exchange) + queryOf(exchange, ['cursor', 'per_page', 'format'])
  const lines = [
    `<feed ${NAMESPACE}>`,
    element('id', id),
    element('title', listLabel(exchange, served)),
    element('updated', new Date(latest).toISOString()),
    author,
    link('self', base + requestedPath(exchange)),
    link('alternate', id),
    link('first', base + requestedPath(exchange, 'cursor')),
    ...(next ? [link('next', next)] : []),
    ...rows.map((row) => `<entry>${entryOf(exchange, served, row)}</entry>`),
    '</feed>\n',
  ]
  return { type: TYPE, body: DECLARATION + lines.join('\n') }
}
