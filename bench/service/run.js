import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { interleave, report, start } from '../harness.js'
import { input } from '../sample.js'
import { load } from './load.js'

const OTHER = 'Resourcery, the other build'

const WORK = [
  { title: 'service, one record', request: () => ({ path: '/people/7' }) },
  { title: 'service, a page of 25', request: ({ list }) => ({ path: list }) },
  { title: 'service, create', request: () => ({ method: 'POST', path: '/people', body: JSON.stringify(input(1)) }) },
]

export async function run({ rounds, peers, against }) {
  const folder = mkdtempSync(join(tmpdir(), 'resourcery-bench-'))
  const names = [
    'Fastify, by hand',
    'Resourcery',
    ...(against ? [OTHER] : []),
    ...(peers ? ['Feathers with Knex'] : []),
  ]
  const servers = {}
  for (const name of names)
    servers[name] = await start(new URL('servers.js', import.meta.url), [
      name,
      folder,
      ...(name === OTHER ? [resolve(against)] : []),
    ])

  for (const { title, request } of WORK) {
    const measure = async (name, ms = 500) => {
      const { ready, ask } = servers[name]
      const [cpu, started] = [await ask({}), performance.now()]
      const answers = await load(ready.url, request(ready), ms)
      return { rate: (answers * 1000) / (performance.now() - started), cpu: ((await ask({})) - cpu) / answers }
    }
    for (const name of names) await measure(name, 3000)
    const figures = Object.entries(await interleave(names, rounds, measure))
    const column = (key) =>
      Object.fromEntries(figures.map(([name, values]) => [name, values.map((value) => value[key])]))
    report(`${title}: throughput on 16 connections`, '/s', column('rate'), { second: OTHER })
    report(`${title}: the server's CPU for one`, 'µs', column('cpu'), { second: OTHER })
  }
  for (const server of Object.values(servers)) server.stop()
  rmSync(folder, { recursive: true, force: true })
}
