import fc from 'fast-check'
import { site } from 'resourcery'
import { expect, test } from 'vitest'
import { serve } from '../support/server.js'
import { queryOf } from './script.js'

/** How each kind of API names its position, and what it says beside a page. `total` says whether it states one. */
const KINDS = {
  'a Link header': {
    by: 'page',
    say: (p) => ({ headers: p.more ? { link: `<?${p.kept}&page=${p.page + 1}>; rel=next` } : {} }),
  },
  'links that drop the filters': {
    by: 'page',
    total: true,
    say: (p) => ({ links: { next: p.more ? `?page=${p.page + 1}` : null }, meta: { total: p.total } }),
  },
  'offset links': {
    by: 'offset',
    total: true,
    say: (p) => ({ count: p.total, next: p.more ? `?${p.kept}&limit=${p.size}&offset=${p.end}` : null }),
  },
  'an offset': { by: 'offset', total: true, say: (p) => ({ total_count: p.total, offset: p.start }) },
  'a next page': { by: 'page', say: (p) => ({ headers: { 'x-next-page': p.more ? p.page + 1 : '' } }) },
  'a count of pages': { by: 'page', say: (p) => ({ result_info: { page: p.page, total_pages: p.pages } }) },
  Spring: {
    by: 'page',
    first: 0,
    total: true,
    say: (p) => ({ number: p.page, totalPages: p.pages, totalElements: p.total, last: !p.more }),
  },
  'cursor links': { by: 'cursor', say: (p) => ({ next: p.more ? `?${p.kept}&cursor=${p.lastId}` : null }) },
  'stated pages': { by: 'page', isStated: true, say: () => ({}) },
  'stated pages with a total': { by: 'page', isStated: true, total: true, say: (p) => ({ total: p.total }) },
  'a stated offset': { by: 'offset', isStated: true, say: () => ({}) },
  'a stated cursor': { by: 'cursor', isStated: true, say: (p) => ({ has_more: p.more }) },
  'an unknown cursor': { by: 'cursor', isUnknown: true, say: (p) => ({ next_token: p.more ? 'x' : null }) },
}

function pageOf({ by, first = 1, say }, records, cap, query) {
  const list = records.filter(({ tag }) => !query.has('tag') || tag === query.get('tag'))
  const size = Math.min(cap, Number(query.get('per_page') ?? cap))
  const page = Number(query.get('page') ?? first)
  const at = Number(query.get(by) ?? 0)
  const start = { page: (page - first) * size, offset: at, cursor: list.filter(({ id }) => id <= at).length }[by]
  const data = list.slice(start, start + size)
  const kept = [...query]
    .filter(([name]) => /tag|per_page/.test(name))
    .map((field) => field.join('='))
    .join('&')
  const [total, end] = [list.length, start + size]
  const facts = { page, size, start, end, total, kept, pages: Math.ceil(total / size), more: end < total }
  const { headers, ...beside } = say({ ...facts, lastId: data.at(-1)?.id })
  return { headers, body: { data, ...beside } }
}

const walks = fc.record({
  // Each record's tag, and what happens when it is given.
  plan: fc.array(
    fc.tuple(fc.constantFrom('a', 'a', 'b'), fc.constantFrom('', '', 'destroy', 'save', 'retag', 'other')),
    {
      maxLength: 18,
      size: 'max',
    },
  ),
  cap: fc.integer({ min: 1, max: 6 }),
  params: fc.record({ tag: fc.constant('a'), per_page: fc.integer({ min: 2, max: 9 }) }, { requiredKeys: [] }),
})

test.each(Object.entries(KINDS))('a walk under %s gives exactly the matching records', async (_, kind) => {
  let records = []
  let cap = 0
  const remove = (id) => {
    records = records.filter((record) => record.id !== id)
  }
  const { url } = await serve((request) => {
    if (request.method === 'GET') return pageOf(kind, records, cap, queryOf(request))
    const id = Number(/\d+/.exec(request.path))
    if (request.method === 'DELETE') remove(id)
    else records.find((record) => record.id === id).tag = JSON.parse(request.body).item.tag
    return { status: 204 }
  })
  const onWarning = (message) => expect.fail(message)
  const Item = site(url, { onWarning, paginate: kind.isStated && { by: kind.by } }).model('item')

  const property = fc.asyncProperty(walks, async (walk) => {
    cap = walk.cap
    records = walk.plan.map(([tag], at) => ({ id: at + 1, tag }))
    const wanted = records.filter(({ tag }) => tag === (walk.params.tag ?? tag)).map(({ id }) => id)
    const seen = []
    const run = async () => {
      for await (const item of Item.where(walk.params)) {
        seen.push(item.id)
        const action = walk.plan[item.id - 1][1]
        if (action === 'destroy') await item.destroy()
        if (action === 'save' || action === 'retag') await item.update({ tag: action === 'save' ? item.tag : 'c' })
        // Another program's delete shows only in a total, and does not matter to a cursor.
        if (action === 'other' && (kind.total || kind.by === 'cursor')) remove(item.id)
      }
    }
    const isCut = kind.isUnknown && wanted.length > Math.min(cap, walk.params.per_page ?? cap)
    if (isCut) await expect(run()).rejects.toThrow(/paginate/)
    else expect(await run().then(() => seen)).toEqual(wanted)
  })
  await fc.assert(property, { seed: 13, numRuns: 25 })
})
