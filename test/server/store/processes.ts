import { execFile } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { t } from '../../../src/index.js'
import { sqlStore } from '../../../src/server/store/sql-store.js'
import { rowsOf, tableOf } from './tables.js'

export const childArgs = (task: string, target: string) => [
  ...['--import', 'tsx', fileURLToPath(new URL('child.ts', import.meta.url))],
  ...[task, target],
]

export const sharedTable = tableOf({ n: t.integer() }, { name: 'shared' })

/** Starts two processes at once that each make the same table and add 100 to a counter in it. Both must end unasked. */
export async function countInTwoProcesses(target: string) {
  await Promise.all([1, 2].map(() => promisify(execFile)(process.execPath, childArgs('count', target))))
  const store = sqlStore(target)
  const rows = await rowsOf(store, sharedTable)
  await store.close?.()
  return rows.map(({ n }) => n)
}
