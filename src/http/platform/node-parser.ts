/** The part of undici's HTTP/1.1 parser that is corrected here. */
interface Parser {
  contentLength: string
  onHeadersComplete(status: number, upgrade: boolean, keepAlive: boolean): number
}

/**
 * undici 7 closes the connection on two replies that RFC 9110 allows: a `100 Continue` that was not asked for (15.2),
 * and a 304 that states the length of the body it leaves out (8.6). It has no option for either, so the parser of each
 * of our own sockets is corrected. Should undici rename its parser, this does nothing, and the tests say so.
 */
export function mendParser(socket: object): void {
  const key = Object.getOwnPropertySymbols(socket).find(({ description }) => description === 'parser')
  const parser = key && (socket as Record<symbol, Partial<Parser> | null>)[key]
  const original = parser?.onHeadersComplete
  if (!parser || !original || Object.hasOwn(parser, 'onHeadersComplete')) return
  parser.onHeadersComplete = (status, upgrade, keepAlive) => {
    // A 204 that states a length may really send that body, which the next call must not read as its reply.
    const mayReuse = keepAlive && !(status === 204 && Number(parser.contentLength) > 0)
    if (status < 200 || status === 204 || status === 304) parser.contentLength = ''
    // undici passes over every other interim status.
    return original.call(parser, status === 100 ? 102 : status, upgrade, mayReuse)
  }
}
