import { cpSync, readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { refusingUrl } from '../http/transports.js'
import { serve } from '../support/server.js'
import { launchChromium } from './peers/chromium.js'
import { type Nginx, startNginx } from './peers/nginx.js'
import { run } from './peers/process.js'
import { runRuntime } from './peers/runtimes.js'
import { createScratch, type Scratch } from './peers/scratch.js'
import { smokeApi } from './smoke/api.js'

const inProject = (path: string): string => fileURLToPath(new URL(`../../${path}`, import.meta.url))

let scratch: Scratch
let nginx: Nginx

// The client is built beside the real package.json, so that each runtime picks its transport as it would for a user.
beforeAll(async () => {
  scratch = createScratch('runtimes')
  cpSync(inProject('package.json'), join(scratch.path, 'package.json'))
  cpSync(inProject('test/interop/smoke'), scratch.path, { recursive: true })
  symlinkSync(inProject('node_modules'), join(scratch.path, 'node_modules'))
  await run(process.execPath, [inProject('scripts/build.js'), scratch.path])
  nginx = await startNginx()
})
afterAll(() => Promise.all([scratch?.remove(), nginx?.stop()]))

const everywhere = {
  json: ['Zoë <&>', 0, false],
  xml: ['Zoë <&>', 0, false],
  post: '{"a":"é"}',
  multipart: true,
  csv: [{ a: '1', b: '2' }],
  gzip: [1],
  basic: 'Basic YTrDqQ==',
  wrongPassword: 'UnauthorizedAccess',
  bearer: 'Bearer token',
  oauth2: 'Bearer granted',
  digest: 200,
  cache: ['miss', 'hit'],
  redirect: '/echo',
  redirectRefused: 'Redirection',
  stream: 3_000_000,
  limit: 'LimitExceeded',
  missing: 'ResourceNotFound',
  reset: 'NetworkError',
  timeout: 'TimeoutError',
  abort: true,
}

test.each([
  ['the Node that runs the tests', (args, options) => run(process.execPath, args, options), 'no error'],
  ['Node 24', (args, options) => runRuntime('node24', args, options), 'no error'],
  ['Bun', (args, options) => runRuntime('bun', ['--no-install', ...args], options), 'UsageError'],
  ['Deno', (args, options) => runRuntime('deno', ['run', '--allow-net=127.0.0.1', ...args], options), 'UsageError'],
])('the smoke checks pass on %s', async (_, start, tls) => {
  const { url } = await serve(smokeApi())
  const printed = await start(['main.js', `${url}/api`, await refusingUrl(), nginx.tlsUrl], { cwd: scratch.path })
  expect(JSON.parse(printed)).toEqual({
    ...everywhere,
    redirectWithHeader: 'no error',
    redirectOfWrite: 'no error',
    refused: ['NetworkError', 3, false],
    untrusted: ['TlsError', 1, false],
    upload: 'streamed',
    tls,
  })
})

/** The code that a browser loads for these imports: `eager` at once, and `all` with what loads on first use. */
async function bundled(names: string) {
  const stdin = { contents: `export { ${names} } from 'resourcery'`, resolveDir: scratch.path }
  const options = { bundle: true, splitting: true, minify: true, format: 'esm', outdir: 'out', write: false } as const
  const { metafile, outputFiles, warnings } = await build({
    absWorkingDir: scratch.path,
    stdin,
    metafile: true,
    ...options,
  })
  expect(warnings).toEqual([])
  const eager = new Set(['out/stdin.js'])
  for (const file of eager)
    for (const { path, kind } of metafile.outputs[file].imports) if (kind === 'import-statement') eager.add(path)
  const textOf = (files) => files.map(({ text }) => text).join('')
  const isEager = ({ path }) => [...eager].some((file) => path.endsWith(file))
  return { all: textOf(outputFiles), eager: textOf(outputFiles.filter(isEager)) }
}

test('a convention that is not imported is not bundled', async () => {
  const conventions = ['django', 'laravel', 'jsonApi', 'odata']
  for (const imported of [[], ...conventions.map((name) => [name])]) {
    const { all } = await bundled(['site', ...imported].join())
    expect(conventions.filter((name) => all.includes(`name:"${name}"`))).toEqual(imported)
  }
})

test('a browser loads the reader of error bodies only after a failure, and no table of accents at all', async () => {
  const { all, eager } = await bundled('site, t')
  expect([all, eager].map((code) => code.includes('without saying why'))).toEqual([true, false])
  expect(all).not.toContain('shch')
})

test('the smoke checks pass in Chromium, from a bundle with no node: import and on a relative URL', async () => {
  const { metafile } = await build({
    absWorkingDir: scratch.path,
    entryPoints: ['checks.js'],
    outdir: 'bundle',
    bundle: true,
    splitting: true,
    minify: true,
    format: 'esm',
    platform: 'browser',
    metafile: true,
  })
  const imported = Object.values(metafile.inputs).flatMap(({ imports }) => imports.map(({ path }) => path))
  expect(imported).toContain('dist/http/platform/web.js')
  expect(imported.filter((path) => /^node:|undici/.test(path))).toEqual([])

  const api = smokeApi()
  const { url, requests } = await serve((request, res) => {
    const file = request.path.slice(1)
    if (file === '') return { headers: { 'content-type': 'text/html' }, body: '<!doctype html><title>Smoke</title>' }
    if (!(file in metafile.outputs)) return api(request, res)
    return { headers: { 'content-type': 'text/javascript' }, body: readFileSync(join(scratch.path, file)) }
  })
  const browser = await launchChromium()
  onTestFinished(() => browser.close())
  const page = await browser.newPage()
  await page.goto(url)
  expect(await page.evaluate("import('/bundle/checks.js').then(({ runChecks }) => runChecks('/api'))")).toEqual({
    ...everywhere,
    redirectWithHeader: 'Redirection',
    redirectOfWrite: 'Redirection',
    tls: 'UsageError',
  })
  expect(requests.filter(({ headers }) => headers['x-key']).map(({ path }) => path)).toEqual(['/api/moved'])
})
