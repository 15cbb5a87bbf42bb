import { afterAll, beforeAll, expect, test } from 'vitest'
import { serve } from '../../support/server.js'
import { example, startExample } from './command.js'

let service: Awaited<ReturnType<typeof startExample>>
// The first start installs the example's own packages.
beforeAll(async () => {
  service = await startExample('soap')
}, 300_000)
afterAll(() => service?.stop())

const call = (operation, input, url = service.url) =>
  example('soap', 'call', operation, JSON.stringify(input), '--url', url)

const basic = (name, password) => `Basic ${btoa(`${name}:${password}`)}`
const envelope = (operation, content) =>
  '<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>' +
  `<${operation} xmlns="urn:resourcery:tasks">${content}</${operation}></s:Body></s:Envelope>`

async function post(body, headers = {}, path = '/soap') {
  const { origin, username, password } = new URL(service.url)
  const reply = await fetch(origin + path, {
    method: 'POST',
    redirect: 'manual',
    headers: { 'content-type': 'text/xml', authorization: basic(username, password), ...headers },
    body,
  })
  return { status: reply.status, text: await reply.text() }
}

test('the demo goes through the life of a task, faults included', async () => {
  expect(await example('soap', 'demo')).toMatchObject({
    code: 0,
    lines: [
      'Created 1: Water the made-up ferns (normal, due 2026-01-31)',
      'Updated 1: Water the made-up ferns (high, done: true)',
      'Completed: Water the made-up ferns',
      "Fault soap:Client.ResourceInvalid: Title can't be blank",
      'Deleted 1',
      expect.stringMatching(/^Fault soap:Client\.ResourceNotFound: /),
    ],
  })
})

test('text comes back as it was sent, even where it looks like XML', async () => {
  const input = { title: '<![CDATA[a]]><b/><![CDATA[c]]>', notes: ' Zoë & <i>\r\nco ', due: null }
  const { stdout } = await call('CreateTask', input)
  expect(JSON.parse(stdout).task).toMatchObject({ ...input, done: false, id: expect.any(Number) })
})

test('a fault, an unknown operation and a URL with no service are plain errors', async () => {
  const { url } = await serve(() => ({ status: 404 }))
  const [stranger, unknown, absent] = await Promise.all([
    call('ListTasks', {}, service.url.replace('@', 'x@')),
    call('Launch', {}),
    call('ListTasks', {}, url),
  ])
  expect(stranger).toMatchObject({ code: 1, error: expect.stringMatching(/^error: soap:Client\.UnauthorizedAccess/) })
  expect(unknown).toMatchObject({ code: 2, error: expect.stringMatching(/^error: There is no Launch; .*GetTask/) })
  expect(absent).toMatchObject({ code: 1, error: expect.stringMatching(/^error: .*did not answer as a SOAP service/) })
})

test.each([
  ['broken XML', '<s:Envelope', 'BadRequest'],
  ['no body', '', 'BadRequest'],
  ['an unknown operation', envelope('Launch', ''), 'BadRequest'],
  ['no id', envelope('GetTask', ''), 'BadRequest'],
  ['an id with a fraction', envelope('DeleteTask', '<id>1.5</id>'), 'ResourceNotFound'],
  ['an impossible date', envelope('CreateTask', '<title>A</title><due>2026-02-30</due>'), 'ResourceInvalid'],
  ['a boolean that is none', envelope('CreateTask', '<title>A</title><done>maybe</done>'), 'ResourceInvalid'],
  ['an unknown element', envelope('CreateTask', '<title>A</title><colour>red</colour>'), 'ResourceInvalid'],
  ['bytes that are not UTF-8', Buffer.from(envelope('CreateTask', '<title>é</title>'), 'latin1'), 'BadRequest'],
  ['more than 1 MiB', envelope('CreateTask', `<title>${'a'.repeat(2 ** 20)}</title>`), 'ClientError'],
])("a request with %s gets a fault that is the client's", async (_, body, code) => {
  expect(await post(body)).toEqual({
    status: 500,
    text: expect.stringContaining(`<faultcode>soap:Client.${code}</faultcode>`),
  })
})

test("one user cannot see another's task", async () => {
  const account = { name: 'other', password: 'made-up password' }
  await post(JSON.stringify(account), { 'content-type': 'application/json' }, '/accounts.json')
  const { text } = await post(envelope('CreateTask', '<title>Mine</title>'))
  const get = envelope('GetTask', `<id>${/id>(\d+)</.exec(text)[1]}</id>`)
  expect((await post(get)).text).toContain('Mine')
  expect((await post(get, { authorization: basic(account.name, account.password) })).text).toContain('ResourceNotFound')
})
