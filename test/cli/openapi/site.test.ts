import { join } from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import { serve } from '../../support/server.js'
import { folder } from '../command.js'
import { connected, documentWith, filesIn, generated, integer, object, operation, run, text } from './client.js'
import { library } from './library.js'

const paths = { '/items/{id}': { get: operation(object({ id: integer })) } }

function setEnv(values: Record<string, string>): void {
  for (const [name, value] of Object.entries(values)) vi.stubEnv(name, value)
  onTestFinished(() => void vi.unstubAllEnvs())
}

test("the site's URL comes from servers, else from where the document was fetched, and --url wins", async () => {
  const servers = [{ url: 'https://{region}.example.com/v1/', variables: { region: { default: 'eu' } } }]
  const document = documentWith(paths, {}, { servers })
  expect((await generated(document)).files['api.ts']).toContain("site('https://eu.example.com/v1',")
  expect((await generated(document, { url: 'http://127.0.0.1:1/x/' })).files['api.ts']).toContain(
    "site('http://127.0.0.1:1/x',",
  )
  expect((await generated({ ...document, servers: [] })).summary).toContain('give its URL with --url')

  for (const [servers, path] of [
    [undefined, ''],
    [[{ url: '/v2' }], '/v2'],
  ]) {
    const { url } = await serve(() => ({ body: { ...document, servers } }))
    const out = folder()
    await run(`${url}/docs/openapi.json?api_key=secret-one`, { out, bearer: 'secret-two' })
    const files = filesIn(out)
    expect(files['api.ts']).toContain(`site('${url}${path}',`)
    expect(files['api.ts']).toContain('API_TOKEN, API_KEY')
    expect(Object.values(files).join('')).not.toContain('secret-')
  }
})

test('secrets come from the environment, and one that is not set is not sent', async () => {
  const securitySchemes = {
    token: { type: 'http', scheme: 'bearer' },
    user: { type: 'http', scheme: 'basic' },
    key: { type: 'apiKey', in: 'header', name: 'X-Api-Key' },
    tenant: { type: 'apiKey', in: 'query', name: 'tenant' },
    session: { type: 'apiKey', in: 'cookie', name: 'sid' },
  }
  setEnv({ API_TOKEN: '', API_USER: 'ada', API_PASSWORD: 'pw', API_KEY: 'k', API_SID: 's' })
  const { client, requests } = await connected(documentWith(paths, {}, { components: { securitySchemes } }), { id: 1 })
  await client.Item.find(1)
  const headers = { authorization: `Basic ${btoa('ada:pw')}`, 'x-api-key': 'k', cookie: 'sid=s' }
  expect(requests[0]).toMatchObject({ path: '/items/1', headers })
})

test('every cookie whose variable is set is sent', async () => {
  const securitySchemes = Object.fromEntries(
    ['sid', 'other', 'csrf'].map((name) => [name, { type: 'apiKey', in: 'cookie', name }]),
  )
  setEnv({ API_SID: 's', API_OTHER: '', API_CSRF: 'c' })
  const { client, requests } = await connected(documentWith(paths, {}, { components: { securitySchemes } }), { id: 1 })
  await client.Item.find(1)
  expect(requests[0].headers.cookie).toBe('sid=s; csrf=c')
})

test('--name starts the environment variables', async () => {
  const components = {
    securitySchemes: { token: { type: 'oauth2', flows: { clientCredentials: { tokenUrl: '/token' } } } },
  }
  const { files } = await generated(documentWith(paths, {}, { components }), { name: 'shop' })
  expect(files['api.ts']).toContain('if (env.SHOP_CLIENT_ID && env.SHOP_CLIENT_SECRET) return oauth2(')
  expect(files['api.ts']).toContain("tokenUrl: 'http://127.0.0.1:9/token'")
})

test('Swagger 2 in YAML gives the same client as OpenAPI 3 in JSON', async () => {
  const swagger = `swagger: "2.0"
info: { title: Library, version: 1 }
host: 127.0.0.1:9
schemes: [http]
paths:
  /items/{id}:
    get:
      responses: &found
        200: { schema: { $ref: '#/definitions/Item' } }
    put:
      parameters: [{ name: item, in: body, required: true, schema: { $ref: '#/definitions/Item' } }]
      responses: *found
definitions:
  Item:
    required: [id, name]
    properties: { id: { type: integer, readOnly: true }, name: { type: string, x-nullable: true } }
`
  const item = object({ id: { ...integer, readOnly: true }, name: { anyOf: [text, { type: 'null' }] } })
  const { files } = await generated(
    documentWith({ '/items/{id}': { get: operation(item), put: operation(item, item) } }),
  )
  expect(files['models/item.ts']).toContain('id: t.integer().readonly(),\n    name: t.string().nullable(),')
  expect((await generated(swagger)).files).toEqual(files)
  expect((await generated(Buffer.from(`\ufeff${swagger.replaceAll('\n', '\r\n')}`, 'utf16le'))).files).toEqual(files)
})

test('--only keeps the models and functions of these names or tags', async () => {
  const { files, load } = await generated(library, { only: ['Books', 'net-tools'] })
  const made = Object.keys(files).filter((name) => /^(models|functions)/.test(name))
  expect(made).toEqual(['functions/net-tools.ts', 'models/book.ts'])
  expect((await load()).Book.prototype.reviews).toBeUndefined()
  await expect(generated(library, { only: ['boks'] })).rejects.toThrow('called boks; the document has books, Net tools')
})

test('a second run is the same, and replaces only what the first wrote', async () => {
  const { home, out, files } = await generated(library)
  const source = join(home, 'docs/openapi')
  await run(source, { out })
  expect(filesIn(out)).toEqual(files)

  const mine = { 'mine.ts': 'export {}', 'models/copy.ts': files['models/shelf.ts'], 'package.json': '{}' }
  const shared = folder({ ...files, ...mine })
  await run(source, { out: shared, only: ['reviews'] })
  const after = filesIn(shared)
  expect(after).toMatchObject(mine)
  expect(Object.keys(after).filter((name) => name.includes('/'))).toEqual(['models/copy.ts', 'models/review.ts'])
})

test("nothing is written if a file of the user's is in the way", async () => {
  const { home } = await generated(library)
  const out = folder({ 'index.ts': 'mine' })
  await expect(run(join(home, 'docs/openapi'), { out })).rejects.toThrow('index.ts was not written by this command')
  expect(filesIn(out)).toEqual({ 'index.ts': 'mine' })
})
