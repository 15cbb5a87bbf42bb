import { type RateLimiterAbstract, RateLimiterPostgres } from 'rate-limiter-flexible'
import type { Table } from '../store.js'
import type { Root } from './root.js'
import { hashOf } from './statement.js'

/** The library inserts by position, so the order of the columns matters. */
const COUNTS: Table = {
  name: 'resourcery_rate_limits',
  key: 'key',
  columns: [
    { name: 'key', column: 'key', spec: { kind: 'string' } },
    { name: 'points', column: 'points', spec: { kind: 'integer' } },
    { name: 'expire', column: 'expire', spec: { kind: 'integer' } },
  ],
  open: false,
  unique: [],
  indexes: [],
}

const IS_READ_ONLY = { statement: { sql: "select current_setting('transaction_read_only')" }, parameters: [] }

/** A limiter whose counts are in the store's PostgreSQL database; nothing where that database is read-only. */
export async function sharedLimiter(
  root: Root,
  name: string,
  options: { points: number; duration: number },
): Promise<Pick<RateLimiterAbstract, 'consume' | 'get' | 'reward'> | undefined> {
  if ((await root.ask(IS_READ_ONLY))[0]?.[0] === 'on') {
    root.schema.warn(COUNTS, 'The database is read-only, so each process counts its rate limits alone')
    return undefined
  }
  await root.prepare(COUNTS)
  const storeClient = {
    async query({ text, values }: { text: string; values: unknown[] }) {
      // A window in seconds can leave a fraction of a millisecond in a time.
      const parameters = values.map((value) => (typeof value === 'number' ? Math.round(value) : value))
      const rows = await root.ask({ statement: { sql: text }, parameters })
      const counts = rows.map(([points, expire]) => ({ points: Number(points), expire: Number(expire) }))
      return { rows: counts, rowCount: counts.length }
    },
  }
  const limiter = new RateLimiterPostgres({
    ...options,
    storeClient,
    storeType: 'pool',
    // The library puts quotes around the name, and escapes none.
    schemaName: root.known(COUNTS)?.layout.found.schema?.replaceAll('"', '""') ?? '',
    tableName: COUNTS.name,
    tableCreated: true,
  })
  // A key may be of any length, and may be a credential.
  const hashed = (key: string | number): string => hashOf(JSON.stringify([name, key]))
  return {
    consume: (key) => limiter.consume(hashed(key)),
    get: (key) => limiter.get(hashed(key)),
    reward: (key) => limiter.reward(hashed(key)),
  }
}
