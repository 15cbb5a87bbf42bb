import { UsageError } from '../../errors/index.js'
import { own, put } from '../../formats/plain.js'
import { ended, refused, taken } from './failures.js'
import { joining } from './joining.js'
import { Lock } from './lock.js'
import { MemoryColumn } from './memory-column.js'
import type { Condition, Row, Selection, Store, Table } from './store.js'
import { backfillOf, testOf } from './values.js'

/** Kept values by column. A change makes a new one. */
type Kept = ReadonlyMap<string, unknown>

/** What every definition of one table shares. */
interface Shared {
  lastId: number
  /** For each column, its value in rows that were given none. */
  readonly backfill: Map<string, unknown>
  readonly unique: Map<string, MemoryColumn[]>
}

/** One definition's view of a table. */
class View {
  readonly key: MemoryColumn
  private readonly columns: Map<string, MemoryColumn>

  constructor(
    readonly table: Table,
    readonly shared: Shared,
  ) {
    this.columns = new Map(table.columns.map((column) => [column.name, new MemoryColumn(column)]))
    this.key = this.column(table.key)
    for (const column of table.columns)
      if (!shared.backfill.has(column.column))
        shared.backfill.set(column.column, this.column(column.name).keep(backfillOf(column)))
    for (const names of table.unique) {
      const set = names.map((name) => this.column(name))
      shared.unique.set(JSON.stringify(set.map(({ column }) => column)), set)
    }
  }

  column(name: string): MemoryColumn {
    const column = this.columns.get(name)
    if (column) return column
    if (!this.table.open) throw new UsageError(`${this.table.name} has no column ${name}`)
    return new MemoryColumn({ name, column: name, spec: undefined })
  }

  value(kept: Kept, { column }: MemoryColumn): unknown {
    return (kept.has(column) ? kept.get(column) : this.shared.backfill.get(column)) ?? null
  }

  idOf(kept: Kept): string {
    return this.key.identity(this.value(kept, this.key))
  }

  changed(kept: Kept, values: Row): Kept {
    const next = new Map(kept)
    for (const [name, value] of Object.entries(values))
      if (value !== undefined) next.set(this.column(name).column, this.column(name).keep(value))
    return next
  }

  row(kept: Kept): Row {
    const row: Row = {}
    for (const column of this.columns.values()) put(row, column.name, column.read(this.value(kept, column)))
    if (!this.table.open) return row
    for (const [name, value] of kept)
      if (!this.table.columns.some(({ column }) => column === name)) put(row, name, this.column(name).read(value))
    return row
  }
}

/** The committed rows, or one transaction's changes over those of its parent. */
class Layer implements Store {
  /** By table, then by key. `undefined` hides a row of the parent. */
  private readonly changes = new Map<string, Map<string, Kept | undefined>>()
  private readonly lock = new Lock()
  private over = false

  constructor(
    private readonly tables: Map<string, Shared>,
    private readonly views: WeakMap<Table, View>,
    private readonly parent?: Layer,
  ) {}

  prepare(table: Table): void {
    const shared = this.tables.get(table.name) ?? { lastId: 0, backfill: new Map(), unique: new Map() }
    this.tables.set(table.name, shared)
    this.views.set(table, new View(table, shared))
  }

  select(table: Table, { where, sort = [], after, limit }: Selection): Row[] {
    const view = this.view(table)
    const steps = sort.map(({ name, descending }) => ({ column: view.column(name), sign: descending ? -1 : 1 }))
    const order = (compare: (column: MemoryColumn, at: number) => number): number =>
      steps.reduce((found, { column, sign }, at) => found || sign * compare(column, at), 0)
    let rows = this.matching(view, where)
    if (after) {
      const last = steps.map(({ column }, at) => (after[at] === null ? null : column.find(after[at])))
      if (last.includes(undefined)) return []
      rows = rows.filter((kept) => order((column, at) => column.compareGiven(view.value(kept, column), last[at])) > 0)
    }
    rows.sort((a, b) => order((column) => column.compare(view.value(a, column), view.value(b, column))))
    return rows.slice(0, limit).map((kept) => view.row(kept))
  }

  count(table: Table, where: readonly Condition[]): number {
    return this.matching(this.view(table), where).length
  }

