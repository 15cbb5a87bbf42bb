import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { afterAll, expect, it } from 'vitest'
import { sqlStore } from '../../src/server/store/sql-store.js'
import { newFile, removeFiles } from '../server/store/files.js'
import { childArgs, countInTwoProcesses, sharedTable } from '../server/store/processes.js'
import { is } from '../server/store/tables.js'

afterAll(removeFiles)

it('a file keeps every answered write when its process is killed', async () => {
  const file = newFile()
  const child = spawn(process.execPath, childArgs('write', file), { stdio: ['ignore', 'pipe', 'inherit'] })
  let printed = ''
  child.stdout.on('data', (chunk) => {
    printed += chunk
    if (printed.length > 300) child.kill('SIGKILL')
  })
  expect((await once(child, 'close'))[1]).toBe('SIGKILL')
  const answered = printed.trim().split('\n')
  const store = sqlStore(file)
  expect(await store.count(sharedTable, is('id', answered, 'in'))).toBe(answered.length)
  await store.close?.()
})

it('a file is shared by two processes, which end without closing it', async () => {
  expect(await countInTwoProcesses(newFile())).toEqual([200])
})
