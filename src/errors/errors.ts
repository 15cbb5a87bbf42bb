/** The headers of a reply. Names match in any letter case. */
export interface ReplyHeaders extends Iterable<[string, string]> {
  /** A header's value, by its name in any letter case. */
  get(name: string): string | null
  /** Whether the reply has this header. */
  has(name: string): boolean
}

/** The headers of a reply as a call gives them. */
export interface ReceivedHeaders extends ReplyHeaders {
  /** Each `Set-Cookie` line apart. A browser hides them, so there the list is empty. */
  getSetCookie(): string[]
}

/** What is known of the exchange that failed. */
export interface ErrorDetails {
  method?: string
  url?: string
  status?: number
  headers?: ReplyHeaders
  body?: unknown
  cause?: unknown
}

/** The root of every error that Resourcery throws. */
export class ResourceryError extends Error {
  // Spelt out on each class, because a minifier renames classes.
  protected static readonly label: string = 'ResourceryError'

  /** A stable name for the kind of error, such as `'RESOURCE_NOT_FOUND'`. */
  readonly code: string

  constructor(message?: string, options?: { cause?: unknown }) {
    const { label } = new.target
    const words = label.replace(/\B[A-Z]/g, ' $&')
    super(message ?? words, options?.cause === undefined ? undefined : { cause: options.cause })
    Object.defineProperty(this, 'name', { value: label, writable: true, configurable: true })
    this.code = words.replaceAll(' ', '_').toUpperCase()
  }
}

/** The library was called in a way that cannot work. The message says what to change; nothing was sent. */
export class UsageError extends ResourceryError {
  protected static override readonly label: string = 'UsageError'
}

/** A `:parameter` of the prefix or of the site's URL has no value. */
export class MissingPrefixParam extends UsageError {
  protected static override readonly label: string = 'MissingPrefixParam'
}

/** An exchange failed. `method` and `url` are absent only on an error that a service's handler made itself. */
export class ConnectionError extends ResourceryError {
  protected static override readonly label: string = 'ConnectionError'
  /** The HTTP status that this class stands for, if it stands for one. */
  static readonly status: number | undefined

  /** The verb of the call that failed. */
  declare readonly method?: string
  /** Its URL, with no secret in it. */
  declare readonly url?: string
  /** Present once a reply came. */
  declare readonly status?: number
  /** Present once a reply came. Not printed with the error, since a reply may set cookies. */
  declare readonly headers?: ReceivedHeaders
  /** The reply's decoded body, or the start of its text where it cannot be decoded. Not printed with the error. */
  declare readonly body?: unknown

  constructor(message?: string, details: ErrorDetails = {}) {
    super(message, details)
    const { method, url, status = new.target.status, headers, body } = details
    if (method !== undefined) this.method = method
    if (url !== undefined) this.url = url
    if (status !== undefined) this.status = status
    Object.defineProperties(this, {
      headers: { value: headers, configurable: true },
      body: { value: body, configurable: true },
    })
  }
}

/** An attempt took longer than `timeout`. */
export class TimeoutError extends ConnectionError {
  protected static override readonly label: string = 'TimeoutError'
}

/** The TLS handshake or the check of a certificate failed. */
export class TlsError extends ConnectionError {
  protected static override readonly label: string = 'TlsError'
}

/** No connection was made, or it broke. */
export class NetworkError extends ConnectionError {
  protected static override readonly label: string = 'NetworkError'
}

/** A body could not be read, or a value in it does not fit its declared type. */
export class DecodeError extends ConnectionError {
  protected static override readonly label: string = 'DecodeError'
}

/** One of the `limits` was passed. */
export class LimitExceeded extends ConnectionError {
  protected static override readonly label: string = 'LimitExceeded'
}

/** A redirect that was not followed. */
export class Redirection extends ConnectionError {
  protected static override readonly label: string = 'Redirection'
  /** Where it leads; a browser hides this. */
  readonly location: string | undefined

  constructor(message?: string, details: ErrorDetails & { location?: string } = {}) {
    super(message, details)
    this.location = details.location
  }
}

/** A status from 400 to 499. */
export class ClientError extends ConnectionError {
  protected static override readonly label: string = 'ClientError'
}

/** A status from 500 to 599. */
export class ServerError extends ConnectionError {
  protected static override readonly label: string = 'ServerError'
}
