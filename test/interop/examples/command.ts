import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { text } from 'node:stream/consumers'
import { fileURLToPath } from 'node:url'
import { onTestFinished } from 'vitest'

const ROOT = fileURLToPath(new URL('../../..', import.meta.url))

/** A folder that lasts as long as the current test. */
export function folder(files: Record<string, string | Uint8Array> = {}): string {
  const path = mkdtempSync(join(tmpdir(), 'resourcery-example-'))
  onTestFinished(() => rmSync(path, { recursive: true, force: true }))
  for (const [name, content] of Object.entries(files)) writeFileSync(join(path, name), content)
  return path
}

const start = (args: string[], cwd: string) =>
  spawn('npm', ['--prefix', ROOT, 'run', '--silent', 'example', '--', ...args], {
    cwd,
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  })

/** Runs `npm run example -- <args>` to its end, from the folder `cwd`. */
export async function exampleIn(cwd: string, ...args: string[]) {
  const child = start(args, cwd)
  const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')])
  // A stack trace would stand last, in place of the plain message.
  return { code, stdout, stderr, lines: stdout.split('\n').slice(0, -1), error: stderr.trimEnd().split('\n').at(-1) }
}

export const example = (...args: string[]) => exampleIn(ROOT, ...args)

/** Runs an example's `serve` command. */
export async function startExample(name: string, ...options: string[]) {
  const child = start([name, 'serve', ...options], ROOT)
  const stderr = text(child.stderr)
  const closed = once(child, 'close')
  const stop = async () => {
    // npm, a shell and tsx stand between us and the service, so the whole group is ended.
    if (child.pid && child.exitCode === null) process.kill(-child.pid, 'SIGKILL')
    await closed
  }
  for await (const url of createInterface(child.stdout)) {
    child.stdout.resume()
    return { url, stop }
  }
  throw new Error(`${name} serve printed no URL: ${await stderr}`)
}

/** The URL of an example's service, which runs until the current test finishes. */
export async function served(name: string, ...options: string[]): Promise<string> {
  const { url, stop } = await startExample(name, ...options)
  onTestFinished(stop)
  return url
}