  insert(table: Table, values: Row): Promise<Row> {
    return this.write(() => {
      const view = this.view(table)
      const { key, shared } = view
      let id = own(values, table.key) ?? null
      if (id === null) {
        if (key.type && key.type.storage !== 'integer' && key.type.storage !== 'bigint')
          throw refused(key.label, "can't be blank")
        id = shared.lastId + 1
      }
      return this.save(view, view.changed(new Map(), { ...values, [table.key]: id }))
    })
  }

  update(table: Table, key: unknown, values: Row): Promise<Row | undefined> {
    return this.write(() => {
      const view = this.view(table)
      const [before] = this.matching(view, [{ name: table.key, op: 'eq', value: key }])
      return before && this.save(view, view.changed(before, values), before)
    })
  }

  delete(table: Table, where: readonly Condition[]): Promise<number> {
    return this.write(() => {
      const view = this.view(table)
      const rows = this.matching(view, where)
      for (const kept of rows) this.set(table.name, view.idOf(kept), undefined)
      return rows.length
    })
  }

  transaction<T>(work: (store: Store) => Promise<T>): Promise<T> {
    return this.write(async () => {
      const inner = new Layer(this.tables, this.views, this)
      try {
        const result = await work(inner)
        for (const [name, rows] of inner.changes) for (const [id, kept] of rows) this.set(name, id, kept)
        return result
      } finally {
        inner.over = true
        inner.changes.clear()
      }
    })
  }

  private write<T>(work: () => T | Promise<T>): Promise<T> {
    return this.lock.run(() => {
      for (let layer: Layer | undefined = this; layer; layer = layer.parent) if (layer.over) throw ended()
      return work()
    })
  }

  private view(table: Table): View {
    if (!this.views.has(table)) this.prepare(table)
    return this.views.get(table) as View
  }

  private get(name: string, id: string): Kept | undefined {
    const rows = this.changes.get(name)
    return rows?.has(id) ? rows.get(id) : this.parent?.get(name, id)
  }

  private set(name: string, id: string, kept: Kept | undefined): void {
    const rows = this.changes.get(name) ?? new Map<string, Kept | undefined>()
    this.changes.set(name, rows)
    if (kept || this.parent) rows.set(id, kept)
    else rows.delete(id)
  }

  private entries(name: string): Map<string, Kept | undefined> {
    const rows = this.changes.get(name) ?? new Map()
    return this.parent ? new Map([...this.parent.entries(name), ...rows]) : rows
  }

  private matching(view: View, where: readonly Condition[]): Kept[] {
    const tests = where.map((condition) => {
      const column = view.column(condition.name)
      const test = testOf(condition, column.find)
      return { column, test, passes: column.matcher(test) }
    })
    const ids = tests.find(({ column, test }) => column === view.key && test.op === 'eq')?.test.values
    const { name } = view.table
    const rows = ids?.map((id) => this.get(name, view.key.identity(id))) ?? [...this.entries(name).values()]
    return rows.filter(
      (kept): kept is Kept => !!kept && tests.every(({ column, passes }) => passes(view.value(kept, column))),
    )
  }

  private save(view: View, kept: Kept, before?: Kept): Row {
    const { key, shared, table } = view
    if (view.value(kept, key) === null) throw refused(key.label, "can't be blank")
    const id = view.idOf(kept)
    if ((this.get(table.name, id) ?? before) !== before) throw taken(table, [key.column])
    for (const set of shared.unique.values()) {
      if (set.some((column) => view.value(kept, column) === null)) continue
      const same = (other: Kept): boolean =>
        set.every((column) => column.compare(view.value(other, column), view.value(kept, column)) === 0)
      for (const other of this.entries(table.name).values())
        if (other && other !== before && same(other))
          throw taken(
            table,
            set.map(({ column }) => column),
          )
    }
    if (before && view.idOf(before) !== id) this.set(table.name, view.idOf(before), undefined)
    this.set(table.name, id, kept)
    if (Number.isSafeInteger(Number(id))) shared.lastId = Math.max(shared.lastId, Number(id))
    return view.row(kept)
  }
}

/** A store that keeps its rows in this process and needs no driver. It suits tests: a query reads every row. */
export function memoryStore(): Store {
  return joining(new Layer(new Map(), new WeakMap()), { readsWait: false })
}
