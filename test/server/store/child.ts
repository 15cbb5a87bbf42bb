// A process that uses a store: node --import tsx child.ts <task> <target>
import { writeSync } from 'node:fs'
import { t } from '../../../src/index.js'
import { createLimiter } from '../../../src/server/store/limiter.js'
import { sqlStore } from '../../../src/server/store/sql-store.js'
import { is, tableOf } from './tables.js'

const [task, target] = process.argv.slice(2)
const store = sqlStore(target)
const table = tableOf({ n: t.integer(), s: t.string() }, { name: 'shared', unique: [['s']], indexes: [['n']] })
await store.prepare?.(table)

// Prints each id once its write is answered.
while (task === 'write') writeSync(1, `${(await store.insert(table, { n: 1 })).id}\n`)

// Adds 100 to a counter, then leaves the store and a limiter open.
await Promise.resolve(store.insert(table, { s: 'counter', n: 0 })).catch((error) => {
  if (error.status !== 409) throw error
})
for (let done = 0; done < 100; done++)
  await store.transaction(async (inner) => {
    const [row] = await inner.select(table, { where: is('s', 'counter'), limit: 1, lock: true })
    await inner.update(table, row.id, { n: (row.n as number) + 1 })
  })
await createLimiter(store, { limit: 1, windowMs: 3_600_000, name: 'child' })('key')
