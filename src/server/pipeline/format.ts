import { bodyFormat } from '../request/body.js'
import type { Exchange } from '../request/exchange.js'
import { negotiate } from './negotiate.js'
import { REPRESENTATIONS } from './representations.js'
/** Picks the format of the answer, and throws a 406 where none that the client takes is offered. */
export function chooseFormat(exchange: Exchange): void {
  const { headers, isRead, search } = exchange
  // What nearly every program asks for, which is offered everywhere.
  const isJson = exchange.suffix ? exchange.suffix === 'json' : headers.get('accept') === 'application/json'
  if (isJson && !search.includes('format')) {
    exchange.format = 'json'
    return
  }
  const offered = REPRESENTATIONS.filter((representation) => representation.offers?.(exchange) ?? true)
  const sent = isRead ? undefined : bodyFormat(headers.get('content-type') ?? '')
  // Chosen first without the query, so that a query which cannot be read is refused in the client's format too.
  const choose = (named: string | undefined): void => {
    exchange.format = negotiate(offered, named, headers.get('accept'), sent).name
  }
  let named: unknown
  try {
    named = search.includes('format') ? exchange.query.format : undefined
  } finally {
    choose(typeof named === 'string' && named !== '' ? named : exchange.suffix)
  }
}
