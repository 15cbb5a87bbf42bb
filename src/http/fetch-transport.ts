import { Redirection, ResourceryError, UsageError } from '../errors/index.js'
import { isStream } from '../formats/realm.js'
import { requireGlobals } from '../formats/required-globals.js'
import { Attempt } from './attempt.js'
import { type Call, isRead, unsent } from './call.js'
import { classify } from './network-error.js'
import type { HttpReply, HttpRequest } from './types.js'

type Fetch = (request: Request) => Response | Promise<Response>

export const inBrowser = (): boolean => 'document' in globalThis || 'importScripts' in globalThis

/**
 * A browser hides where a redirect leads, so nothing can be taken off the request on the way. It is left to follow
 * only those that carry nothing private.
 */
function browserMayFollow({ method, headers }: HttpRequest, { settings }: Call): boolean {
  return (
    inBrowser() &&
    !settings.options.cookies &&
    isRead(method) &&
    settings.options.redirect !== 'error' &&
    Object.keys(headers).every((name) => name === 'accept')
  )
}

function credentialsFor({ settings: { options }, away }: Call): RequestCredentials | undefined {
  const { credentials, auth } = options
  if (credentials && !(away && credentials === 'include')) return credentials
  // Otherwise a browser meets the server's challenge with its own login box, and the call waits for it.
  return auth?.scheme === 'basic' || auth?.scheme === 'digest' ? 'omit' : undefined
}

class FetchAttempt extends Attempt {
  private readonly aborter = new AbortController()
  private sent: Request | undefined
  private reader: ReadableStreamDefaultReader<Uint8Array> | undefined

  protected disconnect(): void {
    this.aborter.abort()
    this.reader?.cancel().catch(() => {})
  }

  protected explain(error: unknown): unknown {
    if (error instanceof ResourceryError) return error
    const { Kind, what, unconnected } = classify(error)
    // Bun and Deno put the whole URL in their errors, so the cause is kept only where the URL holds no secret.
    const explained = this.error(Kind, what, this.call.settings.query ? undefined : error)
    if (unconnected) unsent.add(explained)
    return explained
  }

  private build(): Request {
    requireGlobals('fetch', 'Request', 'TextDecoder', 'TextEncoder')
    const { method, url, headers, body } = this.request
    const { cache, cookies } = this.call.settings.options
    if (cookies && !new Request(url, { headers: { cookie: 'a' } }).headers.has('cookie'))
      throw new UsageError(
        "A browser keeps cookies itself, so in place of the option cookies use credentials: 'include'",
      )
    const init = {
      method,
      headers,
      body: (isStream(body) ? this.upload(body) : body) as BodyInit | undefined,
      duplex: 'half',
      redirect: browserMayFollow(this.request, this.call) ? 'follow' : 'manual',
      signal: this.aborter.signal,
      credentials: credentialsFor(this.call),
      // The browser's own cache knows neither our writes nor whose entry it holds, so behind ours it only revalidates.
      ...(cache && inBrowser() ? { cache: 'no-cache' as const } : {}),
    } as const
    let built: Request
    try {
      built = new Request(url, init)
    } catch {
      throw new UsageError('fetch refuses the request: its method, URL or a header holds text that HTTP cannot carry')
    }
    // A browser with no request streams would send the words "[object ReadableStream]".
    if (isStream(body) && !built.body) throw new UsageError('fetch cannot send a stream here; pass a Blob')
    return built
  }

  async run(fetch: Fetch): Promise<void> {
    try {
      // Held to the end: Node drops the link to the abort signal when a Request is collected.
      this.sent = this.build()
      const response = await fetch(this.sent)
      this.reader = response.body?.getReader()
      if (this.over) return this.disconnect()
      if (response.type === 'opaqueredirect')
        throw this.error(Redirection, 'it was redirected, and the browser hides where to')
      if (response.redirected) this.url = response.url
      const { body } = this.request
      if (this.call.onProgress && body && !isStream(body)) {
        const { size } = new Blob([body as BlobPart])
        this.report('upload', size, size)
      }
      this.begin(response.status, response.headers)
      await this.consume(async () => (await this.reader?.read()) ?? {})
    } catch (error) {
      this.fail(this.explain(error))
    }
  }
}

export function sendByFetch(request: HttpRequest, call: Call, fetch: Fetch): Promise<HttpReply> {
  return new Promise((resolve, reject) => void new FetchAttempt(request, call, resolve, reject).run(fetch))
}
