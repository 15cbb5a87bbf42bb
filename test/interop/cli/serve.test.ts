import { existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { site } from 'resourcery'
import { describe, expect, test, vi } from 'vitest'
import { folder, installedCommand } from '../../cli/command.js'
import { serve } from '../../support/server.js'

const { run, start } = installedCommand()

const DEFINITIONS = `import { resource, t } from 'resourcery'
const name: string = await Promise.resolve('task')
export const task = resource(name, { attributes: { title: t.string() } })
export default [task]`

const APP = `import { ForbiddenAccess, resource, t } from 'resourcery'
import { service, sqlStore } from 'resourcery/server'
setInterval(() => {}, 1000)
export const task = resource('task', { attributes: { title: t.string() } })
export default service({ store: sqlStore('own.db') }).resources(task, {
  only: ['index'],
  collection: {
    secret: { GET: () => { throw new ForbiddenAccess() } },
    slow: { GET: async () => {
      console.log('began')
      await new Promise((resolve) => process.once('SIGTERM', () => setTimeout(resolve, 100)))
      return { done: true }
    } },
  },
})`

/** A project that has a copy of its own, which must not be the one that is loaded. */
const OTHER_COPY = {
  'package.json': '{ "type": "module" }',
  'node_modules/resourcery/package.json': '{ "type": "module", "exports": { ".": "./x.js", "./server": "./x.js" } }',
  'node_modules/resourcery/x.js': 'throw new Error("the other copy")',
}

async function serving(args, cwd) {
  const running = start(['serve', ...args, '--port', '0'], { cwd })
  const printed = (pattern) =>
    vi.waitFor(() => pattern.exec(running.output.stdout)?.[0] ?? expect.fail(running.output.stderr), 30_000)
  return { ...running, printed, url: await printed(/http:\S+(?=\n)/) }
}

test("a TypeScript module's definitions are served from a file that outlasts the command", async () => {
  const cwd = folder({ 'api.ts': DEFINITIONS })
  const first = await serving(['api.ts'], cwd)
  await site(first.url).model('task').createOrThrow({ title: 'Write' })
  first.child.kill('SIGINT')
  expect(await first.ended).toMatchObject({ code: 0, stdout: expect.stringContaining('POST /tasks.json -> 201') })
  expect(existsSync(join(cwd, 'resourcery.db'))).toBe(true)

  const second = await serving(['api.ts'], cwd)
  expect((await site(second.url).model('task').find(1)).title).toBe('Write')
  const other = await serving(['api.ts', '--database', ':memory:'], cwd)
  expect(await site(other.url).model('task').all()).toEqual([])
})

test.each(['app.ts', 'app.js', 'through.ts'])("the app of %s runs on the command's own copy", async (file) => {
  const cwd = folder({
    ...OTHER_COPY,
    'app.ts': APP,
    'app.js': APP,
    'plain.mjs': APP,
    'through.ts': "export { default as app } from './plain.mjs'",
  })
  const { url, printed } = await serving([file], cwd)
  expect((await fetch(`${url}/tasks/secret?key=SECRET`)).status).toBe(403)
  expect(await printed(/GET .* 403/)).toBe('GET /tasks/secret -> 403')
})

test('a signal lets a running request finish, then ends the command', async () => {
  const { url, child, printed, ended } = await serving(['app.ts'], folder({ 'app.ts': APP }))
  const reply = fetch(`${url}/tasks/slow`)
  await printed(/began/)
  child.kill('SIGTERM')
  expect(await (await reply).json()).toEqual({ done: true })
  expect((await ended).code).toBe(0)
})

test.each([
  [['missing.ts'], 1, 'cannot read missing.ts: there is no such file'],
  [['broken.ts'], 1, 'cannot load broken.ts'],
  [['needy.ts'], 1, "Cannot find module './gone.js'"],
  [['empty.ts'], 1, 'exports no app and no definition'],
  [['api.ts', '--database', 'mysql://me:SECRET@127.0.0.1/a'], 1, 'mysql://'],
  [['app.ts', '--database', 'a.db'], 2, 'leave out --database'],
])('serve %j fails with code %i and one line', async (args, status, message) => {
  const cwd = folder({
    'broken.ts': 'const = 1',
    'needy.ts': "import './gone.js'",
    'empty.ts': 'export const one = 1',
    'api.ts': DEFINITIONS,
    'app.ts': APP,
  })
  const { code, stderr } = await run(['serve', ...args, '--port', '0'], { cwd })
  expect(code).toBe(status)
  expect(stderr).toMatch(/^error: .*\n$/)
  expect(stderr).toContain(message)
  expect(stderr).not.toContain('SECRET')
})

test('a port in use is a failure that says so', async () => {
  const { port } = new URL((await serve()).url)
  const result = await run(['serve', 'api.ts', '--port', port], { cwd: folder({ 'api.ts': DEFINITIONS }) })
  expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining('the port is in use') })
})

describe('with no database driver', () => {
  const { run } = installedCommand(['libsql', 'pg'])

  test('routes lists name, verb, path and action, and makes no file', async () => {
    const cwd = folder({ 'api.ts': DEFINITIONS, 'app.ts': APP })
    const { code, stdout } = await run(['routes', 'api.ts'], { cwd })
    expect(code).toBe(0)
    expect(stdout).toMatch(/^Name +Verb +Path +Action\n/)
    expect(stdout).toMatch(/^task +DELETE +\/tasks\/:id +destroy$/m)
    const own = await run(['routes', 'app.ts'], { cwd })
    expect(own.stdout).toMatch(/^slow_tasks +GET +\/tasks\/slow +slow$/m)
    expect(own.stdout).not.toContain('DELETE')
    expect(readdirSync(cwd).sort()).toEqual(['api.ts', 'app.ts'])
  })

  test('serve says what to install', async () => {
    // Newer Nodes have SQLite built in, so there only PostgreSQL can lack its driver.
    const hasSqlite = Boolean(process.getBuiltinModule('node:sqlite'))
    const flags = hasSqlite ? ['--database', (await serve()).url.replace('http', 'postgres')] : []
    const { code, stderr } = await run(['serve', 'api.ts', '--port', '0', ...flags], {
      cwd: folder({ 'api.ts': DEFINITIONS }),
    })
    expect(code).toBe(1)
    expect(stderr).toMatch(new RegExp(`^error: .*npm install ${hasSqlite ? 'pg' : 'libsql'}\n$`))
  })
})
