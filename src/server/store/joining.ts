// A transaction's work may call a store from further out: the one that the service was given, or an enclosing
// transaction's. That call would wait for a lock which its own caller holds, so it joins the caller's transaction.
import { isPromise } from '../../formats/realm.js'
import { deleteSome, readPage } from './batches.js'
import type { Awaitable, Condition, Row, RowPage, Selection, Store, Table } from './store.js'

/** How a store behaves while one of its transactions is open. */
export interface Concurrency {
  /** A read waits for the transaction, as a write does. */
  readonly readsWait: boolean
  /** Where writes need not wait either: the store for a write that is called from inside these transactions. */
  readonly beside?: ((callers: readonly Store[]) => Store) | undefined
}

/** One open transaction. */
class Frame {
  open = true
  /** A write from outside any transaction has joined it, so the reads that follow must see it. */
  joined = false
  /** The calls that have joined it and still run. */
  readonly pending = new Set<Promise<unknown>>()

  constructor(
    readonly store: Store,
    /** The transaction that it is nested in. */
    readonly parent: Frame | undefined,
    /** The transaction whose work began it. */
    readonly caller: Frame | undefined,
  ) {}

  get outermost(): Frame {
    return this.parent?.outermost ?? this
  }

  isWithin(other: Frame): boolean {
    return this === other || (this.parent?.isWithin(other) ?? false)
  }
}

/** Knows which transaction's work is running, where the runtime has `AsyncLocalStorage`. */
class Callers {
  private readonly storage = (() => {
    const hooks = globalThis.process?.getBuiltinModule?.('node:async_hooks')
    return hooks && new hooks.AsyncLocalStorage<Frame>()
  })()
  private running = 0

  /** The open transactions that the running code was called from, the innermost first. */
  list(): Frame[] {
    const frames: Frame[] = []
    if (this.running === 0) return frames
    for (let frame = this.storage?.getStore(); frame; frame = frame.caller) if (frame.open) frames.push(frame)
    return frames
  }

  async run<T>(frame: Frame, work: () => Promise<T>): Promise<T> {
    this.running++
    try {
      return await (this.storage ? this.storage.run(frame, work) : work())
    } finally {
      frame.open = false
      if (frame.pending.size > 0) await Promise.allSettled(frame.pending)
      if (--this.running === 0) this.rest()
    }
  }

  /** Before Node 24, a storage that is switched on slows every promise of the process. */
  private rest(): void {
    try {
      this.storage?.disable()
    } catch {
      // Cloudflare's has no such switch, and needs none.
    }
  }
}

class JoiningStore implements Store {
  readonly sortedKeys: Store['sortedKeys']

  constructor(
    private readonly store: Store,
    private readonly concurrency: Concurrency,
    private readonly callers: Callers,
    private readonly frame?: Frame,
  ) {
    this.sortedKeys =
      store.sortedKeys &&
      ((table, selection) => this.call(false, (own) => own.sortedKeys?.(table, selection) as AsyncIterable<unknown[]>))
  }

  prepare(table: Table): Awaitable<void> {
    return this.call(true, (store) => store.prepare?.(table))
  }

  select(table: Table, selection: Selection): Awaitable<Row[]> {
    return this.call(selection.lock === true, (store) => store.select(table, selection))
  }

  page(table: Table, selection: Selection, maxBytes: number): Awaitable<RowPage> {
    return this.call(selection.lock === true, (store) => readPage(store, table, selection, maxBytes))
  }

  count(table: Table, where: readonly Condition[]): Awaitable<number> {
    return this.call(false, (store) => store.count(table, where))
  }

  insert(table: Table, values: Row): Awaitable<Row> {
    return this.call(true, (store) => store.insert(table, values))
  }

  update(table: Table, key: unknown, values: Row): Awaitable<Row | undefined> {
    return this.call(true, (store) => store.update(table, key, values))
  }

  delete(table: Table, where: readonly Condition[]): Awaitable<number> {
    return this.call(true, (store) => store.delete(table, where))
  }

  deleteSome(table: Table, where: readonly Condition[], limit: number): Awaitable<number> {
    return this.call(true, (store) => deleteSome(store, table, where, limit))
  }

  transaction<T>(work: (store: Store) => Promise<T>): Promise<T> {
    const [caller] = this.callers.list()
    return this.call(true, (store, parent) =>
      store.transaction((inner) => {
        const frame = new Frame(inner, parent, caller)
        return this.callers.run(frame, () => work(new JoiningStore(inner, this.concurrency, this.callers, frame)))
      }),
    )
  }

  /** Runs a call on the store that can take it without waiting for its own caller. */
  private call<T>(writes: boolean, run: (store: Store, frame: Frame | undefined) => T): T {
    const { frame, concurrency } = this
    const callers = this.callers.list()
    const caller = frame ? callers.find((one) => one.isWithin(frame)) : callers[0]
    if (!caller || caller === frame) return run(this.store, frame)
    if (!frame) {
      if (!writes && !concurrency.readsWait && !caller.outermost.joined) return run(this.store, undefined)
      if (concurrency.beside) return run(concurrency.beside(callers.map(({ store }) => store)), undefined)
      caller.outermost.joined = true
    }
    const result = run(caller.store, caller)
    if (!isPromise(result)) return result
    // The caller may not await it, and must not commit in the middle of it.
    caller.pending.add(result)
    return result.finally(() => caller.pending.delete(result)) as T
  }
}

/** The same store, on which no call waits for its own caller. */
export const joining = (store: Store, concurrency: Concurrency): Store =>
  new JoiningStore(store, concurrency, new Callers())
