import { beforeAll, describe, expect, it } from 'vitest'
import { t } from '../../../src/index.js'
import type { Store, Table } from '../../../src/server/store/store.js'
import { among, searching } from '../../../src/server/store/subqueries.js'
import { by, fill, idsOf, is, tableOf, walk } from './tables.js'

const TEXTS = [
  ['Crème Brûlée', 'with burnt sugar'],
  ['CREME fraîche', null],
  ['ada@example.com', "O'Brien's v1.2 snake_case"],
  ['Straße in Łódź', 'SØREN, İstanbul, Tiếng Việt'],
  ['Ελληνικά ΟΔΟΣ', 'Ёлка, ἀρχή'],
  ['Cafe\u0301 and tea', '東京タワー 한국어 हिन्दी'],
  [`${'long'.repeat(2000)} tail`, 'near or not'],
]

/** Every store finds the same rows for a search. */
export function searchSuite(current: () => Store) {
  const attributes = { name: t.string(), notes: t.text(), hidden: t.string(), n: t.integer() }
  const search = ['name', 'notes']
  const found = (table: Table, text: string) => idsOf(current(), table, searching('id', text))

  describe('a search that is added to a table with rows', () => {
    const before = tableOf(attributes)
    const table = { ...before, search }
    beforeAll(() =>
      fill(
        current(),
        before,
        TEXTS.map(([name, notes]) => ({ name, notes, hidden: 'secret' })),
      ),
    )

    it.each([
      ['creme', [1, 2]],
      ['CRÈ', [1, 2]],
      ['  sugar,  cre ', [1]],
      ['creme tea', []],
      ['reme', []],
      ['secret', []],
      ['example.com', [3]],
      ['brien case 2', [3]],
      ['STRASSE lodz soren istanbul viet', [4]],
      ['straß Łó Søren', [4]],
      ['ελληνικα οδος', [5]],
      ['ΕΛΛΗΝΙΚΆ елка ΑΡΧΗ ἀρχή', [5]],
      ['café', [6]],
      ['東京 한국 हिन्', [6]],
      ['longlong tail', [7]],
      ['NEAR OR NOT', [7]],
      ['"tea" & !(and):* \\ \0 \ud800', [6]],
      ['%', []],
      [' ', [1, 2, 3, 4, 5, 6, 7]],
    ])('finds for %j the rows %j', async (text, ids) => {
      expect(await found(table, text)).toEqual(ids)
    })
  })

  it.each([
    ['an integer', undefined],
    ['text', t.string()],
  ])('searches what was last committed, by any version, under a key that is %s', async (_, id) => {
    const store = current()
    const unaware = tableOf({ ...attributes, id })
    const table = { ...unaware, search }
    const names = async (text: string) => (await found(table, text)).map(String)
    await fill(
      store,
      table,
      ['1', '2', '3'].map((id) => ({ id, name: 'red' })),
    )
    await store.update(unaware, '1', { name: 'blue' })
    await store.update(table, '2', { n: 1 })
    await store.delete(unaware, is('id', '3'))
    await store.insert(unaware, { id: '3', notes: 'green' })
    const undone = store.transaction(async (inner) => {
      await inner.update(table, '2', { name: 'green' })
      expect(await inner.count(table, searching('id', 'green'))).toBe(2)
      throw new Error('undo')
    })
    await expect(undone).rejects.toThrow('undo')
    expect([await names('red'), await names('blue'), await names('green')]).toEqual([['2'], ['1'], ['3']])
  })

  it('combines a search with filters, an order, pages and a subquery', async () => {
    const store = current()
    const table = tableOf(attributes, { search })
    const row = (_, at: number) => ({
      name: at % 2 ? 'odd' : 'even',
      n: at % 3 || null,
      hidden: at < 8 ? 'mine' : 'theirs',
    })
    await fill(store, table, Array.from({ length: 12 }, row))
    const where = [...is('hidden', 'mine'), ...searching('id', 'od')]
    expect((await walk(store, table, by('-n', 'id'), 1, where)).map(({ id }) => id)).toEqual([6, 2, 8, 4])
    expect(await store.count(table, where)).toBe(4)
    expect(await idsOf(store, table, [among('n', table, 'id', where)])).toEqual([3, 6, 9, 12])
  })
}
