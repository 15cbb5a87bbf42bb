import { Validator } from '@seriousme/openapi-schema-validator'
import { type AttributeType, resource, site, t } from 'resourcery'
import { sqlStore } from 'resourcery/server'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { memoryStore } from '../../src/server/store/memory-store.js'
import { FORM, newService, run, walk, XML } from './running.js'

const cat = t.object({ type: t.enum(['cat']), lives: t.integer().check(z.number().max(9)) })
const dog = t.object({
  type: t.enum(['dog']),
  walkedAt: t.datetime({ unix: 'ms' }),
  chip: t.string().writeonly().nullable(),
})
const tree: AttributeType<unknown> = t.object({ name: t.string(), children: t.array(t.lazy(() => tree)).optional() })

const owner = resource('owner', {
  keys: 'snake_case',
  attributes: {
    name: t.string(),
    pet: t.union([cat, dog]).nullable(),
    size: t.union([t.integer(), t.string()]).nullable(),
    prices: t.record(t.decimal()).optional(),
    tree: tree.optional(),
    seenAt: t.datetime({ unix: 's' }).nullable(),
    nickname: t.string().optional(),
    vaccinated: t.boolean().optional(),
    region: t.string().createOnly().default('eu'),
    pin: t.string().createOnly().writeonly().nullable(),
    vet: t.object({ id: t.string() }).readonly(),
    vetId: t.string().writeonly().nullable().from('vet'),
  },
  filters: { seenAt: t.datetime({ unix: 'ms' }), region: t.array(t.string()), minLength: t.integer().from('min') },
})

const pod = resource('pod', {
  primaryKey: 'metadata.name',
  attributes: { metadata: t.object({ name: t.string(), zone: t.string().createOnly().nullable() }), image: t.string() },
})

const SEEN = new Date('2026-01-31T09:30:00Z')
const HTML = { accept: 'text/html' }

async function start(store = sqlStore(':memory:')) {
  const app = newService({ store })
    .resources(owner, {
      actions: {
        create: ({ records, attributes }) =>
          records.create({ ...attributes, vet: attributes.vetId ? { id: attributes.vetId } : null }),
        index: async ({ records, query }) =>
          query.minLength === undefined ? records : { type: typeof query.minLength },
      },
    })
    .resources(pod)
  const { url, call } = await run(app)
  const api = site(url, { retry: false })
  return { app, call, api, Owner: api.model(owner), Pod: api.model(pod) }
}

describe.each([
  ['SQLite', () => sqlStore(':memory:')],
  ['memory', memoryStore],
])('on %s', (_, store) => {
  test('unions, maps, recursive types and Unix times go there and back, in JSON and XML', async () => {
    const { Owner, call } = await start(store())
    const values = {
      name: 'Ana',
      pet: { type: 'dog', walkedAt: SEEN },
      size: 'large',
      prices: { nailClip: '19.90' },
      tree: { name: 'a', children: [{ name: 'b' }] },
      seenAt: SEEN,
    } as const
    for (const model of [Owner, Owner.with({ format: 'xml' })]) {
      const { id } = await model.createOrThrow(values as never)
      expect((await model.find(id)).attributes).toEqual({ ...values, id, region: 'eu', vet: null })
    }
    expect((await call('/owners/1')).data).toMatchObject({ pet: { walked_at: 1769851800000 }, seen_at: 1769851800 })
  })

  test('an optional attribute is left out until it has a value, and an update can take it away', async () => {
    const { call } = await start(store())
    expect((await call('POST /owners', { name: 'Ana', nickname: null })).data.errors).toEqual({
      nickname: ["can't be blank"],
    })
    expect((await call('POST /owners', { name: 'Ana' })).data).not.toHaveProperty('nickname')
    for (const [line, body, headers] of [
      ['PATCH /owners/1', { nickname: null }],
      ['PUT /owners/1', { name: 'Ana' }],
      ['PATCH /owners/1.json', 'owner[nickname]=', FORM],
    ] as const) {
      expect((await call('PATCH /owners/1', { nickname: 'An' })).data.nickname).toBe('An')
      expect((await call(line, body, headers)).status).toBe(200)
      expect((await call('/owners/1')).data).not.toHaveProperty('nickname')
    }
  })

  test('a key inside an object names, pages and guards its records', async () => {
    const { Pod, call } = await start(store())
    for (const name of ['web', 'db', 'cache']) await Pod.createOrThrow({ metadata: { name, zone: 'a' }, image: 'v1' })
    const web = await Pod.find('web')
    expect([web.id, web.toPath()]).toEqual(['web', '/pods/web.json'])
    expect(await web.update({ image: 'v2' })).toBe(true)
    expect((await call('/pods/web')).data).toEqual({ metadata: { name: 'web', zone: 'a' }, image: 'v2' })
    expect((await walk(call, '/pods?per_page=1')).map(({ metadata }) => metadata.name)).toEqual(['cache', 'db', 'web'])
    expect((await call('POST /pods', { metadata: { name: 'db' }, image: 'v1' })).status).toBe(409)
    expect((await call('PATCH /pods/web', { metadata: { name: 'www', zone: 'b' } })).data.errors).toEqual({
      'metadata.name': ['cannot be changed'],
      'metadata.zone': ['cannot be changed'],
    })
    expect((await call('PATCH /pods/web', { metadata: {} })).data.metadata).toEqual({ name: 'web', zone: 'a' })
    expect((await call('/pods/web', undefined, HTML)).text).toContain('href="/pods/web/edit"')
    await web.destroy()
    expect(await Pod.exists('web')).toBe(false)
  })
})

