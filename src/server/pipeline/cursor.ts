import { BadRequest, ResourceNotFound } from '../../errors/index.js'
import { fromBase64, toBase64, urlSafe } from '../../formats/base64.js'
import { readJson } from '../../formats/json-read.js'
import { writeJson } from '../../formats/json-write.js'
import { decodeText } from '../../formats/text.js'
import type { Collection } from '../records/collection.js'
import { comparand } from '../records/conditions.js'
import type { Order, Row } from '../store/store.js'

/** Past this a cursor holds the key alone, so that its URL stays within what servers and proxies take. */
const MAX_JSON = 500

const orderText = (sort: readonly Order[]): string =>
  sort.map(({ name, descending }) => (descending ? `-${name}` : name)).join()

/** A cursor is the base64url of `[order, values]`, or of `[order, key]` where the values are long or not the client's to see. */
export function writeCursor(row: Row, sort: readonly Order[], { view: { served } }: Collection): string {
  const whole = writeJson([orderText(sort), sort.map(({ name }) => row[name] ?? null)])
  const isShown = sort.every(
    ({ name }) => name === served.key.name || Object.prototype.propertyIsEnumerable.call(row, name) || !(name in row),
  )
  const json = isShown && whole.length <= MAX_JSON ? whole : writeJson([orderText(sort), row[served.key.name]])
  const base64 = /[^ -~]/.test(json) ? toBase64(new TextEncoder().encode(json)) : btoa(json)
  return urlSafe(base64)
}

/** The values that the next page comes after. */
export async function readCursor(cursor: unknown, sort: readonly Order[], records: Collection): Promise<unknown[]> {
  const { served } = records.view
  const refusal = (): BadRequest =>
    new BadRequest('The cursor is not one that this list gave for this sort; start from the first page')
  let place: unknown
  try {
    const [order, given] = readJson(decodeText(fromBase64(cursor as string) as Uint8Array), 2) as unknown[]
    if (order !== orderText(sort)) throw refusal()
    if (Array.isArray(given)) {
      // Values for a hidden attribute would let a client search for its contents.
      if (given.length !== sort.length || sort.some(({ name }) => served.shape.byName.get(name)?.spec.writeonly))
        throw refusal()
      return sort.map(({ name }, at) => comparand(served, name, given[at]))
    }
    place = given
  } catch {
    throw refusal()
  }
  const row = await records.find(place).catch((error: unknown) => {
    throw error instanceof ResourceNotFound ? refusal() : error
  })
  return sort.map(({ name }) => row[name] ?? null)
}
