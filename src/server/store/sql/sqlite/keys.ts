// Without `autoincrement`, SQLite gives a new row the highest key plus one, which may be that of a row just deleted.
// Whatever still names that key would then pass to the new row and its owner, so on such a table the store picks keys.
import type { Change } from '../dialect.js'
import type { Layout } from '../layout.js'
import { quote, type Run } from '../statement.js'
import { hasTable } from './inspect.js'

/** For each table, the highest key that it has had. */
const LAST_KEYS = 'resourcery_last_keys'
const HAS_COLUMN = { sql: 'select 1 from pragma_table_xinfo(?) where name = ? collate nocase' }

/** The table of the highest keys, where it is needed and missing. */
export async function missingLastKeys(run: Run, { reusesKeys, table }: Layout): Promise<Change | undefined> {
  if (!reusesKeys || (await hasTable(run, LAST_KEYS))) return undefined
  return {
    what: `the table ${LAST_KEYS}, which keeps ${table.name} from giving the id of a deleted row again`,
    sql: [`create table ${LAST_KEYS} (name text collate nocase primary key not null, last_key integer not null)`],
    optional: true,
  }
}

async function remember(run: Run, name: string, key: bigint): Promise<void> {
  const sql = `insert into ${LAST_KEYS} values (?, cast(? as integer))
    on conflict (name) do update set last_key = excluded.last_key where excluded.last_key > last_key`
  await run({ sql }, [name, String(key)])
}

/** As text, because the driver of a user's Kysely instance may round a number. */
async function highest(run: Run, sql: string, parameters: unknown[] = []): Promise<bigint> {
  return BigInt(String((await run({ sql: `select cast(max(0, coalesce((${sql}), 0)) as text)` }, parameters))[0]?.[0]))
}

const highestKey = (run: Run, { key, found }: Layout): Promise<bigint> =>
  highest(run, `select max(${key.quoted}) from ${found.quoted}`)

/** Notes the highest key before a delete, since another program may have made that row. */
export async function rememberKeys(run: Run, layout: Layout): Promise<void> {
  if (await hasTable(run, LAST_KEYS)) await remember(run, layout.table.name, await highestKey(run, layout))
}

/** A key that no row has had, and that no other table refers to. `run` is in a transaction. */
export async function unusedKey(run: Run, layout: Layout): Promise<string> {
  const { name, referrers } = layout.table
  const remembers = await hasTable(run, LAST_KEYS)
  const last = remembers ? await highest(run, `select last_key from ${LAST_KEYS} where name = ?`, [name]) : 0n
  const present = await highestKey(run, layout)
  let key = (last > present ? last : present) + 1n
  // Rows that another program deleted were never noted, but their children show which keys they had.
  const tests: string[] = []
  for (const { table, column } of referrers?.() ?? [])
    if ((await run(HAS_COLUMN, [table, column])).length > 0)
      tests.push(`exists (select 1 from ${quote(table)} where ${quote(column)} = ?)`)
  const isHeld = { sql: `select 1 where ${tests.join(' or ')}` }
  while (
    tests.length > 0 &&
    (
      await run(
        isHeld,
        tests.map(() => key),
      )
    ).length > 0
  )
    key++
  if (key > (layout.key.type.storage === 'integer' ? Number.MAX_SAFE_INTEGER : 2n ** 63n - 1n))
    throw new RangeError(`The table ${name} has run out of keys`)
  if (remembers) await remember(run, name, key)
  return String(key)
}
