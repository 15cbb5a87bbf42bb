/** The headers of a handler's own `Response`. They are copied, since those of a fetched or redirecting one cannot be changed. */
export function headersOf(response: Response): Headers {
  const headers = new Headers(response.headers)
  // `fetch` has undone the encoding, and the rest are about the connection that it came on.
  if (response.url)
    for (const name of ['content-encoding', 'content-length', 'transfer-encoding', 'connection', 'keep-alive'])
      headers.delete(name)
  return headers
}

/** Headers as plain data. Cookies cannot be joined by commas, so they are joined by line breaks, which no value holds. */
export function flatHeaders(headers: Headers): Record<string, string> {
  const flat = Object.fromEntries(headers)
  if (flat['set-cookie'] !== undefined) flat['set-cookie'] = headers.getSetCookie().join('\n')
  return flat
}

/** Plain headers for a `Response`, with each cookie on its own again. */
export function headersInit(flat: Record<string, string>): HeadersInit {
  if (!flat['set-cookie']?.includes('\n')) return flat
  return new Headers(
    Object.entries(flat).flatMap(([name, value]) => value.split('\n').map((one): [string, string] => [name, one])),
  )
}
