import { BOOLEAN, checkOptions } from '../../definition/option-rules.js'
import { UsageError } from '../../errors/index.js'
import { lazy } from '../../formats/lazy.js'
import { deleteSome, readPage } from './batches.js'
import { closed } from './failures.js'
import { joining } from './joining.js'
import type { Root } from './sql/root.js'
import type { Awaitable, Store } from './store.js'

/** A Kysely instance for SQLite or PostgreSQL, of any schema. */
export interface KyselyInstance {
  withoutPlugins(): unknown
  executeQuery(query: never): Promise<unknown>
}

/** The options of `sqlStore`. */
export interface SqlStoreOptions {
  /** With `false`, the store changes no schema, and says at start what is missing. Default `true`. */
  migrate?: boolean | undefined
  /** How many connections a `postgres://` URL gets. Default 10. */
  poolSize?: number | undefined
}

/** @internal How the rate limiter reaches a store's database. */
export const sqlRoots = new WeakMap<Store, () => Promise<Root>>()

function checkTarget(target: string | KyselyInstance): void {
  if (typeof target === 'string' ? target.trim() === '' : typeof target?.withoutPlugins !== 'function')
    throw new UsageError("sqlStore takes a file name, ':memory:', a postgres:// URL or a Kysely instance")
  // The scheme alone is shown, since the rest may hold a password.
  const scheme = typeof target === 'string' ? /^\s*([a-z][\w+.-]+):\/\//i.exec(target)?.[1] : undefined
  if (scheme && !/^postgres(?:ql)?:/i.test(target as string))
    throw new UsageError(
      `sqlStore cannot open this ${scheme}:// URL; give it a file name, or a URL that starts with postgres://`,
    )
}

/**
 * A store on SQLite or PostgreSQL. It connects on first use, and creates the tables, columns and indexes that are missing.
 * @param target a SQLite file, `':memory:'`, a `postgres://` URL, or a Kysely instance, which stays yours to close.
 * @example service({ store: sqlStore('tasks.db') })
 * @example service({ store: sqlStore('postgres://app@db.example.com/shop', { migrate: false, poolSize: 20 }) })
 */
export function sqlStore(target: string | KyselyInstance, options: SqlStoreOptions = {}): Store {
  checkTarget(target)
  checkOptions(options, {
    migrate: BOOLEAN,
    poolSize: [(size) => Number.isSafeInteger(size) && size >= 1, 'a whole number from 1 up'],
  })
  let opened: Store | undefined
  let opening: Promise<{ root: Root; store: Store }> | undefined
  let closing: Promise<void> | undefined
  const connect = lazy(async () => {
    const root = await (await import('./sql/open.js')).open(target, options)
    return { root, store: joining(root, root.concurrency) }
  })

  const ready = async (): Promise<{ root: Root; store: Store }> => {
    if (closing) throw closed()
    opening = connect()
    const both = await opening
    if (closing) throw closed()
    opened = both.store
    return both
  }
  /** It answers at once where the store is open and does. */
  const use = <T>(call: (store: Store) => Awaitable<T>): Awaitable<T> =>
    opened ? call(opened) : ready().then(({ store }) => call(store))

  const store: Store = {
    prepare: async (table) => use((own) => own.prepare?.(table)),
    select: (table, selection) => use((own) => own.select(table, selection)),
    count: (table, where) => use((own) => own.count(table, where)),
    insert: async (table, values) => use((own) => own.insert(table, values)),
    update: async (table, key, values) => use((own) => own.update(table, key, values)),
    delete: async (table, where) => use((own) => own.delete(table, where)),
    transaction: async (work) => use((own) => own.transaction(work)),
    close() {
      opened = undefined
      closing ??= Promise.resolve(opening).then(
        (both) => both?.root.database.close(),
        () => {},
      )
      return closing
    },
  }
  const shortcuts: Partial<Store> = {
    page: (table, selection, maxBytes) => use((own) => readPage(own, table, selection, maxBytes)),
    deleteSome: (table, where, limit) => use((own) => deleteSome(own, table, where, limit)),
    async *sortedKeys(table, selection) {
      yield* (await ready()).store.sortedKeys?.(table, selection) ?? []
    },
  }
  // Not enumerable, or `{ ...store, select }` would carry them along, and they would go around its `select`.
  // For the same reason they are gone once the user has replaced `select` or `delete` in place.
  const { select, delete: remove } = store
  for (const [name, value] of Object.entries(shortcuts))
    Object.defineProperty(store, name, {
      get: () => (store.select === select && store.delete === remove ? value : undefined),
    })
  sqlRoots.set(store, async () => (await ready()).root)
  return store
}
