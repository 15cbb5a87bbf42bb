import type { Awaitable, Store, Table } from '../store/store.js'
import type { Served } from './served.js'
import { describeTable } from './table.js'

/** One description of a table, and how far the store has come in preparing it. */
interface Entry {
  readonly table: Table
  prepared: Awaitable<Table> | undefined
}

/** A resource's table as the store is told of it: once for each set of attributes that its scope has had. */
export class PreparedTables {
  private readonly entries = new Map<string, Entry>()

  constructor(private readonly served: Served) {}

  get(scoped: readonly string[], store: Store): Awaitable<Table> {
    const entry = this.entryFor(scoped)
    return entry.prepared ?? this.prepare(entry, store)
  }

  /** Prepares the table with no scope, and with each scope that so far only a transaction has used. */
  async prepareKnown(): Promise<void> {
    this.entryFor([])
    for (const entry of this.entries.values()) await (entry.prepared ?? this.prepare(entry, this.served.store))
  }

  get isPrepared(): boolean {
    for (const { table, prepared } of this.entries.values()) if (prepared !== table) return false
    return this.entries.has('')
  }

  clear(): void {
    this.entries.clear()
  }

  private entryFor(scoped: readonly string[]): Entry {
    const id = scoped.length > 1 ? scoped.join() : (scoped[0] ?? '')
    let entry = this.entries.get(id)
    if (!entry) {
      entry = { table: describeTable(this.served, scoped), prepared: undefined }
      this.entries.set(id, entry)
    }
    return entry
  }

  private prepare(entry: Entry, store: Store): Promise<Table> {
    const prepared = (async () => store.prepare?.(entry.table))().then(() => entry.table)
    // What a transaction prepares may be rolled back with it.
    if (store !== this.served.store) return prepared
    entry.prepared = prepared
    prepared.then(
      (table) => {
        entry.prepared = table
      },
      () => {
        entry.prepared = undefined
      },
    )
    return prepared
  }
}
