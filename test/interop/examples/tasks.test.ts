import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { basic, ResourceInvalid, ResourceNotFound, site, UnauthorizedAccess } from 'resourcery'
import { listen, sqlStore } from 'resourcery/server'
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest'
import { taskManager } from '../../../examples/tasks/app.js'
import { task } from '../../../examples/tasks/task.js'

const PASSWORD = 'correct horse'
const app = taskManager(sqlStore(':memory:'))
const server = await listen(app, { port: 0 })

const post = (path, fields, headers = {}, url = server.url) =>
  fetch(url + path, {
    method: 'POST',
    body: new URLSearchParams(fields),
    headers: { accept: 'text/html', ...headers },
    redirect: 'manual',
  })
const get = (path, headers) => fetch(server.url + path, { headers, redirect: 'manual' })
const signIn = async (name) => (await post('/accounts/sign_in', { name, password: PASSWORD })).headers.get('set-cookie')
const tasksOf = (name, password = PASSWORD) => site(server.url, { auth: basic(name, password) }).model(task)

beforeAll(async () => {
  for (const name of ['ann', 'bob']) await post('/accounts', { name, password: PASSWORD })
})
afterAll(() => server.close().then(() => app.close()))

describe('the task manager', () => {
  it('sends a stranger to sign in, and challenges a program', async () => {
    expect((await get('/tasks', { accept: 'text/html' })).headers.get('location')).toBe('/accounts/sign_in')
    expect((await get('/tasks')).headers.get('www-authenticate')).toMatch(/^Basic /)
    await expect(tasksOf('ann', 'wrong').first()).rejects.toThrow(UnauthorizedAccess)
    await expect(tasksOf('nobody').first()).rejects.toThrow(UnauthorizedAccess)
  })

  it('refuses a wrong password, a short one and a taken name', async () => {
    for (const [path, name, password, said] of [
      ['/accounts/sign_in', 'ann', 'wrong', 'The name or the password is wrong'],
      ['/accounts', 'cat', 'short', 'Password needs at least 8 characters'],
      ['/accounts', 'Ann', PASSWORD, 'Name has already been taken'],
      ['/accounts', 'a:b', PASSWORD, 'Name takes up to 64'],
    ]) {
      const answer = await post(path, { name, password })
      expect(answer.headers.get('set-cookie')).toBeNull()
      expect(await answer.text()).toContain(said)
    }
  })

  it('keeps a session until its user signs out, and takes no form from another site', async () => {
    const given = await signIn(' Ann ')
    expect(given).toMatch(/HttpOnly; SameSite=Lax/)
    const cookie = given.split(';')[0]
    expect((await get('/tasks', { cookie })).status).toBe(200)
    expect((await post('/tasks', { title: 'x' }, { cookie, 'sec-fetch-site': 'cross-site' })).status).toBe(403)
    await post('/accounts/sign_out', {}, { cookie })
    expect((await get('/tasks', { cookie })).status).toBe(401)
  })

  it('ends a session after 30 days', async () => {
    const cookie = (await signIn('ann')).split(';')[0]
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 31 * 86_400_000 })
    onTestFinished(() => vi.useRealTimers())
    expect((await get('/tasks', { cookie })).status).toBe(401)
  })

  it("gives each user their own tasks, in every format, and never another's", async () => {
    const [Ann, Bob] = [tasksOf('ann'), tasksOf('bob')]
    const done = await Ann.createOrThrow({ title: 'Water the fern', done: true })
    await Ann.createOrThrow({ title: 'Still open' })
    await done.invoke('PUT', 'priority', { params: { value: 'high' } })
    await expect(done.invoke('PUT', 'priority')).rejects.toThrow(ResourceInvalid)
    expect(await Ann.all({ from: 'completed' })).toMatchObject([{ title: 'Water the fern', priority: 'high' }])
    await expect(Bob.find(done.id)).rejects.toThrow(ResourceNotFound)
    const [ann, bob] = [await signIn('ann'), await signIn('bob')].map((given) => ({ cookie: given.split(';')[0] }))
    for (const format of ['html', 'json', 'xml', 'atom', 'ics', 'csv']) {
      expect(await (await get(`/tasks/completed.${format}`, ann)).text()).toContain('Water the fern')
      expect(await (await get(`/tasks.${format}`, bob)).text()).not.toContain('Water the fern')
    }
  })

  it('starts on PORT and DATABASE_URL, serves its client script, and stores no password or token', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'tasks-'))
    const DATABASE_URL = join(folder, 'tasks.db')
    const script = (name) => ['--import', 'tsx', `examples/tasks/${name}.ts`]
    const child = spawn(process.execPath, script('server'), {
      env: { ...process.env, PORT: '0', HOST: '', DATABASE_URL },
    })
    onTestFinished(() => {
      child.kill('SIGKILL')
      rmSync(folder, { recursive: true, force: true })
    })
    const url = /http:\/\/[\d.:]+/.exec(await once(child.stdout, 'data'))[0]
    const made = await post('/accounts', { name: 'dee', password: PASSWORD }, {}, url)
    const env = { ...process.env, TASKS_URL: url, TASKS_USER: 'dee', TASKS_PASSWORD: PASSWORD }
    const { stdout } = await promisify(execFile)(process.execPath, [...script('client'), 'Feed the cat'], { env })
    expect(stdout).toBe('1. Feed the cat (high)\n')
    child.kill('SIGTERM')
    await once(child, 'exit')
    const stored = readdirSync(folder)
      .map((file) => readFileSync(join(folder, file), 'latin1'))
      .join()
    expect(stored).toContain('Feed the cat')
    for (const secret of [PASSWORD, /session=([^;]+)/.exec(made.headers.get('set-cookie'))[1]])
      expect(stored).not.toContain(secret)
  })
})
