import { ResourceNotFound, UsageError } from '../../errors/index.js'
import type { Plain } from '../../formats/plain.js'
import { isComputed } from '../resources/computed.js'
import type { Records } from '../resources/handler-types.js'
import type { Served } from '../resources/served.js'
import { readBatches, readPage } from '../store/batches.js'
import { chain } from '../store/chain.js'
import type { Awaitable, Condition, Order, Row, RowPage, Selection, Store, Table } from '../store/store.js'
import type { Caller } from './caller.js'
import { condition, keyFor, OPERATORS, totalOrder } from './conditions.js'
import { destroyRecord } from './destroy.js'
import { handOut } from './rows.js'
import type { Change } from './save.js'
import { createRecord, updateRecord } from './save.js'

/** How many rows are read at a time when all are wanted. */
const STRIDE = 1000

export interface CollectionView {
  readonly served: Served
  readonly store: Store
  readonly caller: Caller
  /** The attributes of the scope, which pick the table. */
  readonly scoped: readonly string[]
  /** The values of the scope and the prefix. */
  readonly forced: Row
  /** The conditions of the scope and the prefix. */
  readonly fixed: readonly Condition[]
  /** Those that are `fixed`, and any that a query has added. */
  readonly where: readonly Condition[]
  readonly order: readonly Order[]
}

/** The `Records` of one resource within one scope. */
export class Collection implements Records {
  constructor(readonly view: CollectionView) {}

  with(changes: Partial<CollectionView>): Collection {
    return new Collection({ ...this.view, ...changes })
  }

  /** The same records, as a transaction sees them. */
  within(store: Store): Collection {
    return this.with({ store })
  }

  /** All the records of a resource, before any scope, in the same transaction. */
  across(served: Served, caller: Caller = this.view.caller): Collection {
    return allRecords(served, this.view.store, caller)
  }

  /** The records of the scope and the prefix, whatever a query has added. */
  unfiltered(): Collection {
    return this.with({ where: this.view.fixed, order: NONE })
  }

  narrowed(conditions: readonly Condition[]): Collection {
    return conditions.length === 0 ? this : this.with({ where: [...this.view.where, ...conditions] })
  }

  where(values: Plain | string, op?: string, value?: unknown): Collection {
    const { served } = this.view
    if (typeof values !== 'string')
      return this.narrowed(
        Object.entries(values).map(([name, wanted]) => condition(served, this.known(name), 'eq', wanted)),
      )
    if (!OPERATORS.includes(op as string)) throw new UsageError(`where takes one of ${OPERATORS.join(', ')}`)
    return this.narrowed([condition(served, this.known(values), op as Condition['op'], value)])
  }

  sort(...attributes: string[]): Collection {
    const order = attributes.map((step) => ({
      name: this.known(step.replace(/^-/, '')),
      descending: step.startsWith('-'),
    }))
    return this.with({ order })
  }

  private known(name: string): string {
    const { served, forced } = this.view
    const spec = served.shape.byName.get(name)?.spec
    if (spec && isComputed(spec))
      throw new UsageError(`${name} is computed, so records cannot be found or sorted by it`)
    if (served.isOpen || spec || Object.hasOwn(forced, name)) return name
    throw new UsageError(`${served.definition.name} has no attribute ${name}`)
  }

  table(): Awaitable<Table> {
    const { served, scoped, store } = this.view
    return served.table(scoped, store)
  }

  /** It answers at once where the store does, as SQLite's does for a read. */
  select({ where: more, sort, after, limit, lock, lockFor }: Partial<Selection> & { limit: number }): Awaitable<Row[]> {
    const { served, store, where } = this.view
    const selection = { where: more ? [...where, ...more] : where, sort, after, limit, lock, lockFor }
    return chain(this.table(), (table) => chain(store.select(table, selection), (rows) => handOut(served, table, rows)))
  }

  /** Up to `limit` records, and fewer where they are large. */
  page(
    sort: readonly Order[],
    after: readonly unknown[] | undefined,
    limit: number,
    maxBytes?: number,
  ): Awaitable<RowPage> {
    const { served, store, where } = this.view
    return chain(this.table(), (table) =>
      chain(readPage(store, table, { where, sort, after, limit }, maxBytes), (page) => {
        handOut(served, table, page.rows)
        return page
      }),
    )
  }

  /** Every record, in batches of a bounded size. Other requests have their turn between two batches. */
  async *batches(size: number = STRIDE): AsyncGenerator<Row[]> {
    const { served, store, where, order } = this.view
    const table = await this.table()
    for await (const rows of readBatches(store, table, { where, sort: totalOrder(served, order), limit: size }))
      yield handOut(served, table, rows)
  }

  async *[Symbol.asyncIterator](): AsyncIterator<Row> {
    for await (const rows of this.batches()) yield* rows
  }

  async all(): Promise<Row[]> {
    const rows: Row[] = []
    for await (const row of this) rows.push(row)
    return rows
  }

  async first(): Promise<Row | null> {
    return (await this.select({ sort: totalOrder(this.view.served, this.view.order), limit: 1 }))[0] ?? null
  }

  async count(): Promise<number> {
    return this.view.store.count(await this.table(), this.view.where)
  }

  async find(id: unknown): Promise<Row> {
    return this.lookUp(id)
  }

  /** As `find`, but at once where the store can. In a transaction, `lock` keeps others from the record until its end. */
  lookUp(id: unknown, lock?: 'update' | 'delete'): Awaitable<Row> {
    const { served } = this.view
    const value = keyFor(served, id)
    if (value === undefined) throw this.notFound()
    const where = [{ name: served.key.name, op: 'eq', value } as const]
    const lockFor = lock === 'delete' ? lock : undefined
    return chain(this.select({ where, limit: 1, lock: lock !== undefined, lockFor }), ([row]) => {
      if (!row) throw this.notFound()
      return row
    })
  }

  /** The same whether the record is missing or another user's. */
  notFound(): ResourceNotFound {
    return new ResourceNotFound(`There is no such ${this.view.served.definition.name}`)
  }

  create(values: Plain): Promise<Row> {
    return createRecord(this, values)
  }

  update(id: unknown, values: Change): Promise<Row> {
    return updateRecord(this, id, values, false)
  }

  replace(id: unknown, values: Plain): Promise<Row> {
    return updateRecord(this, id, values, true)
  }

  delete(id: unknown): Promise<void> {
    return destroyRecord(this, id)
  }
}

const NONE: readonly never[] = []
const NOTHING_FORCED: Row = Object.freeze({})

/** All of a resource's records, before any scope. */
export const allRecords = (served: Served, store: Store, caller: Caller): Collection =>
  new Collection({ served, store, caller, scoped: NONE, forced: NOTHING_FORCED, fixed: NONE, where: NONE, order: NONE })
