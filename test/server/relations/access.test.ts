// Whatever a user reaches through a relation is compared with what the same user gets by asking directly.
import fc from 'fast-check'
import { resource, t } from 'resourcery'
import { bearerAuth } from 'resourcery/server'
import { describe, expect, test } from 'vitest'
import { runs } from '../../formats/runs.js'
import { idsOf, newService } from '../running.js'
import { type Open, STORES } from './shop.js'

const USERS = ['ana', 'bo', 'cy']
const SIZE = 5
const common = { mark: t.integer().default(0), token: t.string().nullable().writeonly() }
const to = (name: string) => t.integer().references(name, { onDelete: 'cascade' })

const label = resource('label', { attributes: common })
const project = resource('project', { attributes: { ...common, label_id: to('label') } })
const paper = resource('paper', { attributes: { ...common, label_id: to('label'), reader: t.string() } })
const task = resource('task', {
  attributes: { ...common, label_id: to('label'), project_id: to('project'), paper_id: to('paper') },
})
const comment = resource('comment', {
  prefix: '/projects/:project_id',
  attributes: { ...common, project_id: to('project'), label_id: to('label') },
})
const memo = resource('memo', { prefix: '/labels/:label_id', attributes: { ...common, label_id: to('label') } })
const DEFINITIONS = { label, project, paper, task, comment, memo }
type Name = keyof typeof DEFINITIONS

const own = ({ user }) => ({ owner: user })
/** One resource for each kind of rule: none, a scope, a parent's scope, a scope by path, and `authorize` by record, action or verb. */
const RULES = {
  label: { nested: ['tasks', 'memos'] },
  project: { scope: own, nested: ['comments'] },
  paper: { authorize: ({ user, record }) => (record ? record.reader === user : user !== 'cy') },
  task: { scope: own, authorize: ({ user, request }) => request.method !== 'DELETE' || user === 'ana' },
  comment: { except: ['destroy'] },
  memo: { scope: ({ user, params }) => (Number(params.label_id) % 2 === 0 ? {} : { owner: user }) },
}

const parentsOf = (name: Name) =>
  ['label', 'project', 'paper'].filter((one) => `${one}_id` in DEFINITIONS[name].attributes) as Name[]
const childrenOf = (name: Name) => (Object.keys(DEFINITIONS) as Name[]).filter((one) => parentsOf(one).includes(name))
const pathOf = (name: Name, row) =>
  `${name === 'comment' ? `/projects/${row.project_id}` : name === 'memo' ? `/labels/${row.label_id}` : ''}/${name}s`

/** A service whose records have random owners, and refer to one another across owners. */
async function world(open: Open, seed: number) {
  const numbers = fc.sample(fc.noBias(fc.nat(59)), { seed, numRuns: 2000 })
  const pick = <T>(items: readonly T[]): T => items[numbers.pop() % items.length]
  const anyId = () => 1 + (numbers.pop() % SIZE)
  const app = newService({ store: await open(), authenticate: bearerAuth((name) => name) })
  for (const [name, definition] of Object.entries(DEFINITIONS)) app.resources(definition as never, RULES[name])
  for (const [name, definition] of Object.entries(DEFINITIONS))
    for (let count = 0; count < SIZE; count++)
      await app.records(definition as never, RULES[name].scope ? { owner: pick(USERS) } : {}).create({
        mark: pick([0, 1]),
        token: 'secret',
        ...(name === 'paper' && { reader: pick(USERS) }),
        ...Object.fromEntries(parentsOf(name as Name).map((parent) => [`${parent}_id`, anyId()])),
      })
  const stored = (name: Name) => app.records(DEFINITIONS[name] as typeof label).all()
  const as =
    (user: string) =>
    async (path: string, method = 'GET', body?: object) => {
      const headers = { authorization: `Bearer ${user}`, 'content-type': 'application/json' }
      const response = await app.fetch(
        new Request(`http://app.test${path}`, { method, headers, body: JSON.stringify(body) }),
      )
      const text = await response.text()
      return { status: response.status, total: response.headers.get('x-total-count'), data: text && JSON.parse(text) }
    }
  return { pick, anyId, stored, as }
}

/** What direct requests show a user: each record that `show` gives, and each that an `index` lists. */
async function seenBy(ask, stored) {
  const seen = {} as Record<Name, { shown; listed }>
  for (const name of Object.keys(DEFINITIONS) as Name[]) {
    const rows = await stored(name)
    const answers = (paths: string[]) => Promise.all([...new Set(paths)].map((path) => ask(path)))
    const dataOf = (all) => all.flatMap(({ status, data }) => (status === 200 ? data : [])).sort((a, b) => a.id - b.id)
    seen[name] = {
      shown: dataOf(await answers(rows.map((row) => `${pathOf(name, row)}/${row.id}`))),
      listed: dataOf(await answers(rows.map((row) => pathOf(name, row)))),
    }
  }
  return seen
}

