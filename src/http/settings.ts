import { platform } from '#platform'
import { PARAMETER, paramNames } from '../definition/path.js'
import type { Params } from '../definition/types.js'
import { UsageError } from '../errors/index.js'
import { type Codec, codecFor } from '../formats/codecs.js'
import type { Format, FormatName } from '../formats/format.js'
import { formFields, percentEncode, type QueryStyle } from '../formats/query-write.js'
import { Address, decodePercent, HIDDEN, hideParams, parseSiteUrl } from './address.js'
import { basic } from './auth/basic.js'
import type { CallSettings } from './call.js'
import type { Limits } from './call-options.js'
import { mergeHeaders } from './headers.js'
import { debugIsOn } from './middleware/log.js'
import type { ClientOptions } from './options.js'

/** Shorter values, such as `en` or `2`, stand in other text by chance. */
const SHORTEST_SECRET = 6

/** How bodies and queries are written. The model layer works this out from a site's options and its convention. */
export interface Encoding extends QueryStyle {
  readonly format?: FormatName | Format | undefined
  /** In place of the format's own. */
  readonly mediaType?: string | undefined
}

/** Whether a step of a URL is this step of the site's path, with the value of one of `params` in it. */
function showsParams(step: string, template: string, params: Params): boolean {
  if (paramNames(`/${template}`).every((name) => params[name] === undefined)) return false
  const literal = (text: string): string => text.replace(/\W/g, '\\$&')
  // A parameter that each call gives may have any value.
  const patternOf = (name: string): string =>
    params[name] === undefined ? '.+' : literal(percentEncode(String(params[name])))
  const parts = `/${template}`.split(PARAMETER).map((part, at) => (at % 2 === 1 ? patternOf(part) : literal(part)))
  return new RegExp(`^${parts.join('')}$`).test(`/${step}`)
}

/** The kinds of warning that have been given about each site or model. */
const warned = new WeakMap<object, Set<string>>()

/** A site's options, merged and checked. It never changes; `with` derives another. */
export class Settings<Options extends ClientOptions = ClientOptions> implements CallSettings {
  readonly options: Readonly<Options>
  readonly headers: Readonly<Record<string, string>>
  readonly params: Params
  /** The site-wide params that go in queries, not in the site's own path. */
  readonly query: Params | undefined
  readonly codec: Codec
  readonly queryStyle: Encoding
  readonly limits: Required<Limits>
  readonly debug: boolean

  private constructor(
    readonly address: Address,
    added: Options,
    private readonly encodingOf: (options: ClientOptions) => Encoding,
    base?: Settings<Options>,
  ) {
    const options = { ...base?.options, ...added }
    options.middleware &&= [...options.middleware]
    // Of `auth` and an Authorization header, the one given later counts.
    const inherited = 'auth' in added ? mergeHeaders(base?.headers ?? {}, { authorization: undefined }) : base?.headers
    this.options = options
    this.headers = mergeHeaders(inherited ?? {}, added.headers)
    this.params = { ...base?.params, ...added.params }
    const query = Object.entries(this.params).filter(([name]) => !address.paramNames.includes(name))
    this.query = query.length > 0 ? Object.fromEntries(query) : undefined
    this.queryStyle = encodingOf(options)
    const { format = 'json', mediaType } = this.queryStyle
    const codec = codecFor(format)
    this.codec = mediaType ? { ...codec, mediaType } : codec
    const { body = 64 * 2 ** 20, depth = 100, pages = 10_000 } = options.limits ?? {}
    this.limits = { body, depth, pages }
    this.debug = base?.debug ?? debugIsOn()
    for (const name in added.tls)
      if (platform.tlsOptions?.includes(name) === false)
        this.warn(`tls.${name}`, `There is no option tls.${name}, so it has no effect; check its spelling`)
    if (options.fetch || !platform.tlsOptions) {
      const { tls, proxy, http2, fetch } = options
      const unmet = tls ? 'tls' : proxy || (proxy === false && !fetch) ? 'proxy' : http2 && 'http2'
      if (unmet)
        throw new UsageError(`The option ${unmet} needs Node's own transport; elsewhere, pass a fetch that honours it`)
    }
  }

  static from<Options extends ClientOptions>(
    url: string | URL,
    options: Options,
    encodingOf: (options: Options) => Encoding,
  ): Settings<Options> {
    const parsed = parseSiteUrl(url)
    const { username, password, searchParams } = parsed
    const params = Object.fromEntries(searchParams)
    if (Object.keys(params).length < searchParams.size)
      throw new UsageError("The site's URL repeats a parameter; give it as a list in params")
    return new Settings(
      new Address(parsed),
      {
        ...options,
        auth:
          options.auth ?? (username || password ? basic(decodePercent(username), decodePercent(password)) : undefined),
        params: { ...params, ...options.params },
      },
      encodingOf as (options: ClientOptions) => Encoding,
    )
  }

  with(options: Options): Settings<Options> {
    return new Settings(this.address, options, this.encodingOf, this)
  }

  /** Gives a warning, once for each kind and subject. The subject is by default the site. */
  warn(kind: string, message: string, subject: object = this.address): void {
    const kinds = warned.get(subject) ?? new Set()
    if (kinds.has(kind)) return
    warned.set(subject, kinds.add(kind))
    const { onWarning } = this.options
    if (onWarning) onWarning(this.hideSecrets(message))
    else console.warn(`Resourcery: ${this.hideSecrets(message)}`)
  }

  /** A URL as errors and logs show it: with no value of a site-wide param. */
  showUrl(url: string): string {
    const { origin, path } = this.address
    const template = (origin + path).split('/')
    const showStep = (step: string, at: number): string => {
      const own = template[at] ?? ''
      return showsParams(step, own, this.params) ? own : step
    }
    const [start = ''] = url.split('?', 1)
    const query = (this.query ? hideParams(url, this.query) : url).slice(start.length)
    // A login page's query often holds the whole URL that led to it.
    return start.split('/').map(showStep).join('/') + (query && this.hideSecrets(query))
  }

  /** Text from a server, which may repeat what it was sent, less credentials and site-wide values. */
  hideSecrets(text: string, credentials: readonly string[] = []): string {
    const values = [
      ...credentials,
      ...Object.values(this.headers),
      ...formFields(this.params).map(([, v]) => String(v)),
    ]
    return values
      .flatMap((value) => [value, value.replace(/^\w+ /, '')])
      .filter((value) => value.length >= SHORTEST_SECRET)
      .flatMap((value) => [value, percentEncode(value), percentEncode(percentEncode(value))])
      .sort((a, b) => b.length - a.length)
      .reduce((hidden, value) => hidden.replaceAll(value, HIDDEN), text)
  }
}
