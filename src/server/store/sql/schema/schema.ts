import { UsageError } from '../../../../errors/index.js'
import type { Table } from '../../store.js'
import type { Change, Dialect } from '../dialect.js'
import type { Layout } from '../layout.js'
import type { Run } from '../statement.js'
import { type Plan, plan } from './plan.js'

/** Makes other processes wait that change the schema too, until this transaction ends. */
const LOCK_SCHEMA = { sql: "select pg_advisory_xact_lock(hashtext('resourcery schema'))::text" }

/** A store, inside a transaction or outside. */
interface Access {
  readonly read: Run
  atomically<T>(work: (run: Run) => Promise<T>): Promise<T>
}

const isRequired = ({ optional }: Change): boolean => !optional

/** What the database lacks, with the SQL that would make it where that is short enough to read. */
function lacks(changes: readonly Change[], reason: string): string {
  const sql = changes.flatMap((change) => change.sql).join('; ')
  const remedy = sql.length <= 2000 ? `Run: ${sql}` : 'Call app.ready() once with a store that may change the schema'
  return `The database lacks ${changes.map(({ what }) => what).join(', and ')}; ${reason}. ${remedy}`
}

/** Brings one database's tables in line with the definitions, as far as it is allowed to. */
export class Schema {
  private readonly warned = new Set<string>()

  /** @param name the schema that the store's URL names. */
  constructor(
    private readonly dialect: Dialect,
    private readonly migrates: boolean,
    private readonly name: string | undefined,
  ) {}

  /** Says each thing once, though a table is prepared for each of its scopes. */
  warn(table: Table, message: string): void {
    if (this.warned.has(message)) return
    this.warned.add(message)
    if (table.warn) table.warn(message)
    else console.warn(message)
  }

  /** The table's layout. Where nothing is missing this only reads, and so waits for no transaction. */
  async prepare(access: Access, table: Table): Promise<Layout> {
    let current = await this.plan(access.read, table)
    const required = current.changes.filter(isRequired)
    if (required.length > 0) {
      if (!this.migrates) throw new UsageError(lacks(required, 'migrate is false'))
      current = await this.apply(access, table, isRequired).catch((cause) => {
        const reason = this.refusalIn(cause)
        throw reason ? new UsageError(lacks(required, reason), { cause }) : cause
      })
    }
    for (const change of current.changes) {
      const doWithout = (reason: string): Plan => {
        this.warn(table, lacks([change], reason))
        return current
      }
      current = !this.migrates
        ? doWithout('migrate is false')
        : await this.apply(access, table, ({ sql }) => sql[0] === change.sql[0]).catch((error) => {
            if (this.dialect.failure(error)?.kind === 'down') throw error
            return doWithout(this.refusalIn(error) ?? `making it failed (${error.message})`)
          })
    }
    for (const warning of current.warnings) this.warn(table, warning)
    return current.layout as Layout
  }

  private plan(run: Run, table: Table): Promise<Plan> {
    return plan({ dialect: this.dialect, run, schema: this.name }, table)
  }

  private refusalIn(error: unknown): string | undefined {
    const kind = this.dialect.failure(error)?.kind
    return kind === 'read-only'
      ? 'it is read-only'
      : kind === 'denied'
        ? 'this user may not change its schema'
        : undefined
  }

  /** Makes the wanted changes in one transaction, so that a refusal changes nothing. It returns what is left. */
  private async apply(access: Access, table: Table, isWanted: (change: Change) => boolean): Promise<Plan> {
    const made: Change[] = []
    const left = await access.atomically(async (run) => {
      if (this.dialect.name === 'postgres') await run(LOCK_SCHEMA, [])
      // Another process may have come first, and each step shows what the next one needs.
      for (;;) {
        const current = await this.plan(run, table)
        const changes = current.changes.filter(isWanted)
        if (changes.length === 0) return current
        for (const change of changes) {
          if (made.some(({ sql }) => sql[0] === change.sql[0]))
            throw new UsageError(`The database still lacks ${change.what} after making it`)
          await this.make(run, table, change)
          made.push(change)
        }
      }
    })
    for (const { warning } of made) if (warning) this.warn(table, warning)
    return left
  }

  private async make(run: Run, table: Table, { sql, unique }: Change): Promise<void> {
    try {
      for (const text of sql) await run({ sql: text, slow: true }, [])
    } catch (error) {
      if (!unique || this.dialect.failure(error)?.kind !== 'unique') throw error
      throw new UsageError(
        `Rows of the table ${table.name} share the same ${unique.join(' and ')}, which must be unique; change them first`,
      )
    }
  }
}
