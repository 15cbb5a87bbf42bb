// One interface over the two libraries that open a SQLite file.
import { LRUCache } from 'lru-cache'
import { loadDriver } from '../load-driver.js'
import type { Run, Statement } from '../statement.js'

type Prepared = (parameters: readonly unknown[]) => unknown[][]

/** An open connection. */
export interface Handle {
  prepare(statement: Statement): Prepared
  close(): void
}

interface Driver<DriverStatement> {
  new (file: string): { prepare(sql: string): DriverStatement; exec(sql: string): void; close(): void }
}

interface NodeStatement {
  setReadBigInts(on: boolean): void
  setReturnArrays?(on: boolean): void
  all(...parameters: unknown[]): unknown[][]
}

interface LibsqlStatement {
  readonly reader: boolean
  raw(on: boolean): void
  safeIntegers(on: boolean): void
  run(parameters: readonly unknown[]): void
  get(parameters: readonly unknown[]): unknown[] | undefined
  all(parameters: readonly unknown[]): unknown[][]
}

/** `node:sqlite`, from the version on that gives rows as lists. */
function builtIn(): ((file: string) => Handle) | undefined {
  const module = globalThis.process?.getBuiltinModule?.('node:sqlite') as
    | { DatabaseSync: Driver<NodeStatement>; StatementSync?: { prototype: NodeStatement } }
    | undefined
  if (!module?.StatementSync?.prototype.setReturnArrays) return undefined
  return (file) => {
    const database = new module.DatabaseSync(file)
    return {
      prepare({ sql }) {
        const statement = database.prepare(sql)
        statement.setReadBigInts(true)
        statement.setReturnArrays?.(true)
        return (parameters) => statement.all(...parameters)
      },
      close: () => database.close(),
    }
  }
}

async function libsql(): Promise<(file: string) => Handle> {
  const Libsql = await loadDriver<Driver<LibsqlStatement>>('libsql', 'SQLite')
  return (file) => {
    const database = new Libsql(file)
    return {
      prepare({ sql, single }) {
        // libsql leaves a prepared statement running once it has met a lock, which would block every later commit.
        if (/^(?:begin|commit|pragma)\b/.test(sql))
          return () => {
            database.exec(sql)
            return []
          }
        const statement = database.prepare(sql)
        if (!statement.reader)
          return (parameters) => {
            statement.run(parameters)
            return []
          }
        statement.raw(true)
        statement.safeIntegers(true)
        if (!single) return (parameters) => statement.all(parameters)
        // For one row, `get` takes a third of the time of `all`.
        return (parameters) => {
          const row = statement.get(parameters)
          return row ? [row] : []
        }
      },
      close: () => database.close(),
    }
  }
}

/** Runs statements on a connection, and prepares each once. */
export function runner(handle: Handle): Run {
  const statements = new LRUCache<string, Prepared>({ max: 1000 })
  return (statement, parameters) => {
    let prepared = statements.get(statement.sql)
    if (!prepared) {
      prepared = handle.prepare(statement)
      statements.set(statement.sql, prepared)
    }
    try {
      return prepared(parameters)
    } catch (error) {
      // libsql would run a statement that has failed with its old parameters.
      statements.delete(statement.sql)
      throw error
    }
  }
}

/** Opens a file with Node's own SQLite where that will do, else with libsql. */
export const loadLibrary = async (): Promise<(file: string) => Handle> => builtIn() ?? libsql()
