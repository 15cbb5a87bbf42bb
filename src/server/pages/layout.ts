import { html, raw } from 'hono/html'
import type { Params } from '../../definition/types.js'
import { humanize } from '../../errors/index.js'
import { entrances } from '../representations/links.js'
import type { Rendered } from '../representations/representation.js'
import type { Exchange } from '../request/exchange.js'
import { hasPages } from '../request/has-pages.js'
import { DEFAULT_TITLE } from '../resources/format-options.js'
import { namedPath } from '../resources/paths.js'
import { relationsOf } from '../resources/relations.js'
import type { Served } from '../resources/served.js'
import type { Html, LayoutContext } from '../resources/views.js'
import { hrefOf, pageHref } from './addresses.js'
import { STYLES } from './styles.js'

const TYPE = 'text/html; charset=utf-8'
/** A layout may bring its own styles, and files of the same origin. No script that stands in a page runs. */
const HEADERS = {
  'content-security-policy':
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
  'x-frame-options': 'DENY',
}

/** A page before it has its layout. */
export interface Draft {
  readonly title: string
  readonly content: Html
  /** The same resource in other formats. */
  readonly alternates?: readonly { readonly name: string; readonly type: string; readonly href: string }[]
}

export interface MenuItem {
  readonly text: string
  readonly href: string
  readonly served: Served
}

const isAdmitted = ({ host, user }: Exchange): boolean => host.authenticators.length === 0 || user !== undefined

/** The top-level resources. A stranger is told only of those that are public. */
export function menuOf(exchange: Exchange): MenuItem[] {
  const seesAll = isAdmitted(exchange) || exchange.host.options.discovery === 'public'
  return entrances(exchange.host).flatMap((link) => {
    const { served, route } = link.endpoint
    const href = pageHref(exchange, link)
    return href && (seesAll || served.options.public)
      ? { text: humanize(route.name.replace(/_index$/, '')), href, served }
      : []
  })
}

/** The root's address, if it is a page. */
export const homeHref = (exchange: Exchange): string | undefined =>
  exchange.host.options.discovery !== false && hasPages(exchange.host) ? hrefOf(exchange, '/') : undefined

/** What views and layouts both get. */
export const visitOf = (exchange: Exchange): Pick<LayoutContext, 'request' | 'user' | 'path'> => ({
  request: exchange.request,
  user: exchange.user,
  path: (name: string, params?: Params) => hrefOf(exchange, namedPath(exchange.host.router, name, params)),
})

const topOf = (served: Served | undefined): Served | undefined =>
  served?.layout.parent ? topOf(served.layout.parent) : served

function standardLayout(
  exchange: Exchange,
  { title, content, alternates = [] }: Draft,
  { head, nav, footer }: Parameters<LayoutContext['standard']>[0] = {},
): Html {
  const name = exchange.host.options.title ?? DEFAULT_TITLE
  const home = homeHref(exchange)
  const current = topOf(exchange.served)
  const menu = menuOf(exchange).map(
    ({ text, href, served }) => html`<a href="${href}"${served === current && html` aria-current="true"`}>${text}</a>`,
  )
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title === name ? name : `${title} · ${name}`}</title>
${alternates.map(({ name, type, href }) => html`<link rel="alternate" title="${name}" type="${type}" href="${href}">`)}
<style>${raw(STYLES)}</style>
${head}
</head>
<body>
<header><div class="bar">
${home ? html`<a class="brand" href="${home}">${name}</a>` : html`<span class="brand">${name}</span>`}
${menu.length > 0 && html`<nav class="menu" aria-label="Resources">${menu}</nav>`}
${nav && html`<div class="extra">${nav}</div>`}
</div></header>
<main>${content}</main>
<footer>${alternates.map(({ name, href }) => html`<a href="${href}">${name}</a>`)}${footer}</footer>
</body>
</html>
`
}

/** A whole page, in the service's layout. */
export async function laidOut(exchange: Exchange, draft: Draft): Promise<Rendered> {
  const { layout } = exchange.host.options
  const standard: LayoutContext['standard'] = (additions) => standardLayout(exchange, draft, additions)
  const page = layout
    ? layout({ ...visitOf(exchange), title: draft.title, content: draft.content, standard })
    : standard()
  const { served, host, isRead } = exchange
  // A page shows related records as this user may see them, whatever `cacheControl` says of the resource itself.
  const isPersonal =
    isRead &&
    served &&
    host.authenticators.length > 0 &&
    relationsOf(served).references.length + relationsOf(served).dependents.length > 0
  return {
    type: TYPE,
    body: String(await html`${page}`),
    headers: isPersonal ? { ...HEADERS, 'cache-control': 'private, no-cache' } : HEADERS,
  }
}
