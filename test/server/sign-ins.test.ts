import { ServerError } from 'resourcery'
import { basicAuth } from 'resourcery/server'
import { expect, it } from 'vitest'
import { newService, run, task } from './running.js'

async function start(options = {}) {
  const checked = []
  const authenticate = basicAuth(async (name, password) => {
    checked.push(password)
    await new Promise((resolve) => setTimeout(resolve, 2))
    if (password === 'down') throw new ServerError('The directory is down', { status: 503 })
    return password === 'right' && { id: name }
  })
  const app = newService({ authenticate, rateLimit: { limit: 5 }, trustProxy: true, log() {} })
  const { call } = await run(app.resources(task, options))
  const signIn = (password, name = 'ana', address = '192.0.2.1') =>
    call('/tasks', undefined, { authorization: `Basic ${btoa(`${name}:${password}`)}`, 'x-forwarded-for': address })
  return { checked, signIn, call }
}

it.each([false, true])('checks no more guesses than the limit, also sent at once (public: %s)', async (isPublic) => {
  const { checked, signIn } = await start({ public: isPublic })
  await Promise.all(Array.from({ length: 30 }, (_, n) => signIn(`guess${n}`)))
  expect(await signIn('right')).toMatchObject({ status: 429, headers: { 'retry-after': expect.any(String) } })
  expect(checked).toHaveLength(5)
  expect((await signIn('right', 'ana', '192.0.2.2')).status).toBe(200)
})

it('lets in any number of users who sign in at once from one address', async () => {
  const { signIn } = await start()
  const answers = await Promise.all(Array.from({ length: 30 }, (_, n) => signIn('right', `user${n}`)))
  expect(answers.map(({ status }) => status)).toEqual(Array(30).fill(200))
})

it("counts neither the service's own faults nor a public resource's visitors as failures", async () => {
  const { signIn, call } = await start({ public: true })
  for (let n = 0; n < 6; n++) {
    await signIn('down')
    await call('/tasks', undefined, { 'x-forwarded-for': '192.0.2.1' })
  }
  expect((await signIn('right')).status).toBe(200)
})
