// A long list is read by a function that is compiled for its keys, and a short one by a loop. They must agree.
import { t } from 'resourcery'
import { expect, onTestFinished, test, vi } from 'vitest'
import { json, range, script } from './script.js'

const attributes = {
  fullName: t.string(),
  age: t.integer().nullable(),
  score: t.float(),
  price: t.decimal(),
  admin: t.boolean(),
  seenAt: t.datetime(),
}
const ROWS = [
  '"full_name":"Ana","age":3,"score":5.0,"price":19.90,"admin":true,"seen_at":"2026-01-31T09:30:00Z"',
  '"full_name":1.50,"age":"4","score":"1e3","price":"2","admin":"no","seen_at":null',
  '"age":null,"full_name":"in another order"',
  '"big":9007199254740993,"inner_list":[{"a_b":1.0}],"save":1,"errors":["a"],"__proto__":{"a":1},"label":"theirs"',
  '"fullName":"would hide the declared one"',
  '"\\"]); globalThis.ran = true; //":1,"a`; globalThis.ran = true; `\\u2028":2',
]

/** What can be seen of each record of a list that holds this row so many times. */
async function read(row: string, count: number) {
  const { api } = await script(json(`[${range(count).map(() => `{"id":1,${row}}`)}]`))
  class Item extends api.model('item', { keys: 'snake_case', attributes }) {
    label = 'ours'
  }
  return (await Item.all()).map((item) => {
    expect(Object.getPrototypeOf(item)).toBe(Item.prototype)
    return [Object.entries(item), Object.entries(item.attributes), item.changes, item.encode()]
  })
}

/** Watches what is compiled until the test finishes. */
function compiler() {
  const spy = vi.spyOn(globalThis, 'Function')
  onTestFinished(() => spy.mockRestore())
  return spy
}

test.each(ROWS)('each record of a long list is read as it is alone: %s', async (row) => {
  const [alone] = await read(row, 1)
  expect(await read(row, 20)).toEqual(Array(20).fill(alone))
  expect(globalThis).not.toHaveProperty('ran')
})

test('no name stands in what is compiled, and a server cannot make it compile without end', async () => {
  const { api } = await script({ body: range(100).map((id) => ({ id, [`theirs${id}`]: 1, full_name: 'a' })) })
  const spy = compiler()
  const items = await api.model('item', { keys: 'snake_case', attributes }).all()
  expect(items.map((item) => item.attributes[`theirs${item.id}`])).toEqual(Array(100).fill(1))
  const sources = spy.mock.calls.map((args) => args.join()).filter((source) => source.includes('function copy'))
  expect(sources).toHaveLength(8)
  expect(sources.join()).not.toMatch(/theirs|name/i)
})

test('a long list is read where compiling is forbidden', async () => {
  const [alone] = await read(ROWS[0], 1)
  // biome-ignore lint/complexity/useArrowFunction: it is called with `new`
  const spy = compiler().mockImplementation(function () {
    throw new EvalError('Code generation from strings disallowed for this context')
  })
  expect(await read(ROWS[0], 20)).toEqual(Array(20).fill(alone))
  expect(spy).toHaveBeenCalled()
})

test('a misfit late in a long list is named by attribute and record', async () => {
  const { api } = await script({ body: range(30).map((id) => ({ id, age: id === 25 ? 1.5 : id })) })
  await expect(api.model('item', { attributes }).all()).rejects.toThrow(
    'age is not an integer: it is "1.5", in record 25',
  )
})
