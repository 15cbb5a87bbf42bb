import { resource, t } from 'resourcery'
import { describe, expect, test } from 'vitest'
import { customer, order, STORES, shop } from '../relations/shop.js'
import { FORM, newService, run } from '../running.js'

const HTML = { accept: 'text/html' }
const [[, open]] = STORES
const optionsIn = (page: string, name: string) =>
  [
    ...new RegExp(`<select[^>]*name="order\\[${name}\\]".*?</select>`, 's')
      .exec(page)[0]
      .matchAll(/<option[^>]*>([^<]*)/g),
  ].map(([, text]) => text)
const hrefOf = (page: string, rel: string) =>
  new RegExp(`rel="${rel}" href="([^"]*)`).exec(page)?.[1].replaceAll('&amp;', '&')

test("a reference is a link with its target's label, and a record's page lists its children", async () => {
  const { call } = await shop(open)
  expect((await call('/orders.html')).text).toContain('<a href="/customers/1">Ada</a>')
  const { text } = await call('/orders/1.html')
  for (const part of [
    '<dt>Customer</dt><dd><a href="/customers/1">Ada</a>',
    '<a href="/products/2">Ink</a>',
    '/lines/new?order_id=1',
  ])
    expect(text).toContain(part)
  expect((await call('/lines/new.html?order_id=1')).text).toContain('<option value="1" selected>Order 1')
})

test('a reference links to a target two prefixes deep, and never serves as its own record’s label', async () => {
  const team = resource('team', { attributes: {} })
  const board = resource('board', { prefix: '/teams/:team_id', attributes: {} })
  const card = resource('card', {
    prefix: '/teams/:team_id/boards/:board_id',
    primaryKey: 'code',
    attributes: { code: t.string(), title: t.string() },
  })
  const vote = resource('vote', { attributes: { card_id: t.string().references('card') } })
  const { call } = await run(newService().resources(team).resources(board).resources(card).resources(vote))
  for (const path of ['/teams', '/teams', '/teams/2/boards']) await call(`POST ${path}`, {})
  await call('POST /teams/2/boards/1/cards', { code: 'a', title: 'Plan' })
  await call('POST /votes', { card_id: 'a' })
  const { text } = await call('/votes.html')
  expect(text).toContain('<a href="/votes/1">Vote 1</a>')
  expect(text).toContain('<a href="/teams/2/boards/1/cards/a">Plan</a>')
})

test('a refused delete does not list as "None" the children that its user cannot see', async () => {
  const { call } = await shop(open, { order: { scope: () => ({ note: 'mine' }) } })
  const { text } = await call('DELETE /customers/1', undefined, HTML)
  expect([text.includes('while it has orders'), /<h2>Orders|None/.test(text)]).toEqual([true, false])
})

test('of many children a page shows the first, and links to the rest', async () => {
  const { app, call } = await shop(open)
  for (let n = 0; n < 10; n++) await app.records(order).create({ customer_id: 1 })
  const { text } = await call('/customers/1.html')
  expect(text.match(/href="\/orders\/\d+"/g)).toHaveLength(10)
  expect(text).toContain('href="/orders?customer_id=1">All orders')
})

describe.each([{}, { search: ['name'] }])('a picker of many targets, with %j', (options) => {
  async function crowded() {
    const running = await shop(open, { customer: options })
    await running.app.transaction(async ({ records }) => {
      for (let n = 3; n <= 1100; n++)
        await records(customer).create({ name: n === 1050 ? 'Émile <Zola>' : `Guest ${n}` })
    })
    const send = (path, fields) =>
      running.call(`POST ${path}`, String(new URLSearchParams(fields)), { ...FORM, ...HTML })
    return { ...running, send }
  }

  test('offers a few, finds the others by word or key, and keeps what was typed without saving it', async () => {
    const { app, call, send } = await crowded()
    expect(optionsIn((await call('/orders/new.html')).text, 'customer_id')).toHaveLength(101)
    const typed = { 'order[customer_id]': '', 'order[note]': 'By noon' }
    const found = await send('/orders', { ...typed, '_sought[customer_id]': 'zol emi' })
    expect([found.status, optionsIn(found.text, 'customer_id')]).toEqual([200, ['Choose…', 'Émile &lt;Zola&gt;']])
    expect(found.text).toContain('value="By noon"')
    const edit = await send('/orders/1', { _method: 'patch', 'order[note]': 'x', '_sought[customer_id]': '1099' })
    expect(optionsIn(edit.text, 'customer_id')).toEqual(['Ada', 'Guest 1099'])
    expect((await send('/orders', { 'order[customer_id]': '1', _seek: 'customer_id' })).status).toBe(200)
    expect(await app.records(order).all()).toMatchObject([{ note: null }])
    expect((await send('/orders', { 'order[customer_id]': '1050', '_sought[customer_id]': '' })).status).toBe(303)
  })
})

