import { resource, t } from 'resourcery'
import { expect, it } from 'vitest'
import { idsOf, newService, run } from './running.js'

const bill = resource('bill', {
  attributes: {
    name: t.string().nullable(),
    status: t.enum(['open', 'paid', 'void']),
    size: t.enum(['a,b', 'a', 'b']).nullable(),
    rank: t.integer().nullable(),
  },
})

it('reads repeated, empty and comma filters', async () => {
  const app = newService().resources(bill)
  const { call } = await run(app)
  await app.records(bill).create({ name: 'x,y', status: 'open', size: 'a,b', rank: 1 })
  await app.records(bill).create({ name: '', status: 'paid', size: 'a', rank: 2 })
  await app.records(bill).create({ name: null, status: 'void', size: 'b' })
  await app.records(bill).create({ name: 'x', status: 'void', rank: 4 })
  for (const [query, ids] of Object.entries({
    'id=1&id=2': [1, 2],
    'id=1,2&id=4': [1, 2, 4],
    'id[0]=1&id[1]=3': [1, 3],
    'id%5B%5D=1&id%5B%5D=3': [1, 3],
    'id[]=': [],
    'status=open&status=paid': [1, 2],
    'status=open,paid': [1, 2],
    'status=open,%20paid': [1, 2],
    'status[ne]=open,paid': [3, 4],
    'status[ne]=open&status[ne]=void': [2],
    'size=a,b': [1],
    'name=x,y': [1],
    'name=&name=x': [2, 3, 4],
    'name[ne]=': [1, 4],
    'rank[ne]=': [1, 2, 4],
    'rank[gte]=2&rank[gte]=1': [2, 4],
    'sort=rank&sort=-id': [4, 3, 2, 1],
  }))
    expect(idsOf((await call(`/bills?${query}`)).data), query).toEqual(ids)
  for (const query of ['id=1&id=x', 'rank[gte][lt]=1', 'rank[gte]=1,2', `id[ne]=${'1,'.repeat(60)}1`])
    expect((await call(`/bills?${query}`)).status, query).toBe(400)
})
