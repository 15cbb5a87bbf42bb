import { build } from 'esbuild'
import { expect, it } from 'vitest'
import { app } from './example.js'
import { run } from './running.js'

it('runs a scoped service with custom actions', async () => {
  const { call } = await run(app)
  const as = (name) => ({ authorization: `Basic ${btoa(`${name}:`)}` })
  for (const done of [false, true]) await call('POST /tasks', { title: 'x', done }, as('ana'))
  expect((await call('PUT /tasks/2/priority?value=3', undefined, as('ana'))).status).toBe(200)
  expect((await call('/tasks/completed', undefined, as('ana'))).data).toEqual([
    { id: 2, title: 'x', done: true, priority: 3 },
  ])
  expect((await call('/tasks/completed', undefined, as('bo'))).data).toEqual([])
})

it.each(['server', 'testing'])('loads no node: module and no driver when resourcery/%s is imported', async (entry) => {
  const start = `src/${entry}/index.ts`
  const { metafile } = await build({
    entryPoints: [start],
    bundle: true,
    write: false,
    metafile: true,
    platform: 'node',
    format: 'esm',
    external: ['pg', 'libsql'],
  })
  const loaded = new Set([start])
  for (const file of loaded)
    for (const { path, kind } of metafile.inputs[file]?.imports ?? []) if (kind !== 'dynamic-import') loaded.add(path)
  expect(loaded).toContain('src/server/service.ts')
  expect(
    [...loaded].filter((path) => !/^[.<]/.test(path) && (!metafile.inputs[path] || /kysely|undici/.test(path))),
  ).toEqual([])
})
