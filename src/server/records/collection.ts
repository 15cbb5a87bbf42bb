import { ResourceConflict, ResourceNotFound, UsageError } from '../../errors/index.js'
import type { Plain } from '../../formats/plain.js'
import type { Records } from '../resources/handler-types.js'
import type { Served } from '../resources/served.js'
import { readBatches, readPage } from '../store/batches.js'
import { chain } from '../store/chain.js'
import type { Awaitable, Condition, Order, Row, RowPage, Selection, Store, Table } from '../store/store.js'
import { condition, keyFor, OPERATORS, totalOrder } from './conditions.js'
import { insertRow } from './insert.js'
import { handOut, markCreated } from './rows.js'
import { touchBeyond } from './versions.js'
import { changedValues, newValues } from './writes.js'

/** How many rows are read at a time when all are wanted. */
const STRIDE = 1000

export interface CollectionView {
  readonly served: Served
  readonly store: Store
  /** The attributes of the scope, which pick the table. */
  readonly scoped: readonly string[]
  /** The values of the scope and the prefix. */
  readonly forced: Row
  /** Those that `forced` makes, and any that `where` added. */
  readonly where: readonly Condition[]
  readonly order: readonly Order[]
}

/** The `Records` of one resource within one scope. */
export class Collection implements Records {
  constructor(readonly view: CollectionView) {}

  /** The same records, as a transaction sees them. */
  within(store: Store): Collection {
    return new Collection({ ...this.view, store })
  }

  narrowed(conditions: readonly Condition[]): Collection {
    return conditions.length === 0 ? this : new Collection({ ...this.view, where: [...this.view.where, ...conditions] })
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
    return new Collection({ ...this.view, order })
  }

  private known(name: string): string {
    const { served, forced } = this.view
    if (served.isOpen || served.shape.byName.has(name) || Object.hasOwn(forced, name)) return name
    throw new UsageError(`${served.definition.name} has no attribute ${name}`)
  }

  table(): Awaitable<Table> {
    const { served, scoped, store } = this.view
    return served.table(scoped, store)
  }

  /** It answers at once where the store does, as SQLite's does for a read. */
  select({ where: more, sort, after, limit, lock }: Partial<Selection> & { limit: number }): Awaitable<Row[]> {
    const { served, store, where } = this.view
    const selection = { where: more ? [...where, ...more] : where, sort, after, limit, lock }
    return chain(this.table(), (table) => chain(store.select(table, selection), (rows) => handOut(served, table, rows)))
  }

  /** Up to `limit` records, and fewer where they are large. */
  page(sort: readonly Order[], after: readonly unknown[] | undefined, limit: number): Awaitable<RowPage> {
    const { served, store, where } = this.view
    return chain(this.table(), (table) =>
      chain(readPage(store, table, { where, sort, after, limit }), (page) => {
        handOut(served, table, page.rows)
        return page
      }),
    )
  }

  /** Every record, in batches of a bounded size. Other requests have their turn between two batches. */
  async *batches(): AsyncGenerator<Row[]> {
    const { served, store, where, order } = this.view
    const table = await this.table()
    for await (const rows of readBatches(store, table, { where, sort: totalOrder(served, order), limit: STRIDE }))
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

  /** As `find`, but at once where the store can. */
  lookUp(id: unknown, lock = false): Awaitable<Row> {
    const { served } = this.view
    const value = keyFor(served, id)
    if (value === undefined) throw this.notFound()
    return chain(this.select({ where: [{ name: served.key.name, op: 'eq', value }], limit: 1, lock }), ([row]) => {
      if (!row) throw this.notFound()
      return row
    })
  }

  /** The same whether the record is missing or another user's. */
  notFound(): ResourceNotFound {
    return new ResourceNotFound(`There is no such ${this.view.served.definition.name}`)
  }

  async create(given: Plain): Promise<Row> {
    const { served, forced } = this.view
    const table = await this.table()
    const values = await newValues(served, given, forced)
    if (served.definition.singleton) {
      if (await this.first()) throw new ResourceConflict(`The ${served.definition.name} exists already`)
      // Where no scope makes it unique, its key does, against a twin request.
      if (Object.keys(forced).length === 0 && served.keyFrom === 'store' && !served.options.scope)
        values[served.key.name] = 1
    }
    return markCreated(handOut(served, table, [await insertRow(this.view, table, values)])[0])
  }

  update(id: unknown, values: Plain | ((record: Row) => Awaitable<Plain>)): Promise<Row> {
    return this.change(id, values, false)
  }

  replace(id: unknown, values: Plain): Promise<Row> {
    return this.change(id, values, true)
  }

  private async change(
    id: unknown,
    given: Plain | ((record: Row) => Awaitable<Plain>),
    replaces: boolean,
  ): Promise<Row> {
    const { served, store, forced } = this.view
    const table = await this.table()
    return store.transaction(async (inner) => {
      const records = this.within(inner)
      const row = await records.lookUp(id, true)
      // The function gets a record of its own, which it may edit in place without hiding the change.
      const wanted = typeof given === 'function' ? await given(await records.find(id)) : given
      const values = await changedValues(served, row, wanted, forced, replaces)
      if (Object.keys(values).length === 0) return row
      const changed = await inner.update(table, row[served.key.name], values)
      if (!changed) throw this.notFound()
      await touchBeyond(served, inner, table, row[served.key.name])
      return handOut(served, table, [changed])[0]
    })
  }

  async delete(id: unknown): Promise<void> {
    const { served, store, where } = this.view
    const value = keyFor(served, id)
    const gone =
      value !== undefined &&
      (await store.delete(await this.table(), [...where, { name: served.key.name, op: 'eq', value }]))
    if (!gone) throw this.notFound()
  }
}
