import pg from 'pg'
import { expect, onTestFinished, test, vi } from 'vitest'
import { expectExactlyOnce, ROWS_SQL, reportTrial, runTrial } from '../faults/exactly-once.js'
import { SIZE } from '../faults/scale.js'
import { startPgBouncer } from './peers/pgbouncer.js'
import { startPostgres } from './peers/postgres.js'

vi.setConfig({ testTimeout: Math.max(300_000, (SIZE ?? 0) * 180) })

test.each(['PostgreSQL', 'PgBouncer'])(
  'two processes on %s store every acknowledged write exactly once, though they are killed and the database crashes',
  async (peer) => {
    const postgres = await startPostgres()
    onTestFinished(postgres.stop)
    const pooler = peer === 'PgBouncer' ? await startPgBouncer(postgres) : undefined
    onTestFinished(() => pooler?.stop())
    const [writes, kills] = SIZE ? [SIZE, 10] : [400, 2]
    const result = await runTrial({
      target: (pooler ?? postgres).url,
      processes: 2,
      writes,
      kills,
      idempotency: true,
      restartDatabase: postgres.restart,
    })

    const client = new pg.Client(postgres.url)
    await client.connect()
    const { rows } = await client.query(ROWS_SQL).finally(() => client.end())
    reportTrial(`${peer}, two processes, ${kills} kills and a restart of the database`, result, rows)
    expectExactlyOnce(result, rows, writes)
    expect(result.happened.toSorted()).toEqual(['database', ...Array(kills).fill('kill')])
  },
)
