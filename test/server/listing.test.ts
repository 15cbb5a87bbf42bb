import fc from 'fast-check'
import { resource } from 'resourcery'
import { expect, it, vi } from 'vitest'
import { memoryStore } from '../../src/server/store/memory-store.js'
import { runs } from '../formats/runs.js'
import { idsOf, newService, runLean, task, walk } from './running.js'

if (process.env.FAULTS === 'full') vi.setConfig({ testTimeout: 900_000 })

async function start(count: number, options = {}, definition = task) {
  const app = newService(definition.attributes ? {} : { store: memoryStore() }).resources(definition, options)
  for (let n = 1; n <= count; n++)
    await app
      .records(definition)
      .create({ title: `T${n % 3}${n % 4 ? '' : 'x'.repeat(600)}`, done: n % 2 === 0, priority: n % 5 ? n : null })
  return runLean(app)
}

it('gives 100 records a page, up to 1,000 when asked, and counts on request', async () => {
  const { call } = await start(101)
  const first = await call('/tasks?count=true')
  expect([first.status, first.data.length, first.headers['x-total-count']]).toEqual([200, 100, '101'])
  expect(await call(first.next)).toMatchObject({ data: [{ id: 101 }], next: undefined })
  const whole = await call('/tasks?per_page=1000')
  expect([whole.data.length, whole.headers['x-total-count']]).toEqual([101, undefined])
})

it.each([
  ['done=true', [2, 4, 6]],
  ['id=1,3', [1, 3]],
  ['title[]=T2&title[]=T0&done=0', [3, 5]],
  ['priority=', [5]],
  ['priority[gt]=2&priority[lte]=4', [3, 4]],
  ['sort=-done,priority', [2, 4, 6, 5, 1, 3]],
  ['q=mine&done=1', [2, 4, 6]],
])('finds ?%s across pages', async (query, ids) => {
  const { call } = await start(6, { params: ['q'] })
  expect(idsOf(await walk(call, `/tasks?per_page=2&${query}`))).toEqual(ids)
})

it.each([
  ['colour=red', 'no filter'],
  ['secret=x', 'no filter'],
  ['sort=colour', 'no sort by'],
  ['sort=-secret', 'no sort by'],
  ['priority=high', 'priority is not an integer'],
  ['priority[like]=1', 'no test'],
  ['per_page=1001', 'per_page'],
  ['per_page=0', 'per_page'],
  ['count=maybe', 'count'],
  ['count[toString]=1', 'count'],
  ['cursor=abc', 'cursor'],
  ['title=%E9', 'percent-encoded'],
])('refuses ?%s, and names the cause', async (query, cause) => {
  expect(await (await start(1)).call(`/tasks?${query}`)).toMatchObject({
    status: 400,
    data: { detail: expect.stringContaining(cause) },
  })
})

it.each([
  ['declared', task],
  ['undeclared', resource('task')],
])('pages through every record once, in any order of %s attributes', async (_, definition) => {
  const { call } = await start(13, {}, definition)
  const orders = fc.shuffledSubarray(
    ['title', '-title', 'done', '-done', 'priority', '-priority', '-id', 'created_at'],
    { maxLength: 3 },
  )
  await fc.assert(
    fc.asyncProperty(orders, fc.integer({ min: 1, max: 7 }), async (sort, size) => {
      expect(idsOf(await walk(call, `/tasks?sort=${sort}&per_page=${size}`))).toEqual(
        idsOf((await call(`/tasks?sort=${sort}`)).data),
      )
    }),
    runs(30),
  )
})

it('answers a damaged or made-up cursor with a page or a 400', async () => {
  const { call } = await start(6)
  const path = '/tasks?per_page=2&sort=priority,created_at'
  const good = new URL((await call(path)).next).searchParams.get('cursor')
  const value = fc.oneof(fc.jsonValue({ maxDepth: 1 }), fc.integer(), fc.date({ noInvalidDate: true }))
  const cursors = fc.oneof(
    fc.string(),
    fc
      .tuple(fc.nat(good.length), fc.string({ maxLength: 2 }))
      .map(([at, text]) => good.slice(0, at) + text + good.slice(at + 1)),
    fc
      .oneof(value, fc.tuple(value, value, value))
      .map((place) => Buffer.from(JSON.stringify(['priority,created_at,id', place])).toString('base64url')),
  )
  await fc.assert(
    fc.asyncProperty(cursors, async (cursor) => {
      const { status, data } = await call(`${path}&cursor=${encodeURIComponent(cursor)}`)
      if (status !== 200) expect([status, data.detail]).toEqual([400, expect.stringContaining('cursor')])
    }),
    runs(150),
  )
})

it('answers any query with a page or a 400', async () => {
  const { call } = await start(3)
  const name = fc.constantFrom(
    'id',
    'title',
    'done',
    'priority',
    'created_at',
    'sort',
    'count',
    'per_page',
    'cursor',
    '__proto__',
  )
  const tail = fc.constantFrom('', '', '[]', '[gt]', '[ne]', '[eq][]', '[lt][]', '[a][b]', '[')
  const value = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.constantFrom('', '1', '1,,2', '\0', '1e999', '9'.repeat(30), '0000-01-01T00:00:00Z'),
  )
  await fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(name, tail, value), { maxLength: 2 }), async (fields) => {
      const query = new URLSearchParams(fields.map(([key, end, text]) => [key + end, text]))
      expect([200, 400]).toContain((await call(`/tasks?${query}`)).status)
    }),
    runs(150),
  )
})
