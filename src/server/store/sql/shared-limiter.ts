import { sha256 } from '@noble/hashes/sha2.js'
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js'
import { type RateLimiterAbstract, RateLimiterPostgres } from 'rate-limiter-flexible'
import type { Root } from './root.js'

const TABLE = 'resourcery_rate_limits'

/** A limiter whose counts are in the store's PostgreSQL database. */
export async function sharedLimiter(
  root: Root,
  name: string,
  options: { points: number; duration: number },
): Promise<Pick<RateLimiterAbstract, 'consume' | 'get' | 'reward'>> {
  // The library inserts by position, so the order of these columns matters.
  await root.prepare({
    name: TABLE,
    key: 'key',
    columns: [
      { name: 'key', column: 'key', spec: { kind: 'string' } },
      { name: 'points', column: 'points', spec: { kind: 'integer' } },
      { name: 'expire', column: 'expire', spec: { kind: 'integer' } },
    ],
    open: false,
    unique: [],
    indexes: [],
  })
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
    tableName: TABLE,
    tableCreated: true,
  })
  // A key may be of any length, and may be a credential.
  const hashed = (key: string | number): string => bytesToHex(sha256(utf8ToBytes(JSON.stringify([name, key]))))
  return {
    consume: (key) => limiter.consume(hashed(key)),
    get: (key) => limiter.get(hashed(key)),
    reward: (key) => limiter.reward(hashed(key)),
  }
}
