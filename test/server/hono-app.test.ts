import { Hono } from 'hono'
import { BadRequest, resource, t } from 'resourcery'
import { listen } from 'resourcery/server'
import { fake } from 'resourcery/testing'
import { expect, onTestFinished, test, vi } from 'vitest'

async function failing(error) {
  const app = fake(resource('task', { attributes: { title: t.string() } })).use(() => Promise.reject(error))
  const server = await listen(app, { port: 0 })
  onTestFinished(() => server.close())
  return server.url
}

test("an error thrown by middleware is answered like a handler's, in the format asked for", async () => {
  const response = await fetch(`${await failing(new BadRequest('No digest'))}/tasks.xml`)
  expect([response.status, response.headers.get('content-type')]).toEqual([400, 'application/problem+xml'])
  expect(await response.text()).toContain('<detail>No digest</detail>')
})

test('a fault in middleware is a 500 that shows no internals, and is logged', async () => {
  const logged = vi.spyOn(console, 'error').mockImplementation(() => {})
  onTestFinished(() => logged.mockRestore())
  const fault = new Error('secret')
  const response = await fetch(`${await failing(fault)}/tasks`)
  expect([response.status, await response.text()]).toEqual([500, expect.not.stringContaining('secret')])
  expect(logged.mock.calls[0]).toContain(fault)
})

test("in another app, the service's middleware wraps its routes and resources, and sees that app's values", async () => {
  const app = fake(resource('task', { attributes: { title: t.string() } }))
  const { hono } = app
  hono.use(async (context, next) => {
    await next()
    context.header('x-seen', `${context.get('shop')} ${context.res.status}`)
  })
  hono.get('/echo/:word', (context) => context.text(`${context.req.param('tenant')} ${context.req.param('word')}`))
  hono.get('/broken', () => Promise.reject(new BadRequest('No')))
  const outer = new Hono()
    .use((context, next) => context.set('shop', 'north') ?? next())
    .route('/t/:tenant', hono)
    .all('*', (context) => context.text('the outer app'))
  const seen = async (path) => {
    const response = await outer.request(path)
    return [response.headers.get('x-seen'), await response.text()]
  }
  expect(await seen('/t/a/tasks')).toEqual(['north 200', '[]'])
  expect(await seen('/t/a/echo/b')).toEqual(['north 200', 'a b'])
  expect(await seen('/t/a/broken')).toEqual(['north 400', expect.stringContaining('No')])
  expect(await seen('/other')).toEqual([null, 'the outer app'])
})
