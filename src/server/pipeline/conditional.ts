import { PreconditionFailed } from '../../errors/index.js'
import { readHttpTime } from '../../formats/datetime.js'
import { fingerprint } from '../../formats/fingerprint.js'
import { mapValues } from '../../formats/plain.js'
import { isDate } from '../../formats/realm.js'
import { rowJson } from '../representations/json.js'
import type { Served } from '../resources/served.js'
import type { Row } from '../store/store.js'

/** A record's stored state, whatever its format. An ETag of the record starts with it. */
export function stateOf(served: Served, row: Row): string {
  const { computed } = served.options
  // A computed value may change with the clock, which is no conflict.
  return fingerprint(rowJson(served, computed ? { ...row, ...mapValues(computed, () => null) } : row))
}

export function modifiedAt({ updatedAt }: Served, row: Row): Date | undefined {
  const time = updatedAt && row[updatedAt]
  return isDate(time) ? time : undefined
}

const tagsIn = (header: string): string[] => header.match(/(?:W\/)?"[^"]*"|\*/g) ?? []

/** HTTP dates count whole seconds. `undefined` where either time is unknown. */
function isModifiedSince(time: Date | undefined, header: string | null): boolean | undefined {
  const since = readHttpTime(header)
  return time && since !== undefined ? Math.floor(time.getTime() / 1000) * 1000 > since : undefined
}

/** Whether the request can end in a 412. On a read, `If-None-Match` asks for a 304 instead. */
export const hasPreconditions = (headers: Headers, isRead: boolean): boolean =>
  headers.has('if-match') || headers.has('if-unmodified-since') || (!isRead && headers.has('if-none-match'))

/** RFC 9110, 13.2.2. `If-Match` takes the strong ETag of the record in any format. */
export function checkPreconditions(headers: Headers, served: Served, row: Row, isRead: boolean): void {
  const state = stateOf(served, row)
  const names = (tag: string): boolean => tag === '*' || tag === `"${state}"` || tag.startsWith(`"${state}.`)
  const wanted = headers.get('if-match')
  const isStale =
    wanted === null
      ? isModifiedSince(modifiedAt(served, row), headers.get('if-unmodified-since'))
      : !tagsIn(wanted).some(names)
  if (isStale) throw new PreconditionFailed(`The ${served.definition.name} has changed; read it again`)
  if (!isRead && tagsIn(headers.get('if-none-match') ?? '').some((tag) => names(tag.replace('W/', ''))))
    throw new PreconditionFailed(`The ${served.definition.name} exists, and If-None-Match forbids that`)
}

/** Whether the client's own copy is current. */
export function isNotModified(headers: Headers, etag: string, modified: Date | undefined): boolean {
  const held = headers.get('if-none-match')
  if (held !== null) return tagsIn(held).some((tag) => tag === '*' || tag.replace('W/', '') === etag)
  return modified !== undefined && isModifiedSince(modified, headers.get('if-modified-since')) === false
}
