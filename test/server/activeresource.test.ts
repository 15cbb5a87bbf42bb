import { resource, t } from 'resourcery'
import { expect, it } from 'vitest'
import { codecs } from '../../src/formats/codecs.js'
import { requests } from '../cases/activeresource-requests.json'
import { newService, run, XML } from './running.js'

const person = resource('person', {
  attributes: {
    first_name: t.string(),
    age: t.integer().nullable(),
    position: t.string().nullable(),
    created_at: t.datetime().readonly(),
  },
})
const address = resource('street_address', {
  prefix: '/people/:person_id',
  attributes: { street: t.string(), active: t.boolean().default(true) },
})
const manager = resource('manager', {
  prefix: '/companies/:company_id',
  singleton: true,
  attributes: { first_name: t.string() },
})

const ana = { id: 1, first_name: 'Ana' }
/** In the order of the recorded requests: the status, and what the decoded body holds. */
const expected = [
  [201, { ...ana, age: 30 }],
  [200, ana],
  [200, [ana]],
  [200, [ana]],
  [200],
  [200, { id: null, first_name: null }],
  [200, { ...ana, age: 31 }],
  [200, [ana]],
  [200, ana],
  [200, { first_name: 'Cy' }],
  [200, [{ name: 'Manager' }]],
  [200, { position: 'Manager' }],
  [204],
  [201, { id: 2, first_name: 'Bo' }],
  [200, { street: 'High', person_id: 1 }],
  [200, [{ street: 'High' }]],
  [201, { id: 2, street: 'Main' }],
  [204],
]

it.each(['json', 'xml'])("answers ActiveResource's requests in %s as it expects", async (format) => {
  const app = newService()
    .resources(address)
    .resources(manager)
    .resources(person, {
      params: ['language'],
      collection: {
        managers: { GET: ({ records }) => records },
        leader: { GET: ({ records }) => records.first() },
        positions: { GET: () => [{ name: 'Manager' }] },
      },
      member: {
        promote: { PUT: ({ record, records, params }) => records.update(record.id, { position: params.position }) },
        fire: { DELETE() {} },
      },
      new: { register: { POST: ({ records, attributes }) => records.create(attributes) } },
    })
  await app.records(address).create({ person_id: 1, street: 'High' })
  await app.records(manager, { company_id: 1 }).create({ first_name: 'Cy' })
  const { call } = await run(app)
  const own = requests.filter(({ path }) => path.includes(`.${format}`))
  expect(own).toHaveLength(expected.length)
  for (const [at, { method, path, accept, content_type, body }] of own.entries()) {
    const [status, data] = expected[at]
    const answer = await call(`${method} ${path}`, body, {
      accept,
      ...(content_type && { 'content-type': content_type }),
    })
    expect(answer.status, `${method} ${path}`).toBe(status)
    if (!data) continue
    const decoded = await codecs[format].decode(Buffer.from(answer.text), '', 100)
    expect(format === 'xml' ? Object.values(decoded)[0] : decoded, path).toMatchObject(data)
    // It takes a new record's id from the last step of Location.
    if (status === 201) expect(answer.headers.location.split('/').at(-1)).toBe(String(data.id))
  }
})

const file = resource('file', {
  attributes: {
    name: t.string(),
    data: t.binary().nullable(),
    key: t.binary().nullable().writeonly(),
    address: t.object({ city: t.string(), geo_point: t.object({ lat: t.decimal() }).nullable() }).nullable(),
    phones: t.array(t.object({ number: t.string() })).default([]),
    note: t.object({ note: t.json() }).nullable(),
  },
})

it.each([
  ['text that is valid base64', Buffer.from('abcd'), 'abcd'],
  ['UTF-8 with line breaks', Buffer.from('Café\r\n'), 'Caf&#233;\r\n'],
  ['bytes that XML cannot carry', Buffer.from([0x89, 0x50, 0, 0xff]), '&#8240;P&#65533;&#255;'],
])('keeps a binary attribute that comes back in XML as untyped %s', async (_, bytes, text) => {
  const app = newService().resources(file)
  const { call } = await run(app)
  await app.records(file).create({ name: 'a', data: new Uint8Array(bytes) })
  expect((await call('PUT /files/1.xml', `<file><name>b</name><data>${text}</data></file>`, XML)).status).toBe(200)
  expect(await app.records(file).find(1)).toMatchObject({ name: 'b', data: new Uint8Array(bytes) })
  await call('PUT /files/1.xml', '<file><name>b</name><data>AQID</data></file>', XML)
  expect((await app.records(file).find(1)).data).toEqual(new Uint8Array([1, 2, 3]))
})

it('does not tell whether untyped text matches a write-only binary value', async () => {
  const app = newService().resources(file)
  const { call } = await run(app)
  await app.records(file).create({ name: 'a', key: new TextEncoder().encode('right!') })
  for (const guess of ['right!', 'wrong!'])
    expect((await call('PATCH /files/1.xml', `<file><key>${guess}</key></file>`, XML)).status).toBe(422)
})

it('reads nested objects that come with their roots', async () => {
  const { call } = await run(newService().resources(file))
  const body = `{"file":{"name":"a","address":{"address":{"city":"X","geo_point":{"geo_point":{"lat":1.10}}}},
    "phones":[{"phone":{"number":"1"}},{"number":"2"}],"note":{"note":{"a":1}}}}`
  expect((await call('POST /files', body)).data).toMatchObject({
    address: { city: 'X', geo_point: { lat: expect.stringMatching(/^1\.10?$/) } },
    phones: [{ number: '1' }, { number: '2' }],
    note: { note: { a: 1 } },
  })
  expect((await call('POST /files', { name: 'a', address: { other: { city: 'X' } } })).status).toBe(422)
})
