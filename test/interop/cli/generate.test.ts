import { join } from 'node:path'
import { afterEach, expect, test, vi } from 'vitest'
import { mock } from '../../../src/testing/mock.js'
import { compile, folder, installedCommand, saveModules } from '../../cli/command.js'
import { serve } from '../../support/server.js'

const { run } = installedCommand()
afterEach(() => vi.unstubAllEnvs())

async function generate(args, input?) {
  const { code, stdout, stderr } = await run(['generate', ...args], { input })
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' })
  return stdout
}

async function modelIn(code) {
  const { api, ...classes } = await import(saveModules(code)[0])
  return Object.values(classes)[0]
}

/** Generates a model from a saved reply, and reads that reply with it. */
async function roundTrip(body, ...args) {
  const code = await generate(['-', ...args], body)
  const Model = await modelIn(code)
  const fetch = mock()
  fetch.on('GET', Model.collectionPath()).reply({ body })
  return { code, records: await Model.with({ fetch }).all() }
}

// All of the sample data here is made up.
const PEOPLE = `[
  {"id":1,"name":"Ada","age":null,"views":9007199254740993,"score":1,"price":"19.90","pi":3.14159265358979323846,
   "born":"1990-02-03","created_at":"2026-01-02T03:04:05Z","seen":"2026-01-02 03:04","zip":"12345","mixed":1,
   "tags":[],"home":{"city":"Oslo","floor":null},"pets":[{"name":"Rex"}],"by_year":{"2025":1},"none":null},
  {"id":2,"name":"Bo","age":30,"views":5,"score":2.5,"price":"5.00","pi":3,
   "born":"1991-04-05","created_at":"2026-01-02T03:04:05+01:00","seen":"2026-01-03 03:04","zip":"54321","mixed":"1",
   "tags":["a",null],"home":{"city":"Rome","floor":2},"pets":[],"by_year":{"2026":2},"none":null,"bio":"a\\nb"}]`

const ODD_KEYS = ['errors', 'errors_value', 'save', 'constructor', '__proto__', 'First Name', 'first-name', '2fa', '']
const CODE_KEYS = ["a'); throw 1; ('", 'b\\', '*/ c\n\u2028d', '名前']
const ODD = JSON.stringify([Object.fromEntries([...ODD_KEYS, ...CODE_KEYS].map((key) => [key, `of ${key}`]))])

const STOCK = `sku;Count;Bin;Price;In stock;Since;Code;Size;Big;Due
A1;1;007;19.90;TRUE;2026/01/02;1;1;9007199254740993;01/02/2026
B2;;12;5;false;3 Feb 2026;2;XL;1;03/04/2026`

const UNTYPED = `<orders>
  <order id="1"><total>1.50</total><ref>007</ref><tags><tag>a</tag><tag>b</tag></tags><by id="3" name="Ada"/></order>
  <order id="2"><total/><ref>8</ref><tags><tag>c</tag></tags><by id="4" name="Bo"/></order>
</orders>`

test('types and nullability are inferred across all records', async () => {
  const { code, records } = await roundTrip(PEOPLE, '--name', 'person')
  expect(code.slice(code.indexOf('export class'))).toBe(`export class Person extends api.model('person', {
  attributes: {
    id: t.integer().readonly(),
    name: t.string(),
    age: t.integer().nullable(),
    views: t.bigint(),
    score: t.float(),
    price: t.decimal(),
    pi: t.decimal(),
    born: t.date(),
    created_at: t.datetime().readonly(),
    seen: t.string(), // has no time zone; t.datetime() would read it as UTC
    zip: t.string(),
    mixed: t.json(), // of mixed types
    tags: t.array(t.string().nullable()),
    home: t.object({
      city: t.string(),
      floor: t.integer().nullable(),
    }),
    pets: t.array(t.object({
      name: t.string(),
    })),
    by_year: t.json(),
    none: t.json().nullable(), // empty in the sample
    bio: t.text().nullable(), // absent from some records
  },
}) {}
`)
  expect(records[0]).toMatchObject({ views: 9007199254740993n, pi: '3.14159265358979323846', mixed: 1 })
  expect(records[1]).toMatchObject({ views: 5n, created_at: new Date('2026-01-02T02:04:05Z'), mixed: '1' })
})

test("names that clash or are not identifiers are renamed, and the API's text stays text", async () => {
  const { records } = await roundTrip(ODD, '--name', 'error')
  expect(records[0]).toMatchObject({ errors_value_2: 'of errors', save_value: 'of save', _2fa: 'of 2fa' })
  expect(records[0]).toMatchObject({ first_name: 'of First Name', first_name_2: 'of first-name' })
  expect(Object.values(records[0])).toEqual([...ODD_KEYS, ...CODE_KEYS].map((key) => `of ${key}`))
})

