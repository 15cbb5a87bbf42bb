import { type ConnectionError, Errors, errorForStatus, Redirection, ResourceInvalid } from '../errors/index.js'
import { isPlain } from '../formats/plain.js'
import { resolveUrl, urlHeader } from './address.js'
import { type Call, describe } from './call.js'
import { decodeBody, startOf } from './reply-body.js'
import type { HttpReply } from './types.js'

export function redirection(call: Call, method: string, reply: HttpReply, why: string): Redirection {
  const given = urlHeader(reply.headers, 'location')
  const location = given && call.settings.showUrl(resolveUrl(given, reply.url) ?? given)
  const what = `${location ? `it leads to ${location}, and ` : ''}${why}`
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

export type Diagnose = (status: number, body: unknown) => Diagnosis

/** The error for a reply that is not a success. */
export async function statusError(
  call: Call,
  method: string,
  reply: HttpReply,
  diagnose: Diagnose | undefined,
): Promise<ConnectionError> {
  const { status, headers, url } = reply
  if (status >= 300 && status < 400) return redirection(call, method, reply, 'it is not one to follow')
  const bytes = reply.body instanceof Uint8Array ? reply.body : new Uint8Array()
  let body: unknown
  try {
    body = await decodeBody(bytes, headers, call.settings, false)
  } catch {
    body = startOf(bytes)
  }
  const { errors, hint } = diagnose?.(status, body) ?? {}
  const explain = (what: string): ReturnType<typeof describe> =>
    describe(call, { method, url }, reply, [what, hint].filter(Boolean).join('; '), { body })
  if (errors) {
    const masked = new Errors()
    for (const [name, text] of errors) masked.add(name, call.settings.hideSecrets(text, call.secrets))
    const [message, details] = explain(errors.fullMessages.slice(0, 10).join(', '))
    return new ResourceInvalid(masked, { ...details, message })
  }
  // A refusal of credentials may quote them, so its text stays in `body`.
  const top = isPlain(body) && ![401, 403, 407].includes(status) ? body : {}
  const { detail, message, error } = isPlain(top.problem) ? top.problem : top
  const reason = [detail, message, error].find((text) => typeof text === 'string') ?? ''
  const shown = call.settings.hideSecrets(reason, call.secrets).slice(0, 300)
  return errorForStatus(status, ...explain(shown))
}
