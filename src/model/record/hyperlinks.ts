import { valueAt } from '../../definition/key-path.js'
import { lastStep } from '../../definition/path.js'
import type { Id } from '../../definition/types.js'
import { codecs } from '../../formats/codecs.js'
import { overlay } from '../../formats/overlay.js'
import type { Plain } from '../../formats/plain.js'
import { readInteger } from '../../formats/scalar.js'
import { decodePercent, resolveUrl } from '../../http/address.js'
import { keyMapping } from './key.js'
import { type Setup, setupOf } from './setup.js'
import { type AnyRecord, stateOf } from './state.js'

/** The URL of each record's data that had no key, only a link to itself. */
const ownUrls = new WeakMap<Plain, string>()

/** The steps of a URL's path, the last one first. Only a known suffix is cut from it, so `v1.2` stays whole. */
export function stepsFromEnd({ convention, settings }: Setup, url: string): string[] {
  const [last = '', ...rest] = new URL(url).pathname.split('/').filter(Boolean).reverse()
  const suffix = [convention.suffix, settings.codec.suffix, codecs.json.suffix, codecs.xml.suffix].find(
    (end): end is string => typeof end === 'string' && end !== '' && last.endsWith(end),
  )
  return [decodePercent(suffix ? last.slice(0, -suffix.length) : last), ...rest]
}

/** A step of a path as an id. Digits are a number, unless the key's declared type decides. */
export const idFromStep = (setup: Setup, step: string): Id =>
  keyMapping(setup).spec || !/^[1-9]\d*$/.test(step) ? step : (readInteger(step) ?? step)

/**
 * A link as a URL of the site itself, if it is to the site's host. A server behind a proxy often writes `http` for
 * `https`. A link to any other host is never a place to write to.
 */
export function onSite({ settings }: Setup, link: string): string | undefined {
  const { origin } = settings.address
  const url = new URL(resolveUrl(link, origin) ?? 'about:blank')
  return url.host === new URL(origin).host ? origin + url.pathname + url.search : undefined
}

/** The id at the end of a link, where the text is a link. */
export function idInLink(setup: Setup, link: unknown): Id | undefined {
  const url =
    typeof link === 'string' && /^(https?:\/)?\//i.test(link) && resolveUrl(link, setup.settings.address.origin)
  const [step] = url ? stepsFromEnd(setup, url) : []
  return step ? idFromStep(setup, step) : undefined
}

/** A record's data with a key. Where it has only a link to itself, the key is the end of that link. */
export function withLinkedKey(setup: Setup, raw: Plain): Plain {
  const link = setup.convention.urlOf?.(raw)
  const id = setup.definition.singleton ? undefined : idInLink(setup, link)
  const key = valueAt(raw, setup.info.key) ?? undefined
  if (link === undefined || id === undefined || (key !== undefined && key !== link)) return raw
  // A link to another host may be one that a user typed, whose end is no key of this collection.
  if (key === undefined && !onSite(setup, link) && !link.includes(`/${setup.info.collection}/`)) return raw
  const keyed = overlay(raw, { [setup.info.key]: key ?? id })
  ownUrls.set(keyed, link)
  return keyed
}

/** Carries a record's link over to the data that replaces what it had. */
export function keepOwnUrl(merged: Plain, ...sources: Plain[]): void {
  const link = sources.map((raw) => ownUrls.get(raw)).find(Boolean)
  if (link) ownUrls.set(merged, link)
}

/**
 * The link by which a server names a record. A record that has a key of its own may have a `url` that a user typed,
 * so that one counts only where it ends in the record's own collection and key.
 */
export function urlOfRecord(record: AnyRecord): string | undefined {
  const setup = setupOf(record)
  const { raw } = stateOf(record).stored
  const link = setup.convention.urlOf?.(raw)
  const url = link && onSite(setup, link)
  if (!url || ownUrls.has(raw)) return ownUrls.get(raw)
  const [id, parent] = stepsFromEnd(setup, url)
  return id === String(valueAt(raw, setup.info.key)) && parent === lastStep(setup.info.collection) ? link : undefined
}

/** The URL of a record that does not live at its model's path. */
export function homeOf(record: AnyRecord): string | undefined {
  const { raw, source } = stateOf(record).stored
  const link = ownUrls.get(raw)
  return source.url ?? (link && onSite(setupOf(record), link))
}
