import type { Link } from '../representations/links.js'
import type { Exchange } from '../request/exchange.js'
import { hasPages } from '../request/has-pages.js'

/** Pages link by path alone, so that they work at whatever host and scheme a proxy shows them. */
export function hrefOf({ base }: Exchange, path: string): string {
  // Two slashes at the start would name another host.
  return (base.replace(/^\w+:\/\/[^/]*/, '') + path).replace(/^[/\\]+/, '/')
}

/** A link's address, if it leads to a page. */
export const pageHref = (exchange: Exchange, link: Link | undefined): string | undefined =>
  link && hasPages(exchange.host, link.endpoint.served) ? hrefOf(exchange, link.path) : undefined
