/** The headers of a handler's own `Response`. They are copied, since those of a fetched or redirecting one cannot be changed. */
export function headersOf(response: Response): Headers {
  const headers = new Headers(response.headers)
  // `fetch` has undone the encoding, and the rest are about the connection that it came on.
  if (response.url)
    for (const name of ['content-encoding', 'content-length', 'transfer-encoding', 'connection', 'keep-alive'])
      headers.delete(name)
  return headers
}