test('CSV text becomes another type only where nothing can be misread', async () => {
  const { code, records } = await roundTrip(STOCK)
  expect(code).toContain("primaryKey: 'sku'")
  expect(code).toContain('sku: t.string(),')
  expect(records.map((record) => Object.values(record.attributes))).toEqual([
    ['A1', 1, '007', '19.90', true, '2026-01-02', '1', '1', 9007199254740993n, '01/02/2026'],
    ['B2', null, '12', '5', false, '2026-02-03', '2', 'XL', 1n, '03/04/2026'],
  ])
})

test('spellings of numbers are read, or kept as text with the reason', async () => {
  const { code, records } = await roundTrip('id;mass;hash;count;price\n1.0;1.5E+03;1e5;1.200;1,5\n2.0;2;2e7;31;2\n')
  expect({ ...records[0] }).toEqual({ id: 1, mass: '1.5E+03', hash: '1e5', count: '1.200', price: '1,5' })
  expect(code).toMatch(
    /mass: t.decimal.*\n.*hash: t.string.*\n.*count: t.string.*thousands.*\n.*price: t.string.*thousands/,
  )
})

test('untyped XML gets types and lists from its text', async () => {
  const { records } = await roundTrip(UNTYPED)
  expect(records.map((record) => ({ ...record }))).toEqual([
    { id: 1, total: '1.50', ref: '007', tags: ['a', 'b'], by: { id: 3, name: 'Ada' } },
    { id: 2, total: null, ref: '8', tags: ['c'], by: { id: 4, name: 'Bo' } },
  ])
})

test('typed XML is taken at its word', async () => {
  const { code } = await roundTrip(`<people type="array"><person><id type="integer">1</id><room>12</room>
    <net-pay type="decimal">5</net-pay><at type="dateTime">2026-01-02T03:04:05Z</at></person></people>`)
  expect(code).toMatch(/class Person.*room: t.string\(\),\s+net_pay: t.decimal\(\),\s+at: t.datetime\(\)/s)
})

test.each([
  ['{"issues":[{"id":7}],"total_count":1}', 'Issue', undefined],
  ['{"data":[{"id":7}],"links":[{"rel":"self"}]}', 'Item', undefined],
  ['{"result":{"rows":[{"id":7}]}}', 'Item', 'result.rows'],
  ['{"_embedded":{"orders":[{"id":7}]}}', 'Order', undefined],
  ['[{"person":{"id":7}}]', 'Person', undefined],
  ['[{"_id":7}]', 'Item', undefined],
  ['<people><person><id>7</id></person></people>', 'Person', undefined],
  ['<export><row id="7"/><row id="8"/></export>', 'Item', 'export.row'],
])('the records of %s are found', async (body, className, envelope) => {
  const { code, records } = await roundTrip(body)
  expect(code).toContain(`class ${className} `)
  expect(/envelope: '(.*)'/.exec(code)?.[1]).toBe(envelope)
  expect(records[0].id).toBe(7)
})

test('generated models compile, with the types that were inferred', async () => {
  const { url } = await serve(() => ({ body: [{ id: 1 }] }))
  const codes = await Promise.all([
    generate(['-', '--name', 'person'], PEOPLE),
    generate(['-', '--name', 'error'], ODD),
    generate(['-'], STOCK),
    generate(['-'], UNTYPED),
    generate([`${url}/v1/people`, '--bearer', 'x', '-H', 'X-Team: a', '--param', 'k=b']),
  ])
  codes[0] += `const [one] = await Person.all()
    export const age: number | null | undefined = one?.age
    // @ts-expect-error
    export const views: number | undefined = one?.views`
  expect(compile(saveModules(...codes))).toBe('')
})

test('a file is named after itself, and read in the encoding that it marks or that is given', async () => {
  const text = 'id,Größe\n1,2\n'
  const cwd = folder({
    'street-addresses.csv': Buffer.from(text, 'latin1'),
    'wide.csv': Buffer.from(`\ufeff${text}`, 'utf16le'),
  })
  const file = join(cwd, 'street-addresses.csv')
  expect(await run(['generate', file])).toMatchObject({ code: 1, stderr: expect.stringContaining('--encoding') })
  expect(await generate([file, '--encoding', 'windows-1252'])).toMatch(/class StreetAddress .*Größe: t.integer/s)
  expect(await generate([join(cwd, 'wide.csv')])).toContain('Größe: t.integer()')
})

