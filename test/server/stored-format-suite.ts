import { ResourceConflict } from 'resourcery'
import { expect, onTestFinished, test, vi } from 'vitest'
import { badge, FULL, keyedCreate, linkedRemark, open, openGrown, remark, sample, WRITTEN_AT } from './stored-format.js'

/** A new copy of a fixture. */
export interface Copy {
  /** What `sqlStore` takes. */
  target: string
  /** Its whole schema and every row. */
  contents(): Promise<unknown>
}

/** What holds for every fixture, on both databases. */
export function storedFormatSuite(name: string, newCopy: () => Promise<Copy>) {
  const isFirst = name.startsWith('format-1.')

  async function opened(serve = isFirst ? open : openGrown) {
    const { target, contents } = await newCopy()
    const before = await contents()
    const app = serve(target)
    onTestFinished(() => app.close())
    return { app, before, contents }
  }

  test('is not changed by being opened and read', async () => {
    const { app, before, contents } = await opened()
    await app.ready()
    for (const path of ['samples?sort=price', 'samples/1/remarks'])
      expect((await app.fetch(new Request(`http://api.test/${path}`))).status).toBe(200)
    expect(await contents()).toEqual(before)
  })

  test.each([
    ['as it was served', open],
    ['with references and a search', openGrown],
  ])('opens with every attribute type whole, %s', async (_, serve) => {
    const { app } = await opened(serve)
    await app.ready()
    const [full, empty] = await app.records(sample, { owner_id: 7 }).all()
    const kept = { createdAt: WRITTEN_AT, updatedAt: WRITTEN_AT, lockVersion: 0 }
    const nulls = Object.fromEntries(Object.keys(FULL).map((key) => [key, null]))
    expect({ ...full, secret: full.secret }).toStrictEqual({ ...FULL, ...kept, id: 1 })
    expect({ ...empty, secret: empty.secret }).toStrictEqual({ ...nulls, ...kept, id: 2, name: 'Empty', label: 'none' })
    expect(await app.records(serve === open ? remark : linkedRemark).all()).toEqual([
      { id: 1, body: 'Nested', sample_id: 1, ...(serve === openGrown && { see_also_id: null }) },
    ])
    expect(await app.records(sample, { owner_id: 8 }).count()).toBe(0)
  })

  test('takes new writes under its old constraints, and reuses no id', async () => {
    const records = (await opened()).app.records(sample, { owner_id: 7 })
    expect((await records.create({ name: 'New' })).id).toBe(4)
    await expect(records.create({ name: 'Empty' })).rejects.toThrow(ResourceConflict)
    expect((await records.update(1, { quantity: 1 })).lockVersion).toBe(1)
  })

  test('finds its old rows by a search, and follows references to them', async () => {
    const { app } = await opened(openGrown)
    const call = (path: string, method = 'GET') => app.fetch(new Request(`http://api.test/${path}`, { method }))
    await app.records(sample, { owner_id: 7 }).update(2, { notes: 'Zoe again' })
    expect(await (await call('samples?q=zoe+lines&include=remarks')).json()).toMatchObject([
      { id: 1, remarks: [{ body: 'Nested' }] },
    ])
    expect(await (await call('samples?q=ZOË')).json()).toMatchObject([{ id: 1 }, { id: 2 }])
    expect((await call('samples/1', 'DELETE')).status).toBe(204)
    expect(await app.records(linkedRemark).count()).toBe(0)
  })

  if (!isFirst)
    test('gives no id again that was deleted from a table of its own or of another program', async () => {
      expect(await (await opened()).app.records(badge).create({})).toEqual({ id: 3, colour: "robin's egg" })
    })

  test('replays the answer that it keeps for an idempotency key', async () => {
    const { app } = await opened()
    vi.useFakeTimers({ toFake: ['Date'], now: WRITTEN_AT })
    onTestFinished(() => vi.useRealTimers())
    const response = await app.fetch(keyedCreate())
    expect([response.status, response.headers.get('idempotent-replayed')]).toEqual([201, 'true'])
    expect(await response.json()).toMatchObject({ id: 2, name: 'Empty' })
  })
}
