import type { Params } from '../definition/types.js'
import type { LogEvent, Progress } from './types.js'

/** Headers by name, in any letter case. `undefined` takes away one that the site set. */
export type HeaderValues = Readonly<Record<string, string | number | undefined>> | Headers

export interface RetryOptions {
  /** How many times a call is repeated at most. Default 2. */
  limit?: number
  /** The first wait in ms; it doubles each time, with jitter. Default 200. */
  delay?: number
  /** The longest wait in ms. A `Retry-After` past it ends the call with its error. Default 30,000. */
  maxDelay?: number
  /** The statuses that are retried, in place of 408, 429, 502, 503 and 504. */
  statuses?: readonly number[]
}

/** How fast a site is called. Every attempt counts: retries and redirects too. */
export interface ThrottleOptions {
  /** The most attempts that start in any span of `windowMs`. */
  limit?: number
  /** Default 1,000. */
  windowMs?: number
  /** The most attempts that are under way at one time. */
  concurrency?: number
}

/** Where cookies are kept. A `CookieJar` of tough-cookie fits. */
export interface CookieJar {
  getCookieString(url: string): string | Promise<string>
  setCookie(cookie: string, url: string, options: { ignoreError: boolean }): unknown
}

export interface Limits {
  /** Bytes in a reply, after decompression. Default 64 MiB. Streams have no limit. */
  body?: number
  /** Levels of nesting in a reply. Default 100. */
  depth?: number
  /** Pages that one query follows. Default 10,000. */
  pages?: number
}

/** The part of a server's certificate that `tls.verify` is shown. */
export interface Certificate {
  subject: Readonly<Record<string, unknown>>
  issuer: Readonly<Record<string, unknown>>
  fingerprint256: string
  raw: Uint8Array
}

type Pem = string | Uint8Array

/** Node's TLS options. Calls share connections when they share this object. */
export interface TlsOptions {
  /** The authorities to trust, in place of the system's. */
  ca?: Pem | readonly Pem[]
  cert?: Pem
  key?: Pem
  pfx?: Uint8Array
  passphrase?: string
  servername?: string
  minVersion?: 'TLSv1' | 'TLSv1.1' | 'TLSv1.2' | 'TLSv1.3'
  ciphers?: string
  /** `false` accepts any certificate, and with it anyone in the middle. */
  rejectUnauthorized?: boolean
  /** A further check, after the usual ones: anything but `true` refuses the server. */
  verify?: (host: string, certificate: Certificate) => boolean
}

/** What every method that sends takes as its last argument. */
export interface CallOptions {
  /** Added to the site's headers. `undefined` takes one away. */
  headers?: HeaderValues | undefined
  /** Prefix and query parameters. */
  params?: Params | undefined
  /** For one attempt, in ms, body included; for a stream, the longest silence. Default 60,000. */
  timeout?: number | undefined
  /** Ends the call, which then rejects with the signal's reason. */
  signal?: AbortSignal | undefined
  /** `false`, a count, or options. Default 2. */
  retry?: false | number | RetryOptions | undefined
  /** Called as a body goes out and as one comes in. */
  onProgress?: ((progress: Progress) => void) | undefined
}

/** The options of a site that the transport and the steps of the pipeline read. */
export interface PipelineOptions extends CallOptions {
  /** `'error'` throws a `Redirection` in place of following one. Default `'follow'`. */
  redirect?: 'follow' | 'error' | undefined
  /** A URL, or `false` for none. Default: by `HTTP_PROXY`, `HTTPS_PROXY` and `NO_PROXY`. */
  proxy?: string | URL | false | undefined
  tls?: TlsOptions | undefined
  /** Offers HTTP/2 to https servers. */
  http2?: boolean | undefined
  /** Holds calls back to a rate, or to a number at one time. All that derives from the site shares the count. */
  throttle?: ThrottleOptions | false | undefined
  /** Keeps the cookies that replies set, and sends them with every attempt and redirect. Not in a browser. */
  cookies?: CookieJar | undefined
  /** As for `fetch`: `'include'` lets a browser send its cookies to a site on another origin. */
  credentials?: 'omit' | 'same-origin' | 'include' | undefined
  /** Gets one event for each attempt. */
  log?: ((event: LogEvent) => void) | undefined
  /** Replaces the transport, for example by a service's `fetch`. */
  fetch?: ((request: Request) => Response | Promise<Response>) | undefined
}
