import { expect, test } from 'vitest'
import { version } from '../../../package.json'
import { installedCommand } from '../../cli/command.js'

// Help must not need what only a command uses.
const { run } = installedCommand(['undici', 'hono', 'jiti', 'kysely'])

test('--version and --help succeed without loading any command', async () => {
  expect(await run(['--version'])).toEqual({ code: 0, stdout: `${version}\n`, stderr: '' })
  const { code, stdout } = await run(['--help'])
  expect(code).toBe(0)
  expect(stdout).toMatch(/generate.*console.*serve.*routes/s)
})

test('no command prints the help, as bad usage', async () => {
  expect(await run([])).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining('Usage:') })
})

test.each([
  [['generat'], 'Did you mean generate?'],
  [['generate'], "missing required argument 'source'"],
  [['generate', 'a.json', '--limit', '0'], 'whole number'],
  [['generate', 'a.json', '--format', 'yaml'], 'json, xml, csv'],
  [['generate', 'a.json', '--token=SECRET'], "unknown option '--token'"],
  [['serve', 'a.ts', '--port', '70000'], 'from 0 to 65535'],
])('%j is bad usage, told in one line', async (args, message) => {
  const { code, stderr } = await run(args)
  expect(code).toBe(2)
  expect(stderr).toMatch(/^error: .*\n$/)
  expect(stderr).toContain(message)
  expect(stderr).not.toContain('SECRET')
})