test('a fault inside a union is named by its path, the same by the client and the service', async () => {
  const { Owner, call } = await start()
  for (const [given, errors] of [
    [{ pet: { type: 'cat', lives: 'many' } }, { 'pet.lives': ['is not an integer'] }],
    [{ pet: { type: 'cat', lives: 10 } }, { 'pet.lives': ['Too big: expected number to be <=9'] }],
    [{ pet: 5 }, { pet: ['fits none of its types'] }],
    [{ prices: { a: 'free' } }, { 'prices.a': ['is not a number'] }],
  ]) {
    const record = new Owner({ name: 'Ana', ...given } as never)
    expect([await record.isValid(), record.errors.toJSON()]).toEqual([false, errors])
    expect((await call('POST /owners', { name: 'Ana', ...given })).data.errors).toEqual(errors)
  }
})

test('a write-only member of a union is never shown, and stays when it is left out', async () => {
  const { app, call } = await start()
  await call('POST /owners', { name: 'Ana', pet: { type: 'dog', walked_at: 1, chip: 'hunter2' } })
  await call('PATCH /owners/1', { pet: { type: 'dog', walked_at: 2 } })
  for (const end of ['.json', '.xml', '.csv', '.html', '/edit.html'])
    expect(await call(`/owners/1${end}`)).toMatchObject({ status: 200, text: expect.not.stringContaining('hunter2') })
  expect((await app.records(owner).find(1)).pet).toEqual({ type: 'dog', walkedAt: new Date(2), chip: 'hunter2' })
})

test('a create-only attribute cannot be changed, and survives a PUT that leaves it out', async () => {
  const { call } = await start()
  await call('POST /owners', { name: 'Ana', region: 'us', pin: '1234' })
  expect((await call('PATCH /owners/1', { region: 'eu' })).data.errors).toEqual({ region: ['cannot be changed'] })
  expect((await call('PUT /owners/1', { name: 'Bo', region: 'us' })).status).toBe(200)
  expect((await call('PUT /owners/1', { name: 'Cy' })).data).toMatchObject({ name: 'Cy', region: 'us' })
  // A right guess at a secret gets the same answer as a wrong one.
  for (const pin of ['1234', '0000']) expect((await call('PATCH /owners/1', { pin })).status).toBe(422)
})

test('one key is written as an id and read as an object', async () => {
  const { app, Owner, call } = await start()
  const ana = await Owner.createOrThrow({ name: 'Ana', vetId: 'v1' })
  expect([ana.vet, ana.changes]).toEqual([{ id: 'v1' }, {}])
  const { data } = await call('/owners/1')
  expect((await call('PUT /owners/1', data)).status).toBe(200)
  expect((await app.records(owner).find(1)).vetId).toBe('v1')
  expect((await call('PATCH /owners/1', { vet: { id: 'v2' } })).data.errors).toEqual({ vet: ['is not text'] })
  await call('PATCH /owners/1', '<owner><vet>v3</vet></owner>', XML)
  expect((await app.records(owner).find(1)).vetId).toBe('v3')
})

