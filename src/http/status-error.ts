import { type ConnectionError, Errors, errorForStatus, Redirection, ResourceInvalid } from '../errors/index.js'
import { codecs } from '../formats/codecs.js'
import { isPlain } from '../formats/plain.js'
import { isBytes } from '../formats/realm.js'
import { resolveUrl, urlHeader } from './address.js'
import { type Call, describe, masked } from './call.js'
import { withSetCookie } from './headers.js'
import { decodeBody, startOf } from './reply-body.js'
import type { HttpReply, HttpRequest } from './types.js'

export function redirection(call: Call, method: string, reply: HttpReply, why: string): Redirection {
  const given = urlHeader(reply.headers, 'location')
  const location = given && call.settings.showUrl(resolveUrl(given, reply.url) ?? given)
  const hint = call.redirectHint?.(reply.status)
  const what = `${location ? `it leads to ${location}, and ` : ''}${why}${hint ? `; ${hint}` : ''}`
  const [message, details] = describe(call, { method, url: reply.url }, reply, what)
  return new Redirection(message, { ...details, location })
}

/** What the maker of a call knows about its failure, and HTTP does not. */
export interface Diagnosis {
  /** The messages, where the reply is a validation failure. */
  errors?: Errors | undefined
  /** Advice to end the error's message with. */
  hint?: string | undefined
}

export type Diagnose = (status: number, body: unknown) => Promise<Diagnosis>

/** The data in a failure's body that is labelled as something else, as PHP labels JSON `text/html` by default. */
async function mislabelledData(bytes: Uint8Array, { settings }: Call, type: string): Promise<unknown> {
  const start = startOf(bytes).trimStart()
  const codec = /^[[{]/.test(start) ? codecs.json : start.startsWith('<?xml') && !/<html/i.test(start) && codecs.xml
  try {
    return codec ? await codec.decode(bytes, type, settings.limits.depth) : undefined
  } catch {
    return undefined
  }
}

/** Says so where a refusal may be due to the credentials that were kept from another origin. */
function withheldHint({ settings, away }: Call, { headers }: HttpRequest, status: number): string | undefined {
  if (!away || (status !== 401 && status !== 403)) return undefined
  const { auth, tls, middleware } = settings.options
  const hasAny = auth || tls || middleware?.length || settings.query || Object.keys(headers).some((name) => !away[name])
  return hasAny
    ? `credentials were withheld, since the call left the site's origin, ${settings.address.origin}`
    : undefined
}

/** `errors` keeps the server's words. Where they quote a secret, a printed error shows a masked copy. */
function invalid(call: Call, errors: Errors, [message, details]: ReturnType<typeof describe>): ResourceInvalid {
  const error = new ResourceInvalid(errors, { ...details, message })
  const shown = new Errors()
  for (const [name, text] of errors) shown.add(name, masked(call, text))
  if (JSON.stringify(shown) === JSON.stringify(errors)) return error
  return Object.defineProperties(error, {
    errors: { enumerable: false },
    toJSON: { value: () => ({ ...error, errors: shown }) },
  })
}

/** The sentence in an error body that says what went wrong: at its top, or in `problem`, `error` or the first of `errors`. */
function reasonIn(data: unknown): string {
  if (!isPlain(data)) return ''
  const holders = [data.problem, data, data.error, Array.isArray(data.errors) && data.errors[0]].filter(isPlain)
  const texts = holders.flatMap(({ detail, message, error }) => [detail, message, error])
  return texts.find((text) => typeof text === 'string') ?? ''
}

/** The error for a reply that is not a success. */
export async function statusError(
  call: Call,
  request: HttpRequest,
  reply: HttpReply,
  diagnose: Diagnose | undefined,
): Promise<ConnectionError> {
  const { method } = request
  const { status, url } = reply
  const headers = withSetCookie(reply.headers)
  if (status >= 300 && status < 400) return redirection(call, method, reply, 'it is not one to follow')
  const bytes = isBytes(reply.body) ? reply.body : new Uint8Array()
  let body: unknown
  try {
    body = await decodeBody(bytes, headers, call.settings, false)
  } catch {
    body = startOf(bytes)
  }
  const isRaw = typeof body === 'string' || isBytes(body)
  const data = (isRaw && (await mislabelledData(bytes, call, headers.get('content-type') ?? ''))) || body
  const { errors, hint } = (await diagnose?.(status, data)) ?? {}
  const explain = (what: string, kept: unknown): ReturnType<typeof describe> => {
    const parts = [what, withheldHint(call, request, status), hint]
    return describe(call, { method, url }, { status, headers }, parts.filter(Boolean).join('; '), { body: kept })
  }
  if (errors) return invalid(call, errors, explain(errors.fullMessages.slice(0, 10).join(', '), data))
  // A refusal of credentials may quote them, so its text stays in `body`.
  const reason = [401, 403, 407].includes(status) ? '' : reasonIn(data)
  return errorForStatus(status, ...explain(masked(call, reason).slice(0, 300), body))
}
