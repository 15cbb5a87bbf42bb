import { interleave, report, start } from '../harness.js'
import { clients } from './clients.js'

const WORK = [
  { job: 'find', title: 'find, 16 at a time: CPU for one call', concurrency: 16 },
  { job: 'create', title: 'create, 16 at a time: CPU for one call', concurrency: 16 },
  { job: 'list', title: '1,000 records in JSON: CPU for one call', concurrency: 1 },
  { job: 'xml', title: '1,000 records in XML: CPU for one call', concurrency: 1 },
]

// A contender is idle while the others run. V8's memory reducer would then drop its compiled code, and the next round
// would measure the compiler.
const flagsOf = (name) => [
  '--expose-gc',
  '--no-memory-reducer',
  ...(/no eval/.test(name) ? ['--disallow-code-generation-from-strings'] : []),
]

export async function run({ rounds, peers }) {
  const server = await start(new URL('server.js', import.meta.url), [], [], 'driver')
  const workers = new Map()
  for (const name of Object.keys(clients).filter((name) => peers || /undici|Resourcery/.test(name)))
    workers.set(name, await start(new URL('worker.js', import.meta.url), [name, server.ready], flagsOf(name)))

  for (const { job, title, concurrency } of WORK) {
    const names = [...workers.keys()].filter((name) => workers.get(name).ready.includes(job))
    for (const name of names) await workers.get(name).ask({ job, concurrency, ms: 1500 })
    const figures = await interleave(names, rounds, (name) => workers.get(name).ask({ job, concurrency, ms: 250 }))
    report(title, 'µs', figures, { second: 'undici + Zod' })
  }
  const memory = await interleave(['undici + JSON.parse', 'Resourcery'], 3, (name) =>
    workers.get(name).ask({ job: 'memory' }),
  )
  report('100,000 loaded records: heap', 'MiB', memory)
  for (const child of [server, ...workers.values()]) child.stop()
}
