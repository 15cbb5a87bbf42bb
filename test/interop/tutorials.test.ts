// Follows each tutorial as a reader would. Only the port is changed, to one that is free.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import { root } from '../../scripts/project.js'
import { pages } from '../docs/pages.js'
import { accepts, freePort } from './peers/ports.js'
import { run } from './peers/process.js'

/** A folder inside the project, where `resourcery` is its source and `tsx` is installed. */
function readersFolder(): string {
  const folder = mkdtempSync(join(root, 'tutorial-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  writeFileSync(
    join(folder, 'tsconfig.json'),
    JSON.stringify({ extends: '../tsconfig.json', include: ['.', '../src'] }),
  )
  return folder
}

/** Starts a command that keeps running, and gives a function that stops it. */
async function keepRunning(command: string, cwd: string, port: number): Promise<() => Promise<unknown>> {
  const child = spawn(command, { cwd, shell: true, detached: true, stdio: ['ignore', 'ignore', 'inherit'] })
  await vi.waitFor(() => accepts(port), { timeout: 60_000 })
  return async () => {
    process.kill(-child.pid, 'SIGKILL')
    await once(child, 'exit')
    await vi.waitFor(() => expect(accepts(port)).rejects.toThrow())
  }
}

test.each(['docs/use-an-api.md', 'docs/build-an-api.md'])('%s prints what it says', async (name) => {
  const [cwd, port] = [readersFolder(), await freePort()]
  let stop: (() => Promise<unknown>) | undefined
  onTestFinished(() => stop?.().then(() => {}))
  let checked = 0
  for (const block of pages.find(({ page }) => page === name).blocks) {
    const code = block.code.replaceAll('3000', String(port))
    if (block.file) writeFileSync(join(cwd, block.file), code)
    else if (block.language === 'sh') {
      await stop?.()
      stop = await keepRunning(code, cwd, port)
    } else if (block.language === 'console')
      for (const [command, ...printed] of code
        .split(/^\$ /m)
        .slice(1)
        .map((step) => step.split('\n'))) {
        const output = await run('sh', ['-c', command], { cwd, env: { NO_COLOR: '1', FORCE_COLOR: undefined } })
        expect.soft(output.replaceAll('\r', '').trim(), command).toBe(printed.join('\n').trim())
        checked++
      }
  }
  expect(checked).toBeGreaterThanOrEqual(3)
})
