import { resource, t } from 'resourcery'
import { sqlStore } from 'resourcery/server'
import { expect, it, vi } from 'vitest'
import { newService, run, sqliteFile, task } from './running.js'

const book = resource('book', { attributes: { title: t.string(), pages: t.integer().default(0) } })

it('reads, writes, filters and sorts an attribute in the column that `columns` names', async () => {
  const { path, query } =
    sqliteFile(`create table books (book_no integer primary key autoincrement, name text, who text);
    insert into books (name, who) values ('Old', 'ana')`)
  const app = newService({ store: sqlStore(path) })
    .resources(book, { columns: { id: 'book_no', title: 'name', owner: 'who' }, scope: () => ({ owner: 'ana' }) })
    .resources(resource('book', { attributes: { name: t.string() } }), { path: 'v1', columns: { id: 'book_no' } })
  const { call } = await run(app)
  await call('POST /v1/books', { name: 'Of nobody' })
  await call('POST /books', { title: 'New' })
  expect((await call('/books?sort=title&title[ne]=x')).data).toEqual([
    { id: 3, title: 'New', pages: 0 },
    { id: 1, title: 'Old', pages: 0 },
  ])
  expect(query('select * from books where book_no > 1')).toEqual([
    { book_no: 2, name: 'Of nobody', who: null, pages: 0 },
    { book_no: 3, name: 'New', who: 'ana', pages: 0 },
  ])
})

it.each([
  [{ titel: 'name' }, 'no attribute titel'],
  [{ title: 'pages' }, 'have the column pages'],
])('refuses the columns %j', async (columns, message) => {
  await expect(newService().resources(book, { columns }).ready()).rejects.toThrow(message)
})

it("makes the service's own table in ready(), but only where a resource takes writes", async () => {
  const { path, query } = sqliteFile()
  const tables = () => query("select name from sqlite_master where type = 'table' and name like 'resourcery_i%'")
  await newService({ store: sqlStore(path) })
    .resources(book, { only: ['index'] })
    .ready()
  expect(tables()).toEqual([])
  await newService({ store: sqlStore(path) })
    .resources(book)
    .ready()
  expect(tables()).toEqual([{ name: 'resourcery_idempotency_keys' }])
})

it('answers a keyed write before it has swept all the expired keys', async () => {
  const { path, query } = sqliteFile()
  const app = newService({ store: sqlStore(path) }).resources(task)
  await app.ready()
  query(`with recursive n(i) as (select 1 union all select i + 1 from n where i < 3000)
    insert into resourcery_idempotency_keys (id, created_at) select i, '2020-01-01T00:00:00.000Z' from n`)
  const left = () => query('select count(*) as n from resourcery_idempotency_keys')[0].n
  const headers = { 'idempotency-key': 'k', 'content-type': 'application/json' }
  const answer = await app.fetch(
    new Request('http://127.0.0.1/tasks', { method: 'POST', headers, body: '{"title":"a"}' }),
  )
  expect(answer.status).toBe(201)
  expect(left()).toBeGreaterThan(1000)
  await vi.waitFor(() => expect(left()).toBe(1), { timeout: 30_000 })
})

it('takes bodies up to limits.body, with or without a stated length', async () => {
  const app = newService({ limits: { body: 2e6 } }).resources(book)
  const { call } = await run(app)
  expect((await call('POST /books', { title: 'x'.repeat(1.5e6) })).status).toBe(201)
  const body = JSON.stringify({ title: 'x'.repeat(2e6) })
  const unstated = await app.fetch(new Request('http://127.0.0.1/books', { method: 'POST', body }))
  expect(await unstated.json()).toMatchObject({ status: 413, detail: expect.stringContaining('2000000') })
  const small = await run(newService({ limits: { body: 10 } }).resources(book))
  expect((await small.call('POST /books', { title: 'Too long' })).status).toBe(413)
})
