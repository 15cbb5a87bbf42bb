import { resource, t } from 'resourcery'
import { bearerAuth, type Store } from 'resourcery/server'
import { expect } from 'vitest'
import { newService, run } from './running.js'

const project = resource('project', { attributes: { id: t.string() } })
const card = resource('card', { prefix: '/projects/:project_id', shallow: true, attributes: { body: t.string() } })
const [ana, bo] = [{ authorization: 'Bearer ana' }, { authorization: 'Bearer bo' }]

/** Checks a store whose `projects` table finds the key `stored` by the spelling `other` too. */
export async function checkParentKeys(store: Store, stored: string, other: string) {
  const app = newService({ store, authenticate: bearerAuth((name) => name) })
  const { call } = await run(app.resources(project, { scope: ({ user }) => ({ owner: user }) }).resources(card))
  await call('POST /projects', { id: stored }, ana)
  expect((await call(`POST /projects/${other}/cards`, { body: 'new' }, ana)).data.project_id).toBe(stored)
  await app.records(card).create({ project_id: other, body: 'old' })
  for (const id of [stored, other])
    expect((await call(`/projects/${id}/cards`, undefined, ana)).data).toMatchObject([{ body: 'new' }, { body: 'old' }])
  expect((await call('PATCH /cards/2', { body: 'edited' }, ana)).status).toBe(200)

  await call('DELETE /cards/1', undefined, ana)
  await call(`DELETE /projects/${stored}`, undefined, ana)
  for (const id of [stored, other]) expect((await call('POST /projects', { id }, bo)).status).toBe(409)
  expect((await call('/cards/2', undefined, bo)).status).toBe(404)
  return { app, call, card, bo }
}