describe.each(STORES)('on %s', (store, open) => {
  const { numRuns } = runs(2)
  const seeds = Array.from({ length: numRuns }, (_, at) => 2 * at + Number(store === 'SQLite'))

  test.each(seeds)('includes, filters and counts show just what direct requests show (seed %i)', async (seed) => {
    const { pick, stored, as } = await world(open, seed)
    for (const user of USERS) {
      const ask = as(user)
      const seen = await seenBy(ask, stored)
      const related = (from: Name, row, next: Name) =>
        parentsOf(from).includes(next)
          ? seen[next].shown.filter(({ id }) => id === row[`${next}_id`])
          : seen[next].listed.filter((child) => child[`${from}_id`] === row.id)
      const wire = (from: Name, next: Name) => (parentsOf(from).includes(next) ? next : `${next}s`)
      const expanded = (row, [from, next, ...rest]: Name[]) => {
        if (!next) return row
        const all = related(from, row, next).map((one) => expanded(one, [next, ...rest]))
        return { ...row, [wire(from, next)]: wire(from, next) === next ? (all[0] ?? null) : all }
      }
      const leadsToMark = (row, [from, next, ...rest]: Name[]) =>
        next ? related(from, row, next).some((one) => leadsToMark(one, [next, ...rest])) : row.mark === 1

      for (let round = 0; round < 12; round++) {
        const way = [pick<Name>(['label', 'project', 'task'])]
        for (let left = pick([1, 2, 3]); left > 0; left--)
          way.push(pick([...parentsOf(way.at(-1)), ...childrenOf(way.at(-1))]))
        const steps = way.slice(1).map((next, at) => wire(way[at], next))
        const [path, rows] = [steps.join('.'), seen[way[0]].listed]
        const included = await ask(`/${way[0]}s?include=${path}`)
        const filtered = await ask(`/${way[0]}s?${path}.mark=1&count=true`)
        expect((await ask(`/${way[0]}s?${path}.token=secret`)).status).toBeGreaterThanOrEqual(400)
        if (user === 'cy' && steps.includes('papers')) expect([included.status, filtered.status]).toEqual([403, 403])
        else {
          const matches = rows.filter((row) => leadsToMark(row, way))
          expect(included.data, `${user}: ${path}`).toEqual(rows.map((row) => expanded(row, way)))
          expect([filtered.data, filtered.total], `${user}: ${path}`).toEqual([matches, String(matches.length)])
        }
      }
    }
  })

  test.each(seeds)("another user's record is to a write as one that does not exist (seed %i)", async (seed) => {
    const { pick, anyId, stored, as } = await world(open, seed)
    for (const user of USERS) {
      const ask = as(user)
      const mine = idsOf((await ask('/projects')).data)
      for (let id = 1; id <= SIZE; id++) {
        const refer = (project_id: number) => ask('/tasks', 'POST', { label_id: 1, paper_id: 1, project_id })
        if (mine.includes(id)) expect((await refer(id)).status).toBe(201)
        else expect(await refer(id)).toEqual(await refer(999))
      }
      for (let round = 0; round < 15; round++) {
        const [parent, child] = pick<Name[]>([
          ['label', 'task'],
          ['label', 'memo'],
          ['project', 'comment'],
        ])
        const before = await stored(child)
        const row = pick(before)
        const parentId = pick([row[`${parent}_id`], row[`${parent}_id`], anyId()])
        const change = pick([{ mark: 100 + round }, { _destroy: true }])
        const save = (id: number) =>
          ask(`/${parent}s/${parentId}`, 'PATCH', { [`${child}s_attributes`]: [{ id, ...change }] })
        const isReachable =
          parentId === row[`${parent}_id`] && (await ask(`${pathOf(child, row)}/${row.id}`)).status === 200
        const isAllowed = !('_destroy' in change) || child === 'memo' || (child === 'task' && user === 'ana')
        const answer = await save(row.id)
        if (!isReachable) expect(answer).toEqual(await save(999))
        else expect(answer.status).toBe(isAllowed ? 200 : 403)
        const changed = (one) => (one.id !== row.id ? one : '_destroy' in change ? [] : { ...one, ...change })
        expect(await stored(child)).toEqual(isReachable && isAllowed ? before.flatMap(changed) : before)
        if (answer.status === 200)
          expect(answer.data[`${child}s`]).toEqual((await ask(`${pathOf(child, row)}?${parent}_id=${parentId}`)).data)
      }
    }
  })
})
