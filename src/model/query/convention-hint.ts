import type { Address } from '../../http/address.js'
import type { Setup } from '../record/setup.js'

/** What a server answers to a path, a verb or a media type that it does not have. FastAPI's is a 422 for `/books/1.json`. */
const WRONG_ROUTE = [301, 308, 400, 404, 405, 406, 415, 422, 501]
/** What it answers to a save in the wrong form. Django's is a 500 where the last slash is missing. */
const WRONG_SAVE = [301, 308, 400, 405, 406, 415, 500, 501]

/** The sites on which a model's call has succeeded, and those on which a save has. */
const answered = new WeakSet<Address>()
const saved = new WeakSet<Address>()

export function noteSuccess({ address }: Setup['settings'], isSave: boolean): void {
  answered.add(address)
  if (isSave) saved.add(address)
}

/** Advice for a failure that a wrong convention would explain, until the site has shown that its convention works. */
export function conventionHint({ settings, convention }: Setup, status: number, isSave: boolean): string | undefined {
  const { address } = settings
  const isSuspect =
    (!answered.has(address) && WRONG_ROUTE.includes(status)) ||
    (isSave && !saved.has(address) && WRONG_SAVE.includes(status))
  if (!isSuspect) return undefined
  return !convention.isNamed
    ? 'if this API is not in the manner of Rails, set the convention option, such as rest or django'
    : `check that the convention option, ${convention.name}, fits this API`
}
