import { fileURLToPath } from 'node:url'
import { Command } from 'commander'
import { listen } from 'resourcery/server'
import { createServer } from 'vite'
import { portNumber } from '../support/program.js'
import { sampleService } from './service.js'

const pathOf = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url))

const { port } = new Command('npm run example -- react')
  .description('Serves a React app of tasks with Vite until Ctrl-C, and prints its URL.')
  .option('--port <port>', 'on 127.0.0.1; where it is taken, the next free one', portNumber, 5173)
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2))
  .parse()
  .opts<{ port: number }>()

const api = await listen(await sampleService(), { port: 0 })
const vite = await createServer({
  root: pathOf('.'),
  configFile: false,
  logLevel: 'warn',
  // The service sees the page's own host, so that its links to later pages come back through the proxy.
  server: { host: '127.0.0.1', port, proxy: { '/tasks': { target: api.url, changeOrigin: false } } },
  // An app that installs the package needs no aliases. This one runs on the repository's source.
  resolve: {
    alias: { resourcery: pathOf('../../src/index.ts'), '#platform': pathOf('../../src/http/platform/web.ts') },
  },
})
await vite.listen()
console.log(vite.resolvedUrls?.local[0])
