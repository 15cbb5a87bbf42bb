import { expect, it, vi } from 'vitest'
import { t } from '../../../src/index.js'
import { readBatches } from '../../../src/server/store/batches.js'
import type { SqlStoreOptions } from '../../../src/server/store/sql-store.js'
import type { Store } from '../../../src/server/store/store.js'
import { batchesOf } from './batch-suite.js'
import { by, fill, idsOf, is, rowsOf, tableOf, walk } from './tables.js'

/** An empty database. */
export interface Scene {
  open(options?: SqlStoreOptions): Store
  /** Runs statements as another program. */
  execute(script: string): Promise<unknown>
  /** Every table, column and index, as text. */
  schema(): Promise<unknown>
  /** The definition of an `id` that counts by itself. */
  id: string
}

/** What holds on both databases, for tables that another program has made. */
export function sqlSuite(newScene: () => Promise<Scene>) {
  async function after(script: (id: string) => string, options?: SqlStoreOptions) {
    const scene = await newScene()
    await scene.execute(script(scene.id))
    return { ...scene, store: scene.open(options), before: await scene.schema() }
  }

  it('refuses a key that is part of a composite one, or is not unique, and changes nothing', async () => {
    const { store, schema, before } = await after(
      (id) => `create table members (user_id integer, group_id integer, primary key (user_id, group_id));
        create table pages (${id}, slug text)`,
    )
    const members = tableOf({ user_id: t.integer(), role: t.string() }, { name: 'members', key: 'user_id' })
    await expect(store.prepare?.(members)).rejects.toThrow('members has a key of several columns (user_id, group_id)')
    const pages = (slug) => tableOf({ slug }, { name: 'pages', key: 'slug' })
    await expect(store.prepare?.(pages(t.string()))).rejects.toThrow(
      'column slug of the table pages has no unique index',
    )
    expect(await schema()).toEqual(before)
    await store.insert(pages(t.string().unique()), { slug: 'a' })
    await expect(store.insert(pages(t.string()), { slug: 'a' })).rejects.toMatchObject({ status: 409 })
  })

  it('makes a unique index that nobody asked for on its own tables only', async () => {
    const { store, schema, before } = await after((id) => `create table theirs (${id}, owner integer not null)`)
    const warn = vi.fn()
    const single = { unique: [['owner']], impliedUnique: ['owner'], warn }
    await fill(store, tableOf({ owner: t.integer() }, { name: 'theirs', ...single }), [{ owner: 1 }, { owner: 1 }])
    expect(await schema()).toEqual(before)
    expect(warn.mock.calls).toEqual([[expect.stringContaining('theirs has no unique index on owner')]])
    await store.prepare?.(tableOf({ owner: t.integer(), s: t.string(), at: t.datetime() }, { name: 'ours' }))
    const ours = tableOf({ owner: t.integer() }, { name: 'ours', ...single })
    await expect(fill(store, ours, [{ owner: 1 }, { owner: 1 }])).rejects.toMatchObject({ status: 409 })
  })

  it('warns once, naming columns, where a required column is added beside rows', async () => {
    const { store } = await after(
      (id) => `create table a (${id}, name text); create table b (${id}, name text); insert into a (name) values ('x')`,
    )
    const warn = vi.fn()
    const attributes = { title: t.string(), note: t.string().nullable(), done: t.boolean().default(false) }
    for (const name of ['a', 'a', 'b']) await store.prepare?.(tableOf(attributes, { name, warn }))
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/table a .* column title.*columns: \{ title: 'name' \}/)]])
  })

  it("gives the database's value for a generated column, and for a read-only one with a default", async () => {
    const { store } = await after(
      (id) => `create table a (${id}, n integer, twice integer generated always as (n * 2) stored,
        state text default 'new', note text default 'none')`,
    )
    const warn = vi.fn()
    const attributes = {
      n: t.integer(),
      twice: t.integer().readonly(),
      state: t.string().readonly(),
      note: t.string().nullable(),
    }
    const table = tableOf(attributes, { name: 'a', warn })
    const row = { id: 1, n: 2, twice: 4, state: 'new', note: null }
    expect(await store.insert(table, { n: 2, twice: null, state: null, note: null })).toEqual(row)
    expect(await store.update(table, 1, { n: 3, twice: 4 })).toEqual({ ...row, n: 3, twice: 6 })
    expect(warn).not.toHaveBeenCalled()
    await store.prepare?.(tableOf({ twice: t.integer() }, { name: 'a', warn }))
    expect(warn).toHaveBeenCalledWith(expect.stringContaining('declare it .readonly()'))
  })

  it('reads, filters and pages a view, and changes nothing', async () => {
    const { store, schema, before } = await after(
      (id) => `create table sales (${id}, seller integer, price numeric);
        insert into sales (seller, price) values (1, 9.5), (1, 1), (2, 9), (3, 100);
        create view totals as select seller as id, count(*) as sales, sum(price) as total, 'x' || seller as code
          from sales group by seller`,
    )
    const table = tableOf(
      { sales: t.integer(), total: t.decimal(), code: t.string() },
      { name: 'totals', indexes: [['total']], unique: [['code']] },
    )
    expect(await rowsOf(store, table, is('code', 'x1'))).toEqual([{ id: 1, sales: 2, total: '10.5', code: 'x1' }])
    expect((await walk(store, table, by('total', 'id'), 1)).map(({ id }) => id)).toEqual([2, 1, 3])
    expect((await batchesOf(store, table, { where: [], sort: by('-total', 'id'), limit: 2 })).flat()).toHaveLength(3)
    await expect(store.prepare?.(tableOf({ more: t.string() }, { name: 'totals' }))).rejects.toThrow(
      'view totals has no column more',
    )
    expect(await schema()).toEqual(before)
  })

  it('with migrate: false, says what is missing, does without a plain index, and changes nothing', async () => {
    const { store, schema, before } = await after((id) => `create table a (${id}, s text)`, { migrate: false })
    const refusal = (attributes, more = {}) =>
      expect(store.prepare?.(tableOf(attributes, { name: 'a', ...more }))).rejects
    await refusal({}, { name: 'b' }).toThrow('lacks the table b; migrate is false. Run: create table "b"')
    await refusal({ x: t.integer(), y: undefined }).toThrow('the column x of a, and the column y of a')
    await refusal({ s: t.string() }, { unique: [['s']] }).toThrow('lacks a unique index on s of a')
    const warn = vi.fn()
    expect(await store.insert(tableOf({ s: t.string() }, { name: 'a', indexes: [['s']], warn }), { s: 'x' })).toEqual({
      id: 1,
      s: 'x',
    })
    expect(warn).toHaveBeenCalledWith(expect.stringMatching(/lacks an index on s.*Run: create index/))
    expect(await schema()).toEqual(before)
  })

  it('exports each row once and within its filter, though rows are edited meanwhile', async () => {
    const { store } = await after(
      (id) => `create table a (${id}, rank integer, owner integer);
        insert into a (rank, owner) with recursive n (i) as (select 1 union all select i + 1 from n where i < 4500)
          select 4500 - i, 1 from n`,
    )
    const table = tableOf({ rank: t.integer(), owner: t.integer() }, { name: 'a' })
    const ids = []
    for await (const rows of readBatches(store, table, {
      where: is('owner', 1),
      sort: by('rank', 'id'),
      limit: 1000,
    })) {
      if (ids.length === 0) {
        await store.update(table, 4500, { rank: 9999 })
        await store.update(table, 1, { rank: -1 })
        await store.update(table, 2, { owner: 2 })
      }
      ids.push(...rows.map(({ id }) => id))
    }
    expect(ids).toEqual(Array.from({ length: 4500 }, (_, at) => 4500 - at).filter((id) => id !== 2))
  })

  it('keeps each batch of an export near 8 MiB', async () => {
    const { store } = await after((id) => `create table a (${id}, n integer, body text)`)
    const table = tableOf({ n: t.integer(), body: t.text() }, { name: 'a' })
    await fill(
      store,
      table,
      [5, 4, 3, 2, 1].map((n) => ({ n, body: 'x'.repeat(5 * 2 ** 20) })),
    )
    const batches = await batchesOf(store, table, { where: [], sort: by('n', 'id'), limit: 100 })
    expect(batches.map((rows) => rows.map(({ id }) => id))).toEqual([[5, 4], [3, 2], [1]])
  })

  it('answers 503, or does the write, for every call that races close', async () => {
    const { store, open } = await after((id) => `create table a (${id})`)
    const table = tableOf({}, { name: 'a' })
    await store.prepare?.(table)
    const outcomeOf = (call) =>
      Promise.resolve()
        .then(call)
        .then(
          () => 'done',
          (error) => error.status ?? error,
        )
    const [writes, others] = [[], []]
    for (let turn = 0; turn < 12; turn++) {
      writes.push(
        outcomeOf(() => store.insert(table, {})),
        outcomeOf(() => store.transaction(async (inner) => inner.insert(table, {}))),
      )
      others.push(outcomeOf(() => idsOf(store, { ...table })))
      if (turn === 6) store.close?.()
      await Promise.resolve()
    }
    await store.close?.()
    expect(new Set(await Promise.all([...writes, ...others]))).toEqual(new Set(['done', 503]))
    expect(await open().count(table, [])).toBe((await Promise.all(writes)).filter((one) => one === 'done').length)
  })
}
