import type { SqlStoreOptions } from '../sql-store.js'
import { adoptKysely } from './kysely-driver.js'
import { openPostgres } from './postgres/driver.js'
import { Root } from './root.js'
import { Schema } from './schema/schema.js'
import { openSqlite } from './sqlite/driver.js'

/** Connects to what `sqlStore` was given. */
export async function open(target: string | object, { migrate = true, poolSize = 10 }: SqlStoreOptions): Promise<Root> {
  const isUrl = typeof target === 'string' && /^postgres(?:ql)?:\/\//i.test(target)
  // Not `new URL`, which refuses some that pg takes, such as one with a user and no host.
  const parameters = new URLSearchParams(isUrl ? /\?([^#]*)/.exec(target)?.[1] : undefined)
  const database =
    typeof target !== 'string'
      ? adoptKysely(target)
      : await (isUrl ? openPostgres(target, poolSize) : openSqlite(target, migrate))
  return new Root(database, new Schema(database.dialect, migrate, parameters.get('schema') || undefined))
}
