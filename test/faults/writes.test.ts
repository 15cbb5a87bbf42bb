import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import Libsql from 'libsql'
import { expect, onTestFinished, test, vi } from 'vitest'
import { expectExactlyOnce, judge, ROWS_SQL, reportTrial, runTrial, type StoredRow } from './exactly-once.js'
import { FULL, SIZE } from './scale.js'

vi.setConfig({ testTimeout: Math.max(300_000, (SIZE ?? 0) * 180) })

async function onSqlite(trial: { writes: number; kills: number; idempotency: boolean }) {
  const folder = mkdtempSync(join(tmpdir(), 'resourcery-faults-'))
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }))
  const target = join(folder, 'faults.db')
  const result = await runTrial({ ...trial, target, processes: 1 })
  const database = new Libsql(target)
  const rows = database.prepare(ROWS_SQL).all() as StoredRow[]
  expect(database.prepare('pragma integrity_check').all()).toEqual([{ integrity_check: 'ok' }])
  database.close()
  return { result, rows }
}

test('every acknowledged write is stored exactly once, through a faulty network and a service that is killed', async () => {
  const [writes, kills] = SIZE ? [SIZE, 10] : [300, 2]
  const { result, rows } = await onSqlite({ writes, kills, idempotency: true })
  reportTrial(`SQLite, ${kills} kills`, result, rows)
  expectExactlyOnce(result, rows, writes)
  expect(result.happened).toHaveLength(kills)

  // The same judgement sees a row that has gone, and an update that was counted twice.
  const whole = rows.find(({ count }) => count === 5) as StoredRow
  const others = rows.filter((row) => row !== whole)
  expect(judge(result.told, others).lost.length).toBeGreaterThanOrEqual(4)
  expect(judge(result.told, [...others, { ...whole, lock_version: 5 }]).miscounted).toHaveLength(1)
})

test('without idempotency, the same faults double creates and actions that are sent again', async () => {
  const { result, rows } = await onSqlite({ writes: FULL ? 1000 : 200, kills: 0, idempotency: false })
  reportTrial('SQLite, with idempotency off', result, rows)
  const { doubled } = judge(result.told, rows)
  expect(doubled).toContainEqual(expect.stringMatching(/\.0$/))
  expect(doubled).toContainEqual(expect.stringMatching(/\.[24]$/))
})
