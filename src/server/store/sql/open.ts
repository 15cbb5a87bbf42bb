import type { Database } from './database.js'
import { adoptKysely } from './kysely-driver.js'
import { openPostgres } from './postgres/driver.js'
import { Root } from './root.js'
import { openSqlite } from './sqlite/driver.js'

function openDatabase(target: string | object): Database | Promise<Database> {
  if (typeof target !== 'string') return adoptKysely(target)
  return /^postgres(?:ql)?:\/\//i.test(target) ? openPostgres(target) : openSqlite(target)
}

export const open = async (target: string | object): Promise<Root> => new Root(await openDatabase(target))