describe('no page shows what its user could not ask for', () => {
  const pages = ['/orders.html', '/orders/1.html', '/orders/1/edit.html', '/orders/new.html?customer_id=1']

  test.each([
    ['scope', { scope: () => ({ name: 'Bo' }) }],
    ['authorize', { authorize: ({ record }) => record?.name === 'Bo' }],
    ['only', { only: [] }],
  ])("a target's %s holds in links and pickers", async (_, options) => {
    const { call } = await shop(open, { customer: options })
    for (const path of pages) {
      const { status, text } = await call(path)
      expect([status, text.includes('Ada')], path).toEqual([200, false])
    }
  })

  test.each([{ scope: () => ({ note: 'mine' }) }, { authorize: () => false }, { except: ['index'] }])(
    "a child's rules hold in its parent's page, and after a refused delete (%#)",
    async (options) => {
      const { call } = await shop(open, { order: options })
      const refused = await call('POST /customers/1', '_method=delete', { ...FORM, ...HTML })
      expect(refused.text).toContain('while it has orders')
      expect(refused.text + (await call('/customers/1.html')).text).not.toContain('/orders/1')
    },
  )

  test('and a page with related records is kept from shared caches', async () => {
    const { call } = await shop(open, {
      order: { cacheControl: 'public, max-age=60' },
      service: { authenticate: () => ({ id: 1 }) },
    })
    expect((await call('/orders/1.html')).headers['cache-control']).toBe('private, no-cache')
  })
})

test('a refused delete says what stands in its way, and shows it', async () => {
  const { call } = await shop(open)
  const { status, text } = await call('POST /customers/1', '_method=delete', { ...FORM, ...HTML })
  expect(status).toBe(409)
  for (const part of ['Not deleted', 'while it has orders', '<a href="/orders/1">']) expect(text).toContain(part)
})

describe('a list', () => {
  const note = resource('note', {
    attributes: {
      title: t.string(),
      rank: t.integer().nullable(),
      state: t.enum(['new', 'in_use']),
      done: t.boolean(),
    },
  })

  async function notes() {
    const app = newService().resources(note, { search: ['title'] })
    for (let n = 1; n <= 11; n++)
      await app.records(note).create({ title: `Note ${n}`, rank: n % 3 || null, state: 'new', done: n % 2 === 0 })
    return run(app)
  }

  test('has a search box and filters, each of which keeps the others', async () => {
    const { text } = await (await notes()).call('/notes?q=%22no&done=true&sort=rank', undefined, HTML)
    expect(text).toContain('name="q" value="&quot;no"')
    expect(text).toContain('<input type="hidden" name="done" value="true">')
    expect(text).toContain('href="/notes?q=%22no&amp;done=true&amp;sort=rank&amp;state=in_use">In use')
    expect(text).toContain('href="/notes?q=%22no&amp;sort=rank">Any')
  })

  test.each(['id', 'rank', '-rank,title'])('sorted by %s leads back through the same pages', async (sort) => {
    const { call } = await notes()
    const walk = async (start: string, rel: string) => {
      const seen = []
      for (let path = start; path; ) {
        const { text } = await call(path, undefined, HTML)
        seen.push({ path, titles: text.match(/Note \d+/g) })
        path = hrefOf(text, rel)
      }
      return seen
    }
    const forwards = await walk(`/notes?per_page=3&sort=${sort}`, 'next')
    expect(forwards).toHaveLength(4)
    expect((await walk(forwards[3].path, 'prev')).reverse()).toEqual(forwards)
  })
})
