import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { openSqlite } from '../src/server/store/sql/sqlite/driver.js'
import { askPostgres, startPostgres } from '../test/interop/peers/postgres.js'

/** An empty database for a benchmark. */
export interface ScratchDatabase {
  readonly name: 'SQLite' | 'PostgreSQL'
  /** What `sqlStore` takes. */
  readonly target: string
  /** Inserts a row for each `n` from 1 to `size`. `values` has the SQL of each column's value. */
  fill(table: string, size: number, values: Record<string, string>): Promise<void>
  /** Gives PostgreSQL's planner the statistics that it would gather by itself after a while. */
  analyze(table: string): Promise<void>
  remove(): Promise<void>
}

/** A SQLite file or, with `--postgres` among the arguments, a PostgreSQL from Debian's package. */
export async function scratchDatabase(): Promise<ScratchDatabase> {
  const postgres = process.argv.includes('--postgres') ? await startPostgres() : undefined
  const folder = mkdtempSync(join(tmpdir(), 'resourcery-bench-'))
  const target = postgres?.url ?? join(folder, 'bench.db')
  return {
    name: postgres ? 'PostgreSQL' : 'SQLite',
    target,
    async fill(table, size, values) {
      const sql = `with recursive counter (n) as (select cast(1 as bigint) union all select n + 1 from counter where n < ${size})
        insert into ${table} (${Object.keys(values)}) select ${Object.values(values)} from counter`
      if (postgres) return void (await askPostgres(target, sql))
      const database = await openSqlite(target, true)
      await database.write({ sql }, [])
      await database.close()
    },
    analyze: async (table) => void (postgres && (await askPostgres(target, `analyze ${table}`))),
    async remove() {
      await postgres?.stop()
      rmSync(folder, { recursive: true })
    },
  }
}
