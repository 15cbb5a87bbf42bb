import { Validator } from '@seriousme/openapi-schema-validator'
import { Ajv2020 } from 'ajv/dist/2020.js'
import addFormats from 'ajv-formats'
import { resource, t } from 'resourcery'
import { basicAuth, bearerAuth } from 'resourcery/server'
import { describe, expect, it } from 'vitest'
import { z } from 'zod'
import { note, reply, SPECIMEN, specimen, start } from '../representations/fixtures.js'

const authorization = 'Bearer token'
const member = resource('member', {
  primaryKey: 'email',
  attributes: { email: t.string().check(z.string().max(20)), age: t.integer().nullable().check(z.number().min(0)) },
})

async function described() {
  const started = await start({ title: 'Zoo', authenticate: [basicAuth(() => null), bearerAuth((token) => token)] })
  started.app
    .resources(specimen, { params: ['q'], member: { feed: { POST: () => ({ fed: true }) } } })
    .resources(note, { public: true })
    .resources(resource('note', { attributes: { heading: t.string() } }), { version: '2', table: 'notes2' })
    .resources(reply)
    .resources(member)
    .resources(resource('größe'))
    .resources(resource('profile', { singleton: true, attributes: { name: t.string() } }))
  const document = await (await started.get('/openapi.json', '*/*', { authorization })).json()
  const ajv = addFormats(new Ajv2020({ strict: false, allErrors: true }))
  const faults = (schema, data) =>
    ajv.validate({ ...schema, components: document.components }, data) ? [] : ajv.errors
  return { ...started, document, faults }
}

describe('/openapi.json', () => {
  it('is valid OpenAPI 3.1, with valid schemas and references that resolve', async () => {
    const { document } = await described()
    const validator = new Validator()
    expect(await validator.validate(structuredClone(document))).toEqual({ valid: true })
    expect(validator.version).toBe('3.1')
    expect(JSON.stringify(validator.resolveRefs())).not.toContain('$ref')
    const strict = addFormats(new Ajv2020({ strict: true, allowUnionTypes: true, strictTypes: false }))
    for (const schema of Object.values(document.components.schemas)) strict.compile(schema)
    expect((await new Validator().validate({ ...document, paths: { notes: {} } })).valid).toBe(false)
  })

  it('has every route, each with an id of its own and its path parameters', async () => {
    const { app, document } = await described()
    const operations = Object.entries(document.paths).flatMap(([path, item]) =>
      Object.entries(item).map(([method, operation]) => ({ path, method, operation })),
    )
    expect(
      new Set(operations.map(({ method, path }) => `${method.toUpperCase()} ${path.replace(/\{(\w+)\}/g, ':$1')}`)),
    ).toEqual(new Set(app.routes.map(({ method, path }) => `${method} ${path}`)))
    expect(new Set(operations.map(({ operation }) => operation.operationId)).size).toBe(operations.length)
    for (const { path, operation } of operations)
      expect(operation.parameters.filter((one) => one.in === 'path').map(({ name }) => `{${name}}`)).toEqual(
        path.match(/\{\w+\}/g) ?? [],
      )
  })

  it('describes the replies that the service really gives', async () => {
    const { app, url, document, faults } = await described()
    await app.records(specimen).create(SPECIMEN)
    for (const [status, method, template, path, body, headers] of [
      [201, 'post', '/specimens', '/specimens', { name: 'Plain' }],
      [200, 'get', '/specimens', '/specimens'],
      [200, 'get', '/specimens/new', '/specimens/new'],
      [200, 'get', '/specimens/{id}', '/specimens/1'],
      [200, 'put', '/specimens/{id}', '/specimens/2', { name: 'Other', price: '1E3' }],
      [200, 'patch', '/specimens/{id}', '/specimens/1', { legs: 2 }],
      [201, 'post', '/notes', '/notes', { title: 'A' }],
      [201, 'post', '/notes/{note_id}/replies', '/notes/1/replies', { text: 'B' }],
      [201, 'post', '/members', '/members', { email: 'a@example.com' }],
      [201, 'post', '/profile', '/profile', { name: 'C' }],
      [400, 'get', '/specimens', '/specimens?sort=pin'],
      [401, 'get', '/specimens', '/specimens', undefined, { authorization: '' }],
      [404, 'get', '/specimens/{id}', '/specimens/9'],
      [409, 'post', '/specimens', '/specimens', { name: 'Other' }],
      [412, 'delete', '/specimens/{id}', '/specimens/1', undefined, { 'if-match': '"old"' }],
      [422, 'post', '/specimens', '/specimens', {}],
    ]) {
      const answer = await fetch(url + path, {
        method: method.toUpperCase(),
        body: body && JSON.stringify(body),
        headers: { authorization, 'content-type': 'application/json', ...headers },
      })
      expect([path, answer.status]).toEqual([path, status])
      const { schema } =
        document.paths[template][method].responses[status].content[answer.headers.get('content-type').split(';')[0]]
      expect(faults(schema, await answer.json())).toEqual([])
      expect(faults(schema, 'anything else')).not.toEqual([])
    }
  })

  it('asks of a body what the service asks, with the rules of its checks', async () => {
    const { url, document, faults } = await described()
    const { schema } = document.paths['/members'].post.requestBody.content['application/json']
    const bodies = [
      { email: 'a' },
      { email: 'b', age: null },
      {},
      { email: 'c', age: -1 },
      { email: 'd'.repeat(21) },
      { email: 1 },
    ]
    for (const [at, body] of bodies.entries()) {
      const headers = { authorization, 'content-type': 'application/json' }
      const { ok } = await fetch(`${url}/members`, { method: 'POST', body: JSON.stringify(body), headers })
      expect([ok, faults(schema, body).length === 0]).toEqual([at < 2, at < 2])
    }
  })

  it('marks what is read-only and write-only, and keeps the latter out of replies and filters', async () => {
    const { document } = await described()
    const { Specimen, SpecimenCreate, SpecimenUpdate } = document.components.schemas
    expect(Specimen.properties.created_at).toEqual({ type: 'string', format: 'date-time', readOnly: true })
    expect(Specimen.properties).not.toHaveProperty('pin')
    expect(Specimen.properties.place.properties).not.toHaveProperty('key')
    expect([Specimen.properties.legs.default, SpecimenCreate.properties.legs.default]).toEqual([4, undefined])
    expect(SpecimenCreate).toMatchObject({
      required: ['name'],
      properties: { pin: { writeOnly: true } },
    })
    expect(SpecimenCreate.properties).not.toHaveProperty('created_at')
    expect(SpecimenUpdate).toMatchObject({ required: [], properties: { lock_version: { type: 'integer' } } })
    const names = document.paths['/specimens'].get.parameters.map(({ name }) => name)
    expect(names).toEqual(expect.arrayContaining(['per_page', 'sort', 'found_on', 'q']))
    expect(names).not.toContain('pin')
  })

  it('names the ways to authenticate, the public resources and the versions', async () => {
    const { document, url } = await described()
    expect(document).toMatchObject({
      info: { title: 'Zoo' },
      servers: [{ url }],
      security: [{ basic: [] }, { bearer: [] }],
    })
    const show = document.paths['/notes/{id}'].get
    expect(show.security).toContainEqual({})
    expect(show.responses[200].content['application/json; version=2'].schema.$ref).toBe('#/components/schemas/NoteV2')
  })
})
