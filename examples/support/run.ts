// `npm run example -- <name> …`: installs what that example alone needs, and runs its main.ts.
import { spawnSync } from 'node:child_process'
import { existsSync } from 'node:fs'

const NAMES = ['companies', 'stock-prices', 'orders', 'logs', 'soap', 'shop', 'react']
const [name = ''] = process.argv.splice(2, 1)

if (!NAMES.includes(name)) {
  const usage = `Usage: npm run example -- <${NAMES.join('|')}> --help`
  if (name === '--help' || name === '-h') {
    console.log(usage)
    process.exit(0)
  }
  console.error(name ? `There is no example named ${name}.\n${usage}` : usage)
  process.exit(2)
}

if (existsSync(`examples/${name}/package-lock.json`)) {
  // npm's report goes to stderr, so that stdout holds the example's output alone.
  const { status } = spawnSync(process.execPath, ['scripts/install-missing.js', `examples/${name}`], {
    stdio: ['ignore', 2, 2],
  })
  if (status !== 0) process.exit(status ?? 1)
}

// npm runs scripts in the project's folder, but a file name means what it meant where the user typed it.
process.chdir(process.env.INIT_CWD ?? '.')
await import(`../${name}/main.js`)
