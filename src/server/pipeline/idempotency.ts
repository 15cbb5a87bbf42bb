import { BadRequest, ResourceConflict, ResourceInvalid } from '../../errors/index.js'
import { toBase64 } from '../../formats/base64.js'
import { writeJson } from '../../formats/json-write.js'
import { lazy } from '../../formats/lazy.js'
import type { Answer } from '../representations/representation.js'
import type { Exchange } from '../request/exchange.js'
import type { Condition, Store, Table } from '../store/store.js'
import { identityOf } from './access.js'

const KEEP_MS = 24 * 3600 * 1000
const SWEEP_MS = 10 * 60 * 1000
const MAX_KEY = 255

/** An ordinary table, so that every store keeps keys, and keeps them in the same transaction as the write. */
const LEDGER: Table = {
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

/** One user's key, and what was asked under it. Both are hashes, so the table holds no credential and no request. */
export interface Claim {
  readonly id: string
  readonly request: string
}

const sha256 = async (parts: unknown[]): Promise<string> =>
  toBase64(new Uint8Array(await crypto.subtle.digest('SHA-256', new TextEncoder().encode(writeJson(parts)))))

const expired = (): Condition => ({ name: 'created_at', op: 'lt', value: new Date(Date.now() - KEEP_MS) })

/** Thrown out of a transaction to undo it, while its answer still stands. */
class Undone {
  constructor(readonly answer: Answer) {}
}

/** Does a write once for each `Idempotency-Key`. A write that was refused or failed has not been done, and frees its key. */
export class Idempotency {
  private readonly prepared: () => Promise<unknown>
  private sweptAt = 0

  constructor(private readonly store: Store) {
    this.prepared = lazy(async () => store.prepare?.(LEDGER))
  }

  /** `scope` is in the key because two users of different tenants may share an id, and a scope may come from a header. */
  async claimOf({ headers, user, method, path, search, body }: Exchange, scope: unknown): Promise<Claim> {
    const key = headers.get('idempotency-key') ?? ''
    if (key === '' || key.length > MAX_KEY)
      throw new BadRequest(`An Idempotency-Key must have 1 to ${MAX_KEY} characters`)
    await this.prepared()
    // A multipart body has a new boundary each time that it is made.
    const content = body.format === 'form' ? body.data : body.bytes
    const [id, request] = await Promise.all([
      sha256([identityOf(user), scope, key]),
      sha256([method, path, search, content]),
    ])
    return { id, request }
  }

  /** The answer that this key has had, if any. */
  async replay({ id, request }: Claim, store: Store = this.store): Promise<Answer | undefined> {
    const where: Condition[] = [
      { name: 'id', op: 'eq', value: id },
      { ...expired(), op: 'gte' },
    ]
    const [row] = await store.select(LEDGER, { where, limit: 1 })
    if (!row) return undefined
    if (row.request !== request) throw new ResourceInvalid('The Idempotency-Key has been used for another request')
    const headers = { ...(row.headers as Answer['headers']), 'idempotent-replayed': 'true' }
    return { status: row.status as number, headers, body: row.body as Uint8Array | null }
  }

  /** The key's row goes in first, so a twin request waits for this transaction in the database and then replays it. */
  async once(claim: Claim, work: (store: Store) => Promise<Answer>): Promise<Answer> {
    await this.sweep()
    try {
      return await this.store.transaction(async (store) => {
        await store.delete(LEDGER, [{ name: 'id', op: 'eq', value: claim.id }, expired()])
        try {
          await store.transaction(async (inner) => inner.insert(LEDGER, { ...claim, created_at: new Date() }))
        } catch (error) {
          const first = error instanceof ResourceConflict && (await this.replay(claim, store))
          if (first) return first
          throw error
        }
        const answer = await work(store)
        const { status, headers, body } = answer
        if (status >= 400) throw new Undone(answer)
        await store.update(LEDGER, claim.id, {
          status,
          headers,
          body: typeof body === 'string' ? new TextEncoder().encode(body) : body,
        })
        return answer
      })
    } catch (error) {
      if (error instanceof Undone) return error.answer
      throw error
    }
  }

  private async sweep(): Promise<void> {
    if (Date.now() - this.sweptAt < SWEEP_MS) return
    this.sweptAt = Date.now()
    await this.store.delete(LEDGER, [expired()])
  }
}
