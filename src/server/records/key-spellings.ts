import type { Served } from '../resources/served.js'
import type { Store } from '../store/store.js'

// A `uuid` or case-blind key column finds a row by several spellings of its key. Children are written with the stored
// one, but a table may hold children that carry another, and those belong to the same parent.

const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i

const CASES: readonly ((key: string) => string)[] = [
  (key) => key.toUpperCase(),
  (key) => key.toLowerCase(),
  (key) => key.charAt(0).toUpperCase() + key.slice(1).toLowerCase(),
]

/** Each way in which a column may ignore spelling, and the spellings that it adds. */
const LENIENCIES: readonly ((key: string) => string[])[] = [
  (key) => (UUID.test(key) ? [key.replaceAll('-', ''), `{${key}}`] : []),
  (key) => CASES.map((change) => change(key)),
]

/** For each resource, whether its key column has each leniency. One row's answer holds for the column. */
const learnt = new WeakMap<Served, (boolean | undefined)[]>()

async function findsSameRow(served: Served, store: Store, key: string, spelling: string): Promise<boolean> {
  const table = await served.table([], store)
  const [row] = await store.select(table, { where: [{ name: table.key, op: 'eq', value: spelling }], limit: 1 })
  return row?.[table.key] === key
}

/** The stored key of a row that exists, and then the usual other spellings that find the same row. */
export async function spellingsOf(served: Served, store: Store, key: unknown): Promise<unknown[]> {
  // Beyond ASCII, databases differ in which letters they take for the same.
  if (typeof key !== 'string' || /[^ -~]/.test(key)) return [key]
  const known = learnt.get(served) ?? []
  learnt.set(served, known)
  let spellings = [key]
  for (const [at, respell] of LENIENCIES.entries()) {
    const probe = respell(key).find((spelling) => spelling !== key)
    if (probe === undefined) continue
    known[at] ??= await findsSameRow(served, store, key, probe)
    if (known[at]) spellings = [...spellings, ...spellings.flatMap(respell)]
  }
  return [...new Set(spellings)]
}
