import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { t } from '../../src/index.js'
import { sqlStore } from '../../src/server/store/sql-store.js'
import type { Store } from '../../src/server/store/store.js'
import { by, idsOf, is, rowsOf, tableOf, walk } from '../server/store/tables.js'
import { startPostgres } from './peers/postgres.js'
import { runRuby } from './peers/ruby.js'
import { createScratch } from './peers/scratch.js'

const attributes = {
  name: t.string(),
  age: t.integer(),
  views: t.bigint(),
  score: t.float(),
  salary: t.decimal(),
  admin: t.boolean(),
  born_on: t.date(),
  photo: t.binary(),
  settings: t.json(),
  created_at: t.datetime(),
}
const people = tableOf(
  { ...attributes, team_id: undefined },
  { name: 'people', indexes: [['created_at'], ['team_id']] },
)

const migration = `
  ActiveRecord::Migration.verbose = false
  ActiveRecord::Schema.define do
    create_table :people do |t|
      t.string :name, limit: 10, index: { unique: true }
      t.integer :age
      t.bigint :views
      t.float :score
      t.decimal :salary, precision: 12, scale: 2
      t.boolean :admin, default: false, null: false
      t.date :born_on
      t.binary :photo
      t.json :settings
      t.references :team
      t.datetime :created_at, precision: 6, null: false
    end
    if ARGV[0].start_with?("postgres")
      enable_extension "pgcrypto"
      execute "create type mood as enum ('calm', 'glad')"
      create_table :notes, id: :uuid do |t|
        t.string :tags, array: true
        t.jsonb :data
        t.column :mood, :mood
        t.column :seen_at, :timestamptz
      end
    end
  end
  Person.create!(name: "Ann", age: 30, views: 2**62 + 1, score: 0.1, salary: "19.90", admin: true, born_on: "1990-02-03",
    photo: "\\x00\\xFF".b, settings: { "a" => [1] }, team_id: 7, created_at: "2020-01-01 00:00:00.123900")
  %w[00.123100 00.123500 00 00.124].each { |second| Person.create!(salary: 100, created_at: "2020-01-01 00:00:#{second}") }`

const written = {
  name: 'Bo',
  age: 4,
  views: 2n ** 62n + 1n,
  score: 1.5,
  salary: '1234567890.10',
  admin: true,
  born_on: '2001-02-03',
  photo: new Uint8Array([0, 255]),
  settings: { b: 1 },
  created_at: new Date('2021-02-03T04:05:06.789Z'),
}

describe.each(['SQLite', 'PostgreSQL'])('with Rails on %s', (database) => {
  let store: Store
  let url: string
  let stop: () => Promise<void>
  const rails = (script: string) =>
    runRuby(
      `require "active_record"; ActiveRecord::Base.establish_connection(ARGV[0])
      class Person < ActiveRecord::Base; end; ${script}`,
      [url],
    )

  beforeAll(async () => {
    if (database === 'SQLite') {
      const scratch = createScratch('rails-table')
      url = `sqlite3:${join(scratch.path, 'rails.db')}`
      stop = scratch.remove
    } else ({ url, stop } = await startPostgres())
    await rails(migration)
    store = sqlStore(url.replace('sqlite3:', ''))
    await store.prepare?.(people)
  })
  afterAll(async () => {
    await store?.close?.()
    await stop()
  })

  it('reads what Rails wrote', async () => {
    expect(await rowsOf(store, people, is('team_id', '7'))).toEqual([
      {
        id: 1,
        name: 'Ann',
        age: 30,
        views: 2n ** 62n + 1n,
        score: 0.1,
        salary: '19.90',
        admin: true,
        born_on: '1990-02-03',
        photo: new Uint8Array([0, 255]),
        settings: { a: [1] },
        team_id: 7,
        created_at: new Date('2020-01-01T00:00:00.123Z'),
      },
    ])
  })

  it('pages and filters by times with microseconds, and by decimals', async () => {
    const ids = async (...sort: string[]) => (await walk(store, people, by(...sort), 1)).map(({ id }) => id)
    expect(await ids('created_at', 'id')).toEqual([4, 1, 2, 3, 5])
    expect(await ids('-created_at', '-id')).toEqual([5, 3, 2, 1, 4])
    expect(await ids('-salary', 'id')).toEqual([2, 3, 4, 5, 1])
    expect(await idsOf(store, people, is('created_at', new Date('2020-01-01T00:00:00.123Z')))).toEqual([1, 2, 3])
  })

  it('compares with values that a column cannot hold', async () => {
    expect(await idsOf(store, people, is('team_id', 'abc'))).toEqual([])
    expect(await idsOf(store, people, is('age', 2 ** 40))).toEqual([])
    expect(await idsOf(store, people, is('age', 2 ** 40, 'lt'))).toEqual([1])
  })

  it("refuses what Rails' columns would round, and what its constraints forbid", async () => {
    await expect(store.update(people, 2, { salary: '1.005' })).rejects.toThrow('Salary has more than 2 decimal places')
    await expect(store.update(people, 2, { salary: '1e10' })).rejects.toThrow('Salary has more than 10 digits')
    await expect(store.update(people, 2, { admin: null })).rejects.toThrow("Admin can't be blank")
    await expect(store.update(people, 2, { name: 'Ann' })).rejects.toThrow('Another record has the same name')
  })

  it.each(['people', 'ours'])('writes rows to the table %s that Rails reads and finds', async (name) => {
    const { id } = await store.insert(tableOf(attributes, { name }), written)
    const printed = await rails(`Person.table_name = "${name}"
      person = Person.find_by!(id: ${id}, admin: true, created_at: Time.utc(2021, 2, 3, 4, 5, 6, 789_000))
      puts person.views, person.salary.to_s("F"), person.born_on.yday, person.photo.bytes.sum, person.settings["b"]`)
    expect(printed.trim().split('\n')).toEqual(['4611686018427387905', '1234567890.1', '34', '255', '1'])
  })

  if (database === 'PostgreSQL')
    it("serves PostgreSQL's own column types", async () => {
      const types = { tags: t.array(t.string()), data: t.json(), mood: t.enum(['calm', 'glad']), seen_at: t.datetime() }
      const notes = tableOf(types, { name: 'notes', indexes: [['mood'], ['seen_at']] })
      const values = { tags: ['a"b', 'c,d'], data: { n: 2n ** 70n }, mood: 'glad', seen_at: written.created_at }
      const { id } = await store.insert(notes, values)
      for (const [name, value] of Object.entries({ id, ...values }))
        expect(await rowsOf(store, notes, is(name, value))).toEqual([{ id, ...values }])
      for (const name of ['id', 'mood']) expect(await rowsOf(store, notes, is(name, 'abc'))).toEqual([])
      await expect(store.insert(notes, { data: ['\0'] })).rejects.toThrow('Data cannot hold NUL')
      await expect(store.update(people, 2, { age: 2 ** 31 })).rejects.toThrow('Age does not fit in 32 bits')
      await expect(store.update(people, 2, { name: 'x'.repeat(11) })).rejects.toThrow('Name is too long')
    })
})