test('a live collection is sampled over its pages, up to the limit', async () => {
  const { url, requests } = await serve(({ path }) => {
    const page = Number(/page=(\d)/.exec(path)?.[1] ?? 1)
    const headers = page < 3 ? { link: `</v1/staff?page=${page + 1}>; rel="next"` } : {}
    return { headers, body: { rows: [{ id: page, age: page === 3 ? null : 1 }] } }
  })
  expect(await generate([`${url}/v1/staff`, '--limit', '2'])).toContain('age: t.integer(),')
  expect(requests.map(({ path }) => path)).toEqual(['/v1/staff', '/v1/staff?page=2'])
  const code = await generate([`${url}/v1/staff`, '--name', 'Person'])
  expect(code).toContain('age: t.integer().nullable(),')
  const Person = await modelIn(code)
  expect((await Person.all()).map(({ id }) => id)).toEqual([1, 2, 3])
  expect(Person.elementPath(1)).toBe('/v1/staff/1')
})

test('paging that is not recognised is pointed out', async () => {
  const { url } = await serve(() => ({ body: { data: [{ id: 1 }], has_more: true } }))
  expect(await generate([`${url}/charges`])).toContain('give the model a paginate option')
})

test("one record's URL gives its collection's model, or a singleton", async () => {
  const { url, requests } = await serve(() => ({ body: { user: { id: 5, roles: [{ id: 1 }] } } }))
  const User = await modelIn(await generate([`${url}/users/5.json`]))
  const Account = await modelIn(await generate([`${url}/my/account.json`]))
  expect([(await User.find(5)).roles, (await Account.find()).id]).toEqual([[{ id: 1 }], 5])
  expect(requests.slice(2).map(({ path }) => path)).toEqual(['/users/5.json', '/my/account.json'])
})

test('secrets are sent, never printed, and read from the environment by the model', async () => {
  const { url, requests } = await serve(() => ({ body: [{ id: 1 }] }))
  const source = `${url.replace('//', '//SECRET1:SECRET2@')}/people.json?api_key=SECRET3&author=SECRET4`
  const code = await generate([source, '-H', 'X-Team: SECRET5', '-H', 'Api-Version: 2', '--param', 'k=SECRET6'])
  expect(code).not.toContain('SECRET')
  const variables = { USER: 1, PASSWORD: 2, KEY: 3, TEAM: 5, K: 6 }
  for (const [name, number] of Object.entries(variables)) vi.stubEnv(`API_${name}`, `SECRET${number}`)
  await (await modelIn(code)).where({ author: 'SECRET4' })
  expect(requests).toHaveLength(2)
  for (const { path, headers } of requests) {
    expect(Object.fromEntries(new URL(path, url).searchParams)).toEqual({
      api_key: 'SECRET3',
      author: 'SECRET4',
      k: 'SECRET6',
    })
    const authorization = `Basic ${btoa('SECRET1:SECRET2')}`
    expect(headers).toMatchObject({ authorization, 'x-team': 'SECRET5', 'api-version': '2' })
  }
})

test('a refusal is one line with no secret', async () => {
  const { url } = await serve(() => ({ status: 401 }))
  const { code, stdout, stderr } = await run(['generate', `${url}/people?token=SECRET1`, '--bearer', 'SECRET2'])
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' })
  expect(stderr).toMatch(/^error: .*401.*give valid credentials with --user.*\n$/)
  expect(stderr).not.toContain('SECRET')
})

test.each(['localhost:3000/people', '127.0.0.1/people.json?key=SECRET'])('%s is told to add a scheme', async (url) => {
  expect(await run(['generate', url])).toMatchObject({
    code: 2,
    stderr: 'error: there is no such file; a URL starts with http:// or https://\n',
  })
})

test.each([
  ['', 'it is empty'],
  ['[]', 'no records'],
  ['{"people":[],"total":0}', 'no records'],
  ['<people type="array"/>', 'no records'],
  ['<people total="0"></people>x', 'not valid XML'],
  ['id,name\n', 'no records'],
  ['<people total="0"/>', 'no records'],
  ['{"1":{"id":1}}', 'keyed by ids'],
  ['id|name\n1|Ada', 'parted by |'],
  ['[{"id":1},2]', 'item 2'],
  ['{"id":', 'not valid JSON'],
  ['<!DOCTYPE html><p>Sign in', 'HTML page'],
  ['{"cats":[{"id":1}],"dogs":[{"id":1}]}', '"cats, dogs"; choose one with --envelope'],
])('%j is refused: %s', async (input, message) => {
  const { code, stdout, stderr } = await run(['generate', '-'], { input })
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' })
  expect(stderr).toMatch(/^error: standard input: .*\n$/)
  expect(stderr).toContain(message)
})

test('a record that holds a list is known by its id, or by --envelope .', async () => {
  expect(await generate(['-'], '{"uuid":"u","owners":[{"a":1}]}')).toContain('owners: t.array(')
  expect(await generate(['-', '--envelope', '.'], '{"name":"n","items":[{"a":1}]}')).toContain('items: t.array(')
})

test('--envelope chooses among lists', async () => {
  const { records } = await roundTrip('{"cats":[{"id":1}],"dogs":[{"id":2}]}', '--envelope', 'dogs')
  expect(records.map(({ id }) => id)).toEqual([2])
})
