import { resource, site, t, UsageError } from 'resourcery'
import { sqlStore } from 'resourcery/server'
import { describe, expect, it, vi } from 'vitest'
import { idsOf, newService, run, sqliteFile, walk } from './running.js'

const note = resource('note', { attributes: { body: t.text(), rank: t.integer() } })

function notes(count: number) {
  const { path } = sqliteFile(`create table notes (id integer primary key autoincrement, body text, rank integer);
    with recursive n(i) as (select 1 union all select i + 1 from n where i < ${count})
    insert into notes (body, rank) select 'note', i from n`)
  return sqlStore(path)
}

describe('perPage', () => {
  it('sets the usual and the largest page, on the service or a resource', async () => {
    const app = newService({ store: notes(1500), perPage: { default: 5, max: 10 } })
    const { call } = await run(app.resources(note).resources(note, { path: 'big', perPage: { max: 2000 } }))
    const sizeOf = async (path) => (await call(path)).data.length
    expect([await sizeOf('/notes'), await sizeOf('/big/notes'), await sizeOf('/big/notes?per_page=2000')]).toEqual([
      5, 100, 1500,
    ])
    expect((await call('/notes?per_page=11')).data.detail).toContain('from 1 to 10')
    for (const perPage of [true, { default: 0 }, { default: 5, max: 2 }, { size: 1 }])
      expect(() => newService({ perPage })).toThrow(UsageError)
  })

  it('with false, sends the whole list in JSON and XML unless a page is asked for', async () => {
    const { call, url } = await run(newService({ store: notes(2500), perPage: false }).resources(note))
    const whole = await call('/notes?sort=-rank&id[ne]=7')
    expect([whole.data.length, whole.data[0].id, whole.next]).toEqual([2499, 2500, undefined])
    expect(await site(url, { format: 'xml' }).model(note).all()).toHaveLength(2500)
    expect((await call('/notes?id[lte]=200')).headers.etag).toBeDefined()
    expect((await call('/notes?per_page=3')).next).toBeDefined()
    expect((await call('/notes.atom')).next).toBeDefined()
  })
})

it('ends a page at a number of bytes, and links to the next', async () => {
  const app = newService().resources(note)
  const { call } = await run(app)
  for (let rank = 1; rank <= 12; rank++) await app.records(note).create({ body: 'x'.repeat(1e6), rank })
  expect((await call('/notes')).data).toHaveLength(9)
  expect(idsOf(await walk(call, '/notes?sort=-rank'))).toEqual([12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1])
})

describe('an export', () => {
  it('lets other work run between its batches', async () => {
    const events = []
    const calendar = ({ id }) => {
      if (id === 1001) setImmediate(() => events.push('other work'))
      if (id === 4000) events.push('last record')
    }
    const app = newService({ store: notes(4000) }).resources(note, { calendar })
    await (await app.fetch(new Request('http://127.0.0.1/notes.ics'))).text()
    expect(events).toEqual(['other work', 'last record'])
  })

  it('stops when its reader leaves, also where no record is written', async () => {
    let seen = 0
    const { url, call } = await run(
      newService({ store: notes(60_000) }).resources(note, { calendar: () => void seen++ }),
    )
    const leaving = new AbortController()
    await fetch(`${url}/notes.ics`, { signal: leaving.signal })
    leaving.abort()
    await vi.waitFor(
      async () => {
        const before = seen
        await call('/notes/1')
        expect(seen).toBe(before)
      },
      { timeout: 30_000 },
    )
    expect(seen).toBeLessThan(60_000)
  })
})
