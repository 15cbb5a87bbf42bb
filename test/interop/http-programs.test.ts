import { execFile } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { Redirection, site, UnauthorizedAccess } from 'resourcery'
import { listen, sqlStore } from 'resourcery/server'
import { CookieJar } from 'tough-cookie'
import { expect, onTestFinished, test } from 'vitest'
import { taskManager } from '../../examples/tasks/app.js'
import { task } from '../../examples/tasks/task.js'
import { failure, serveTcp, silence } from '../http/transports.js'
import { serve } from '../support/server.js'

test('a script exits as soon as it has finished, whatever its calls met', async () => {
  const { url, server } = await serve(({ path }, res) => {
    if (path === '/endless') res.write('a')
    else if (path === '/busy') return { status: 503, headers: { 'retry-after': 29 } }
    else if (path !== '/silent') return { body: [1] }
  })
  server.keepAliveTimeout = 120_000
  const mute = await serveTcp(silence)
  const script = fileURLToPath(new URL('finishing-script.ts', import.meta.url))
  const { stdout, stderr } = await promisify(execFile)(process.execPath, ['--import', 'tsx', script, url, mute.url])
  expect({ stdout, stderr }).toEqual({ stdout: 'finished\n', stderr: '' })
})

test('a user signs in to the task manager through its redirect, and uses the session', async () => {
  const server = await listen(taskManager(sqlStore(':memory:')), { port: 0 })
  onTestFinished(() => server.close())
  const ann = { name: 'ann', password: 'long enough' }
  await failure(site(server.url).post('/accounts', ann))
  const api = site(server.url, { cookies: new CookieJar() })
  const Task = api.model(task)
  await expect(Task.first()).rejects.toThrow(UnauthorizedAccess)
  const redirect = await failure(api.post('/accounts/sign_in', new URLSearchParams(ann)))
  expect([redirect.constructor, redirect.location]).toEqual([Redirection, `${server.url}/tasks`])
  await Task.createOrThrow({ title: 'Water the plants' })
  expect((await api.get(redirect.location)).data).toMatchObject([{ title: 'Water the plants' }])
  await expect(Task.with({ cookies: new CookieJar() }).first()).rejects.toThrow(UnauthorizedAccess)
  await failure(api.post('/accounts/sign_out'))
  await expect(Task.first()).rejects.toThrow(UnauthorizedAccess)
})
