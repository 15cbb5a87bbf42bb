import type { Served } from '../resources/served.js'
import type { Row, Store, Table } from '../store/store.js'

/** Values for another version's view of a table. */
interface Beyond {
  readonly other: Served
  readonly table: Table
  readonly values: Row
}

/** The other versions of a resource, each with those of its values that `table` has no column for. */
async function beyond(served: Served, store: Store, table: Table, valuesOf: (other: Served) => Row): Promise<Beyond[]> {
  const columns = new Set(table.columns.map(({ column }) => column))
  const found: Beyond[] = []
  for (const other of served.otherVersions) {
    // The row is found by its key, which a version may name differently.
    if (other.columnOf(other.key.name) !== served.columnOf(served.key.name)) continue
    const all = valuesOf(other)
    const fields = other.shape.fields.filter(
      ({ name }) => Object.hasOwn(all, name) && !columns.has(other.columnOf(name)),
    )
    if (fields.length === 0) continue
    for (const { name } of fields) columns.add(other.columnOf(name))
    const values = Object.fromEntries(fields.map(({ name, cast }) => [name, cast(all[name], all, name)]))
    found.push({ other, table: await other.table([], store), values })
  }
  return found
}

/** What the service itself sets on a new record. */
export function firstStamps({ createdAt, updatedAt, lockVersion }: Served): Row {
  const now = new Date()
  return {
    ...(createdAt && { [createdAt]: now }),
    ...(updatedAt && { [updatedAt]: now }),
    ...(lockVersion && { [lockVersion]: 0 }),
  }
}

/** What other versions need in a new row, or they would show a null that they refuse. */
export const defaultsBeyond = (served: Served, store: Store, table: Table): Promise<Beyond[]> =>
  beyond(served, store, table, (other) => ({ ...other.shape.addDefaults({}), ...firstStamps(other) }))

/** Moves on the `updated_at` and `lock_version` that only other versions declare, so that their clients see a change. */
export async function touchBeyond(served: Served, store: Store, table: Table, key: unknown): Promise<void> {
  const stamps = (other: Served): Row => {
    const values = firstStamps(other)
    if (other.createdAt) delete values[other.createdAt]
    return values
  }
  for (const { other, table: theirs, values } of await beyond(served, store, table, stamps)) {
    const { lockVersion } = other
    if (lockVersion && lockVersion in values) {
      const [row] = await store.select(theirs, { where: [{ name: theirs.key, op: 'eq', value: key }], limit: 1 })
      values[lockVersion] = Number(row?.[lockVersion] ?? 0) + 1
    }
    await store.update(theirs, key, values)
  }
}
