import { MethodNotAllowed, ResourceNotFound } from '../../errors/index.js'
import { lazy } from '../../formats/lazy.js'
import type { Answer } from '../representations/representation.js'
import type { Exchange } from '../request/exchange.js'
import { admit } from './access.js'
import { answerWith } from './answer.js'

const ALLOW = 'GET, HEAD, OPTIONS'

const root = lazy(() => import('../representations/root.js'))
const openApi = lazy(() => import('../openapi/document.js'))

/** Answers a path that no resource has. `path` has no suffix. */
export async function discover(exchange: Exchange, path: string): Promise<Answer> {
  const { host, method } = exchange
  const { discovery } = host.options
  const isDescription = /^\/openapi(\.json)?$/i.test(path) && exchange.path.toLowerCase() === '/openapi.json'
  if (discovery === false || (path !== '' && !isDescription)) {
    // A page shows its reader's own menu.
    if (exchange.format === 'html') await admit(exchange, true)
    throw new ResourceNotFound('There is nothing at this path')
  }
  if (method === 'OPTIONS') return { status: 204, headers: { allow: ALLOW }, body: null }
  if (method !== 'GET') {
    exchange.added.allow = ALLOW
    throw new MethodNotAllowed(`This path takes ${ALLOW}`)
  }
  if (isDescription) exchange.format = 'json'
  await admit(exchange, discovery === 'public')
  const data = isDescription ? (await openApi()).describe(exchange) : (await root()).rootDocument(exchange)
  return answerWith(exchange, { kind: 'data', data })
}
