import { resource, t } from 'resourcery'
import { sqlStore } from 'resourcery/server'
import { describe, expect, it } from 'vitest'
import { newService, run } from '../running.js'

const person = resource('person', {
  attributes: { name: t.string(), tags: t.array(t.string()), pin: t.string().writeonly() },
})

/** A store of one row, which it hands out as it keeps it, with a value that no resource declares. */
class OneRow {
  row
  constructor(
    readonly keep,
    readonly answer,
  ) {}
  select() {
    return this.answer([this.row])
  }
  count() {
    return this.answer(1)
  }
  insert(table, values) {
    return this.update(table, 1, { id: 1, salary: 'undeclared', ...values })
  }
  update(_table, _key, values) {
    this.row = this.keep(this.row, values)
    return this.answer(this.row)
  }
  delete() {
    return this.answer(0)
  }
  transaction(work) {
    return work(this)
  }
}

const atOnce = (value) => value
const later = async (value) => value

describe.each([
  ['changes in place', (row, values) => Object.assign(row ?? {}, values), atOnce],
  ['spreads', (row, values) => ({ ...row, ...values }), later],
  ['freezes', (row, values) => Object.freeze({ ...row, ...values }), atOnce],
])("a user's store that %s the rows that it hands out", (_, keep, answer) => {
  async function start() {
    const store = new OneRow(keep, answer)
    const addTag = (own) => ({ tags: own.tags.push('b') && own.tags })
    const app = newService({ store }).resources(person, {
      member: { tag: { POST: ({ records, record }) => records.update(record.id, addTag) } },
    })
    const { call } = await run(app)
    expect((await call('POST /people', { name: 'Ana', tags: ['a'], pin: '1234' })).status).toBe(201)
    return { store, call }
  }

  it('loses no value, and answers an update with a 200', async () => {
    const { store, call } = await start()
    expect((await call('PATCH /people/1', { name: 'Bo' })).status).toBe(200)
    expect((await call('POST /people/1/tag')).status).toBe(200)
    expect(store.row).toEqual({ id: 1, name: 'Bo', tags: ['a', 'b'], pin: '1234', salary: 'undeclared' })
  })

  it('shows only what is declared, in every format', async () => {
    const { call } = await start()
    for (const format of ['json', 'xml', 'form', 'html', 'hal', 'atom', 'csv']) {
      const { status, text } = await call(`/people/1.${format}`)
      expect([status, text.includes('Ana'), /undeclared|1234/.test(text)], format).toEqual([200, true, false])
    }
  })
})

it('describes a table to a store in data that can be sent to a worker', async () => {
  const sent = []
  const store = Object.assign(new OneRow(Object.assign, atOnce), {
    prepare: (table) => void sent.push(structuredClone(table)),
  })
  await newService({ store }).resources(person).ready()
  expect(sent).toMatchObject([{ name: 'people', key: 'id' }])
})

it("reads lists through a select that has replaced sqlStore's own", async () => {
  const store = sqlStore(':memory:')
  const { select } = store
  store.select = async (table, selection) => (await select(table, selection)).map((row) => ({ ...row, name: 'masked' }))
  const { call } = await run(newService({ store }).resources(person))
  await call('POST /people', { name: 'Ada', tags: [], pin: '1' })
  expect((await call('/people')).data).toEqual([{ id: 1, name: 'masked', tags: [] }])
})
