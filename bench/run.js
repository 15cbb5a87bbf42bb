// npm run bench [-- part… --rounds N --no-peers --against <another build's dist>]
import { cpus } from 'node:os'
import { parseArgs } from 'node:util'
import { pin } from './harness.js'

const PARTS = {
  client: './client/run.js',
  service: './service/run.js',
  bundle: './bundle.js',
  import: './import.js',
  types: './types.js',
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: 'string', default: '9' }, 'no-peers': { type: 'boolean' }, against: { type: 'string' } },
})
const unknown = positionals.find((name) => !Object.hasOwn(PARTS, name))
if (unknown) {
  console.error(`There is no benchmark ${unknown}; there are ${Object.keys(PARTS).join(', ')}`)
  process.exit(2)
}

console.log(
  `Node ${process.version} on ${cpus().length} cores of ${cpus()[0].model}. Medians of ${values.rounds} rounds.`,
)
pin(process.pid, 'driver')
for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS))
  await (await import(PARTS[name])).run({
    rounds: Number(values.rounds),
    peers: !values['no-peers'],
    against: values.against,
  })
