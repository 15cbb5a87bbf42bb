import { createReadStream, existsSync } from 'node:fs'
import { jsonApi } from '../../conventions/json-api/index.js'
import { NotAcceptable, UnauthorizedAccess } from '../../errors/index.js'
import { codecs } from '../../formats/codecs.js'
import type { FormatName } from '../../formats/format.js'
import type { HttpReply, Middleware } from '../../http/types.js'
import type { SiteOptions } from '../../model/record/options.js'
import { type Site, site } from '../../model/site.js'
import { namesCredential } from '../../testing/mock-match.js'
import { type Access, accessOf, parseUrl, siteOptionsOf } from '../access.js'
import { BadUsage, cannotRead, messageOf } from '../failure.js'
import type { GenerateFlags } from './flags.js'
import { formatOfExtension } from './sample/body.js'

export interface FileSource {
  /** `-` for standard input. */
  path: string
  bytes: Uint8Array
}

export interface UrlSource {
  url: URL
  access: Access
  /** The URL's query, less its credentials. */
  query: URLSearchParams
  /** The path and query that were asked for. */
  from: string
  /** The format that was asked for. */
  likely: FormatName
  /** The URL's origin, signed in. */
  api: Site
  reply: HttpReply & { body: Uint8Array }
}

const STARTS_WITH_HOST = /^(localhost|[\w-]+(\.[\w-]+)+|[\w.-]+:\d+)\//

/** Adds to a 401 the flags that sign in. */
export function adviseSignIn(error: unknown): never {
  if (!(error instanceof UnauthorizedAccess)) throw error
  throw new Error(`${messageOf(error)}; give valid credentials with --user, --bearer or --header`)
}

function checkEncoding(encoding: string): void {
  try {
    new TextDecoder(encoding.replace(/^latin-/i, 'latin'))
  } catch {
    throw new BadUsage(`--encoding does not know ${encoding}; try a name such as windows-1252 or shift_jis`)
  }
}

const MAX_FILE_MIB = 64

/** A file's bytes, up to the limit. */
export async function readBytes(path: string): Promise<Uint8Array> {
  const chunks: Buffer[] = []
  let size = 0
  try {
    for await (const chunk of path === '-' ? process.stdin : createReadStream(path)) {
      size += chunk.length
      if (size > MAX_FILE_MIB * 2 ** 20) throw new Error(`it is larger than ${MAX_FILE_MIB} MiB; give a part of it`)
      chunks.push(chunk)
    }
  } catch (error) {
    throw cannotRead(path, error)
  }
  return Buffer.concat(chunks)
}

/** Moves the query's credentials, and its choice of format, to the site's params. What stays only picks the sample. */
function splitQuery(url: URL, access: Access): URLSearchParams {
  const query = new URLSearchParams(url.search)
  for (const [name, value] of url.searchParams)
    if (namesCredential(name) || (name === 'format' && Object.hasOwn(codecs, value))) {
      access.params[name] ??= value
      query.delete(name)
    }
  return query
}

/** The undecoded reply, since its format is not yet known. */
export async function firstReply(api: Site, path: string): Promise<HttpReply & { body: Uint8Array }> {
  let kept: HttpReply | undefined
  const keep: Middleware = async (request, next) => {
    kept = await next(request)
    return kept.status < 300 ? { ...kept, body: new Uint8Array() } : kept
  }
  await api.with({ middleware: [keep] }).get(path)
  return kept as HttpReply & { body: Uint8Array }
}

/** Fetches a URL with the access that the flags give. */
export async function fetchSource(url: URL, flags: GenerateFlags, options: SiteOptions = {}): Promise<UrlSource> {
  if (flags.encoding) throw new BadUsage("--encoding is for files; a reply's Content-Type names its charset")
  const access = accessOf(url, flags)
  const query = splitQuery(url, access)
  // Some servers, OData's among them, take a plus sign for itself.
  const from = url.pathname + (query.size > 0 ? `?${String(query).replaceAll('+', '%20')}` : '')
  const likely = flags.format ?? formatOfExtension(url.pathname) ?? 'json'
  const fetchAs = async (speech: SiteOptions): Promise<UrlSource> => {
    const api = site(url.origin, { ...siteOptionsOf(access), ...options, ...speech })
    return { url, access, query, from, likely, api, reply: await firstReply(api, from) }
  }
  if (flags.convention === 'jsonApi') return fetchAs({ convention: jsonApi })
  return fetchAs({ format: likely }).catch((error) => {
    // A JSON:API server may refuse every media type but its own.
    if (!(error instanceof NotAcceptable) || likely !== 'json' || flags.convention) throw error
    return fetchAs({ convention: jsonApi })
  })
}

/** Reads a file or standard input, or fetches a URL, once. */
export async function readSource(source: string, flags: GenerateFlags): Promise<FileSource | UrlSource> {
  if (/^[a-z][\w+.-]+:\/\//i.test(source)) return fetchSource(parseUrl(source), flags).catch(adviseSignIn)
  // It is not quoted, since its query may hold a secret.
  if (STARTS_WITH_HOST.test(source) && !existsSync(source))
    throw new BadUsage('there is no such file; a URL starts with http:// or https://')
  const stray = (['user', 'digest', 'bearer', 'header', 'param'] as const).find((flag) => flags[flag] !== undefined)
  if (stray) throw new BadUsage(`--${stray} needs a URL that starts with http:// or https://, not a file`)
  if (source === '-' && process.stdin.isTTY) throw new BadUsage('- reads standard input; pipe a saved reply into it')
  if (flags.encoding !== undefined) checkEncoding(flags.encoding)
  return { path: source, bytes: await readBytes(source) }
}
