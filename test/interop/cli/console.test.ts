import { expect, onTestFinished, test, vi } from 'vitest'
import { installedCommand } from '../../cli/command.js'
import { serve } from '../../support/server.js'

const { run } = installedCommand()

test('piped lines run in turn, with top-level await, and each request is shown', async () => {
  const { url, requests } = await serve(({ method }) => ({
    body: method === 'GET' ? { id: 1, name: 'Ada' } : undefined,
  }))
  const input = `const ada = await Person.find(1)\r
ada
await ada.update({
  name: 'Bo', at: new Date(0), tags: [{ a: 1 }],
})
typeof t.string + ' ' + typeof api.get + ' ' + StreetAddress.collectionPath()`
  const args = ['console', url, 'people', 'street_address', '--bearer', 'SECRET', '--param', 'key=SECRET']
  const { code, stdout, stderr } = await run(args, { input })
  expect({ code, stdout }).toEqual({
    code: 0,
    stdout: "Person { id: 1, name: 'Ada' }\ntrue\n'function function /street_addresses.json'\n",
  })
  expect(stderr).toMatch(/^GET \S+\/people\/1.json\S* -> 200 .*\nPUT \S+ -> 200 .*\n$/)
  expect(stderr).not.toContain('SECRET')
  expect(requests[1].headers.authorization).toBe('Bearer SECRET')
  expect(JSON.parse(requests[1].body)).toEqual({
    person: { id: 1, name: 'Bo', at: '1970-01-01T00:00:00.000Z', tags: [{ a: 1 }] },
  })
})

test('flags set the suffix and the root, and a model may share the name of a global', async () => {
  const { url, requests } = await serve(() => ({ status: 201, body: { id: 1 } }))
  const input = "(await Promise.all([Request.create({ a: 1 })]))[0].id\n.exit\nawait api.get('/never')"
  const { code, stdout } = await run(['console', url, 'request', '--no-suffix', '--no-root'], { input })
  expect({ code, stdout }).toEqual({ code: 0, stdout: '1\n' })
  expect(requests.map(({ path, body }) => [path, body])).toEqual([['/requests', '{"a":1}']])
})

test('a piped line that gives a promise is awaited', async () => {
  const { url, requests } = await serve(() => ({ body: { id: 1 } }))
  const input = "Person.create({})\nPerson.delete(1)\n'end'"
  expect(await run(['console', url, 'person'], { input })).toMatchObject({
    code: 0,
    stdout: "Person { id: 1 }\n'end'\n",
  })
  expect(requests.map(({ method }) => method)).toEqual(['POST', 'DELETE'])
})

test.each([
  [204, 0],
  [403, 1],
])('piped calls that nothing awaits are finished, and their %i gives code %i', async (status, code) => {
  const { url, requests } = await serve(() => ({ status }))
  const input = '[1, 2].forEach((id) => Person.delete(id))'
  expect(await run(['console', url, 'person'], { input })).toMatchObject({ code })
  expect(requests.map(({ path }) => path).sort()).toEqual(['/people/1.json', '/people/2.json'])
})

test.each([
  ['await Person.find(1)', 'ResourceNotFound'],
  ['Person.find(1)', 'ResourceNotFound'],
  ['await Post.find(1)', 'Post is not defined; to define a model, give its name after the URL'],
  ['Person\n  .find(1)', 'put the dot at the end of the line before'],
  ['nothing', 'ReferenceError: nothing is not defined'],
  ['1 +* 2', 'SyntaxError'],
  ['if (true) {', 'in the middle of a statement'],
])('piped input stops with a failure at %s', async (line, message) => {
  const { url, requests } = await serve(() => ({ status: 404 }))
  const { code, stderr } = await run(['console', url, 'person'], { input: `${line}\nawait Person.delete(1)\n` })
  expect(code).toBe(1)
  expect(stderr.trimEnd().split('\n').at(-1)).toContain(message)
  expect(requests.map(({ method }) => method)).not.toContain('DELETE')
})

test.each([
  [['--user', 'SECRET'], 'user:password'],
  [['--header', 'Bearer SECRET'], 'a name and a value'],
  [['--param', 'SECRET'], 'name=value'],
  [['--digest'], 'needs --user'],
  [['123'], 'cannot name a model'],
])('%j is bad usage, and its value is not shown', async (args, message) => {
  const { url } = await serve()
  const { code, stderr } = await run(['console', url, ...args])
  expect(code).toBe(2)
  expect(stderr).toContain(message)
  expect(stderr).not.toContain('SECRET')
})

test('--convention names the convention, and nothing is read to find it', async () => {
  const { url, requests } = await serve(() => ({ status: 201, body: { id: 1 } }))
  const { code } = await run(['console', url, 'person', '--convention', 'django'], { input: 'Person.create({ a: 1 })' })
  expect(code).toBe(0)
  expect(requests.map(({ path, body }) => [path, body])).toEqual([['/people/', '{"a":1}']])
})

test("piped lines that fail for being in Rails' manner are told the convention that reads suggest", async () => {
  const { url } = await serve(({ path }) => (path === '/people' ? { body: [{ id: 1 }] } : { status: 404 }))
  const { code, stderr } = await run(['console', url, 'person'], { input: 'Person.find(1)' })
  expect(code).toBe(1)
  expect(stderr).toMatch(/ResourceNotFound.*; reads of this API suggest --convention rest\n$/)
})

test.each([
  [[], '/people'],
  [['--no-root'], '/people.json'],
])('at a terminal, with the flags %j, the list of people is %s', async (flags, path) => {
  vi.stubEnv('NODE_OPTIONS', '--import=data:text/javascript,process.stdin.isTTY=true')
  onTestFinished(() => vi.unstubAllEnvs())
  const { url } = await serve(({ path }) => (path === '/people' ? { body: [{ id: 1 }] } : { status: 404 }))
  const { stdout, stderr } = await run(['console', url, 'person', ...flags], { input: 'Person.collectionPath()\n' })
  expect(stdout).toContain(`> '${path}'`)
  expect(stderr.includes('Convention: rest')).toBe(flags.length === 0)
})