test('declared filters are read by their types, and one that nothing applies is refused', async () => {
  const { Owner, call } = await start()
  await Owner.createOrThrow({ name: 'Ana', seenAt: SEEN, region: 'us' })
  await Owner.createOrThrow({ name: 'Bo' })
  expect((await Owner.where({ seenAt: SEEN })).map(({ name }) => name)).toEqual(['Ana'])
  expect((await Owner.where({ region: ['eu', 'asia'] })).map(({ name }) => name)).toEqual(['Bo'])
  expect((await call('/owners?min=3')).data).toEqual({ type: 'number' })
  expect((await call('/owners?min=long')).data.detail).toBe('min is not an integer: it is "long"')
  const bare = await run(newService().resources(owner))
  expect((await bare.call('/owners?min=3')).status).toBe(400)
})

test('the pages show and edit each kind', async () => {
  const { call } = await start()
  const blank = (await call('/owners/new', undefined, HTML)).text
  expect(blank).toMatch(/<input type="text" id="field-vet" name="owner\[vet\]"/)
  expect(blank).toMatch(/<select id="field-vaccinated"[^>]*><option value="" selected>/)
  const fields = { name: 'Ana', pet: '{"type":"cat","lives":9}', size: 'large', seen_at: '2026-01-31T09:30' }
  const form = new URLSearchParams({ ...fields, nickname: '', vaccinated: '', prices: '{"a":"1.50"}', tree: '' })
  expect((await call('POST /owners.json', String(form), FORM)).data).toEqual({
    ...{ id: 1, name: 'Ana', pet: { type: 'cat', lives: 9 }, size: 'large', seen_at: 1769851800 },
    ...{ prices: { a: '1.50' }, region: 'eu', vet: null },
  })
  const page = (await call('/owners/1', undefined, HTML)).text
  expect(page).toContain('31 Jan 2026, 09:30 UTC')
  expect(page).toContain('<dt>Lives</dt>')
  expect(page).not.toContain('Nickname')
  expect(blank).toContain('owner[region]')
  expect((await call('/owners/1/edit', undefined, HTML)).text).not.toContain('owner[region]')
})

test('the OpenAPI document describes each kind', async () => {
  const { call } = await start()
  const { data } = await call('/openapi.json')
  expect(await new Validator().validate(structuredClone(data))).toEqual({ valid: true })
  const { Owner, OwnerCreate, OwnerUpdate, 'resourcery.Type1': node } = data.components.schemas
  expect(Owner.properties).toMatchObject({
    size: { anyOf: [{ type: 'integer' }, { type: 'string' }, { type: 'null' }] },
    seen_at: { type: ['integer', 'null'], format: 'unix-time' },
    prices: { type: 'object', additionalProperties: { type: 'string' } },
    vet: { type: ['object', 'null'], readOnly: true },
  })
  expect(Owner.required).not.toContain('nickname')
  expect(OwnerCreate.required).toEqual(['name'])
  expect(OwnerCreate.properties).toMatchObject({ vet: { type: ['string', 'null'] }, region: { type: 'string' } })
  expect(OwnerUpdate.properties).not.toHaveProperty('region')
  expect(node.properties.children.items).toEqual({ $ref: '#/components/schemas/resourcery.Type1' })
  const filters = data.paths['/owners'].get.parameters.filter(({ name }) => ['seen_at', 'min', 'name'].includes(name))
  expect(filters.map(({ schema }) => schema)).toEqual([
    { type: 'integer', format: 'unix-time-ms' },
    { type: 'integer' },
  ])
  expect(data.paths['/pods/{id}'].get.parameters[0]['x-primary-key']).toBe('metadata.name')
})

test('what cannot be stored is refused when it is served', () => {
  const pair = t.object({ vet: t.json().readonly(), vetId: t.string().writeonly().from('vet') })
  expect(() => newService().resources(resource('a', { attributes: { pair } }))).toThrow('inside pair may share')
  const counted = { primaryKey: 'meta.n', attributes: { meta: t.object({ n: t.integer().readonly() }) } }
  expect(() => newService().resources(resource('a', counted))).toThrow('the key meta.n must be declared')
})
