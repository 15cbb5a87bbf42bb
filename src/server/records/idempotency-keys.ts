import { ResourceConflict, ResourceInvalid } from '../../errors/index.js'
import { lazy } from '../../formats/lazy.js'
import { deleteSome } from '../store/batches.js'
import type { Condition, Store, Table } from '../store/store.js'

const KEEP_MS = 24 * 3600 * 1000
const SWEEP_MS = 10 * 60 * 1000
const SWEEP_BATCH = 200
/** Time for other processes to take SQLite's write lock, which has no queue. */
const SWEEP_PAUSE_MS = 10

/** An ordinary table, so that every store keeps keys, and keeps them in the same transaction as the write. */
const KEYS: Table = {
  name: 'resourcery_idempotency_keys',
  key: 'id',
  columns: (
    [
      ['id', 'string'],
      ['request', 'string'],
      ['status', 'integer'],
      ['headers', 'json'],
      ['body', 'binary'],
      ['created_at', 'datetime'],
    ] as const
  ).map(([name, kind]) => ({ name, column: name, spec: { kind, nullable: name !== 'id' } })),
  open: false,
  unique: [],
  indexes: [['created_at']],
}

/** What is kept of an answer. */
export interface StoredAnswer {
  status: number
  headers: Record<string, string>
  body: string | Uint8Array | null
}

/** One user's key, and what was asked under it. Both are hashes, so the table holds no credential and no request. */
export interface Claim {
  readonly id: string
  readonly request: string
}

const expired = (): Condition => ({ name: 'created_at', op: 'lt', value: new Date(Date.now() - KEEP_MS) })

/** Thrown out of a transaction to undo it, while its answer still stands. */
class RolledBack {
  constructor(readonly answer: StoredAnswer) {}
}

/** Does a write once for each `Idempotency-Key`. A write that was refused or failed has not been done, and frees its key. */
export class IdempotencyKeys {
  /** Makes the table of keys, once. */
  readonly prepared: () => Promise<unknown>
  private sweptAt = 0

  constructor(private readonly store: Store) {
    this.prepared = lazy(async () => store.prepare?.(KEYS))
  }

  /** The answer that this key has had, if any. */
  async replay({ id, request }: Claim, store: Store = this.store): Promise<StoredAnswer | undefined> {
    const where: Condition[] = [
      { name: 'id', op: 'eq', value: id },
      { ...expired(), op: 'gte' },
    ]
    const [row] = await store.select(KEYS, { where, limit: 1 })
    if (!row) return undefined
    if (row.request !== request) throw new ResourceInvalid('The Idempotency-Key has been used for another request')
    const headers = { ...(row.headers as StoredAnswer['headers']), 'idempotent-replayed': 'true' }
    return { status: row.status as number, headers, body: row.body as Uint8Array | null }
  }

  /** The key's row goes in first, so a twin request waits for this transaction in the database and then replays it. */
  async once(claim: Claim, work: (store: Store) => Promise<StoredAnswer>): Promise<StoredAnswer> {
    await this.sweep()
    try {
      return await this.store.transaction(async (store) => {
        await store.delete(KEYS, [{ name: 'id', op: 'eq', value: claim.id }, expired()])
        try {
          await store.transaction(async (inner) => inner.insert(KEYS, { ...claim, created_at: new Date() }))
        } catch (error) {
          const first = error instanceof ResourceConflict && (await this.replay(claim, store))
          if (first) return first
          throw error
        }
        const answer = await work(store)
        const { status, headers, body } = answer
        if (status >= 400) throw new RolledBack(answer)
        await store.update(KEYS, claim.id, {
          status,
          headers,
          body: typeof body === 'string' ? new TextEncoder().encode(body) : body,
        })
        return answer
      })
    } catch (error) {
      if (error instanceof RolledBack) return error.answer
      throw error
    }
  }

  /** Deletes one batch of expired keys, and goes on with any others while requests are answered. */
  private async sweep(): Promise<void> {
    if (Date.now() - this.sweptAt < SWEEP_MS) return
    this.sweptAt = Date.now()
    const hasMore = async (): Promise<boolean> =>
      (await deleteSome(this.store, KEYS, [expired()], SWEEP_BATCH)) === SWEEP_BATCH
    const sweepRest = async (): Promise<void> => {
      do {
        await new Promise((resolve) => setTimeout(resolve, SWEEP_PAUSE_MS))
        this.sweptAt = Date.now()
      } while (await hasMore())
    }
    // A store that is closed or busy ends this sweep, and the next one takes what is left.
    if (await hasMore()) sweepRest().catch(() => {})
  }
}
