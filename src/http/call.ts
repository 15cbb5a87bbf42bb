import type { Params } from '../definition/types.js'
import type { ConnectionError, ErrorDetails, ReplyHeaders } from '../errors/index.js'
import type { Codec } from '../formats/codecs.js'
import type { QueryStyle } from '../formats/query-write.js'
import { isStream } from '../formats/realm.js'
import type { Address } from './address.js'
import type { CallOptions, Limits, PipelineOptions } from './call-options.js'
import type { HttpRequest, Middleware, Reply } from './types.js'

/** The part of a site's `Settings` that the steps of the pipeline read. */
export interface CallSettings {
  readonly address: Address
  readonly options: Readonly<
    PipelineOptions & {
      auth?: { scheme: string } | undefined
      cache?: unknown
      middleware?: readonly Middleware[] | undefined
    }
  >
  readonly query: Params | undefined
  readonly codec: Codec
  readonly queryStyle: QueryStyle
  readonly limits: Required<Limits>
  readonly debug: boolean
  showUrl(url: string): string
  warn(kind: string, message: string, subject?: object): void
  hideSecrets(text: string, credentials?: readonly string[]): string
}

/** What the steps of the pipeline share about one call. */
export interface Call {
  readonly settings: CallSettings
  readonly timeout: number
  readonly retry: CallOptions['retry']
  readonly onProgress: CallOptions['onProgress']
  /** A successful reply's body is wanted as a stream. */
  readonly stream: boolean
  /** The call must not be repeated, even if its method is one that usually may be. */
  readonly unsafe: boolean
  /** The call may be repeated as a PUT may, whatever its method. */
  readonly idempotent: boolean
  /** The call changes nothing, whatever its method. */
  readonly onlyReads: boolean
  /** Called when the status and headers of a success arrive, whatever then happens to the body. */
  readonly onAccepted: ((request: HttpRequest, head: Omit<Reply, 'data'>) => void) | undefined
  /** Advice to end the message of a redirect that is not followed. */
  readonly redirectHint?: ((status: number) => string | undefined) | undefined
  /** Set once the call is bound for another origin: the only headers that go there. */
  away: Record<string, string> | undefined
  /** The credentials in use. They tell cache entries apart, and are kept out of messages. */
  secrets: readonly string[]
  /** The Cookie header of the latest attempt, where there is a jar. Its values are kept out of messages too. */
  cookie: string | undefined
  cache: 'hit' | 'revalidated' | undefined
}

/** A built-in step: a middleware of the same shape as a user's, made for one call. */
export type Step = (call: Call) => Middleware

export type ErrorClass = new (message: string, details: ErrorDetails) => ConnectionError

/** A reply's status and headers, where they have arrived. */
export interface ReplyHead {
  readonly status?: number | undefined
  readonly headers?: ReplyHeaders | undefined
}

export const isRead = (method: string): boolean => method === 'GET' || method === 'HEAD' || method === 'OPTIONS'

export const isSuccess = (status: number | undefined): boolean => status !== undefined && status >= 200 && status < 300

/** Whether the body can be sent a second time. */
export const canResend = ({ body }: HttpRequest): boolean => !isStream(body)

/** Errors of attempts that never reached the server, so that even a POST may be sent again. */
export const unsent: WeakSet<object> = new WeakSet()

/** Text from a server, less the call's credentials and cookies and the site-wide values. */
export function masked(
  { settings, secrets = [], cookie }: Pick<Call, 'settings'> & Partial<Call>,
  text: string,
): string {
  return settings.hideSecrets(text, [...secrets, ...(cookie?.match(/(?<==)[^;]+/g) ?? [])])
}

/** The message and details for an error. It names method, URL and status, and shows no secret. */
export function describe(
  call: Pick<Call, 'settings'> & Partial<Call>,
  { method, url }: { method: string; url: string },
  { status, headers }: ReplyHead,
  what: string,
  details?: ErrorDetails,
): [message: string, details: ErrorDetails] {
  const shown = call.settings.showUrl(url)
  const outcome = status === undefined ? 'failed' : `answered ${status}`
  return [
    `${method} ${shown} ${outcome}${what && `: ${masked(call, what)}`}`,
    { method, url: shown, status, headers, ...details },
  ]
}
