import { ForbiddenAccess } from '../../errors/index.js'
import { bodyFormat } from '../request/body.js'
import type { Exchange } from '../request/exchange.js'

/**
 * A browser posts a form, plain text or nothing to any site, cookies and Basic credentials included, without asking
 * that site first. Such a post must come from the service's own pages. Programs send neither header, and pass.
 */
export function refuseCrossSitePost(exchange: Exchange): void {
  const { headers, host } = exchange
  const site = headers.get('sec-fetch-site')
  const origin = headers.get('origin')
  if (site === null && origin === null) return
  const format = bodyFormat(headers.get('content-type') ?? '')
  // For these the browser has asked first, by CORS.
  const wasAskedFirst = (format === 'json' || format === 'xml') && !headers.get('content-type')?.includes(',')
  if (wasAskedFirst || /^bearer /i.test(headers.get('authorization') ?? '')) return
  if (host.options.trustedOrigins?.some((trusted) => new URL(trusted).origin === origin)) return
  // The host alone is compared, since a proxy that ends TLS hides the scheme.
  const isOwn =
    site === null
      ? URL.canParse(origin ?? '') && new URL(origin ?? '').host === new URL(exchange.base).host
      : site === 'same-origin' || site === 'none'
  if (!isOwn) throw new ForbiddenAccess('A form from another site cannot post here')
}
