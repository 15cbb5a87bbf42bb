import { decodePercent } from '../http/address.js'
import { basic } from '../http/auth/basic.js'
import { bearer } from '../http/auth/bearer.js'
import { digest } from '../http/auth/digest.js'
import { headerValue } from '../http/headers.js'
import type { SiteOptions } from '../model/record/options.js'
import { BadUsage, messageOf } from './failure.js'

export interface AccessFlags {
  user?: string
  digest?: boolean
  bearer?: string
  header?: string[]
  param?: string[]
}

/** What gets a request into an API. Any of its values may be a secret. */
export interface Access {
  scheme: 'basic' | 'digest' | 'bearer' | undefined
  auth: SiteOptions['auth']
  headers: Record<string, string>
  params: Record<string, string>
}

export function parseUrl(text: string): URL {
  if (/^https?:\/\//i.test(text) && URL.canParse(text)) return new URL(text)
  throw new BadUsage('the URL must be a valid http or https one, such as https://api.example.com')
}

function split(text: string, separator: string, usage: string): [string, string] {
  const at = text.indexOf(separator)
  if (at < 0 || (at === 0 && separator === '=')) throw new BadUsage(usage)
  return [text.slice(0, at), text.slice(at + 1)]
}

function headerOf(text: string): [string, string] {
  const usage = "--header takes a name and a value, such as 'X-Api-Key: 123'"
  const [name, value] = split(text, ':', usage).map((part) => part.trim()) as [string, string]
  // With the colon forgotten, what stands for the name may be the secret, so it is not shown.
  if (!/^\S+$/.test(name)) throw new BadUsage(usage)
  return [name.toLowerCase(), headerValue(name, value)]
}

function authOf(url: URL, flags: AccessFlags): Pick<Access, 'scheme' | 'auth'> {
  if (flags.bearer !== undefined) return { scheme: 'bearer', auth: bearer(flags.bearer) }
  if (flags.user === undefined && !url.username && !url.password) {
    if (flags.digest) throw new BadUsage('--digest needs --user')
    return { scheme: undefined, auth: undefined }
  }
  const [user, password] =
    flags.user === undefined
      ? [decodePercent(url.username), decodePercent(url.password)]
      : split(flags.user, ':', '--user takes user:password')
  return flags.digest
    ? { scheme: 'digest', auth: digest(user, password) }
    : { scheme: 'basic', auth: basic(user, password) }
}

/** Reads the access flags, and the user and password in the URL. */
export function accessOf(url: URL, flags: AccessFlags): Access {
  try {
    return {
      ...authOf(url, flags),
      headers: Object.fromEntries((flags.header ?? []).map(headerOf)),
      params: Object.fromEntries((flags.param ?? []).map((text) => split(text, '=', '--param takes name=value'))),
    }
  } catch (error) {
    throw new BadUsage(messageOf(error))
  }
}

export const siteOptionsOf = ({ auth, headers, params }: Access): SiteOptions => ({
  ...(auth && { auth }),
  headers,
  params,
})
