import { ConnectionError } from '../../../errors/index.js'
import { scalarText } from '../../../formats/scalar.js'
import { decodePercent } from '../../../http/address.js'
import { firstReply, type UrlSource } from '../source.js'
import type { Found } from './locate.js'

const SUFFIX = /\.(?:json|xml|csv|tsv|js|txt|php|aspx?)\/?$|\/$/i
/** The key of an OData record, as in `/Books(1)`. */
const KEY_IN_BRACKETS = /\(.*\)$/s

/** The path that answered: the one that was asked for, with the slash that a redirect added to it. */
export function pathOf({ url, reply }: UrlSource): string {
  const { pathname } = new URL(reply.url)
  return pathname === `${url.pathname}/` ? pathname : url.pathname
}

export const suffixOf = (path: string): string | false => SUFFIX.exec(path)?.[0] ?? false

export const lastStepOf = (path: string): string => decodePercent(path.replace(SUFFIX, '').replace(/.*\//, ''))

/** Parts a URL's path into the site's own and the collection. */
export function splitPath(
  url: URL,
  { single, records }: Found,
): { base: string; collection: string; isMember: boolean } {
  const steps = url.pathname.replace(SUFFIX, '').split('/').slice(1)
  const last = lastStepOf(url.pathname)
  const isOwn = Object.values(records[0] ?? {}).some((value) => scalarText(value) === last)
  const hasKeyStep = single && steps.length > 1 && (isOwn || /^\d+$/.test(last))
  if (hasKeyStep) steps.pop()
  const step = decodePercent(steps.pop() ?? '')
  const collection = single ? step.replace(KEY_IN_BRACKETS, '') : step
  const base = [url.origin, ...steps].join('/').replaceAll('/:', '/%3A')
  return { base, collection, isMember: hasKeyStep || collection !== step }
}

/** Whether a list at `/books/` has its records at `/books/1`, with no slash, as FastAPI's tutorial has it. */
export async function hasSlashOnListOnly(source: UrlSource, id: string): Promise<boolean> {
  const path = pathOf(source) + encodeURIComponent(id)
  const answersAt = (wanted: string): Promise<boolean> =>
    firstReply(source.api.with({ retry: false }), wanted).then(
      (reply) => new URL(reply.url).pathname === wanted,
      (error) => (error instanceof ConnectionError ? false : Promise.reject(error)),
    )
  return !/^\.*$/.test(id) && !(await answersAt(`${path}/`)) && answersAt(path)
}
