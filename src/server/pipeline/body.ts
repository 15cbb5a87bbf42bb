import { BadRequest } from '../../errors/index.js'
import { isPlain } from '../../formats/plain.js'
import { bodyFormat } from '../request/body.js'
import type { Exchange } from '../request/exchange.js'
/** A form can only POST, and names any other verb in `_method`. */
export async function applyMethodOverride(exchange: Exchange): Promise<void> {
  if (bodyFormat(exchange.headers.get('content-type') ?? '') !== 'form') return
  await exchange.readBody()
  const { data } = exchange.body
  const named = isPlain(data) ? data._method : undefined
  if (named === undefined) return
  if (typeof named !== 'string' || !/^(post|put|patch|delete)$/i.test(named))
    throw new BadRequest('_method must be put, patch or delete')
  exchange.method = named.toUpperCase()
}
