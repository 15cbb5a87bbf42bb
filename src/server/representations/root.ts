import type { Plain } from '../../formats/plain.js'
import type { Exchange } from '../request/exchange.js'
import { DEFAULT_TITLE } from '../resources/format-options.js'
import { entrances } from './links.js'

/** Where a walk through the API starts: a link to each top-level resource, under its route's name. */
export function rootDocument({ host, base }: Exchange): Plain {
  const resources = entrances(host).map(({ path, endpoint }) => [endpoint.route.name, { href: base + path }])
  return {
    title: host.options.title ?? DEFAULT_TITLE,
    _links: {
      ...Object.fromEntries(resources),
      'service-desc': { href: `${base}/openapi.json` },
      self: { href: `${base}/` },
    },
  }
}
