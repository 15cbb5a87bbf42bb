import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'esbuild'
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest'
import { pages } from '../../docs/pages.js'
import { createCertificates } from '../peers/certificates.js'
import { launchChromium } from '../peers/chromium.js'
import { accepts, freePort } from '../peers/ports.js'
import { run, startServer } from '../peers/process.js'
import { createScratch, type Scratch } from '../peers/scratch.js'
import { startApi } from './api.js'
import { installProject } from './install.js'

let scratch: Scratch
let project: string
let api: Awaited<ReturnType<typeof startApi>>
let env: Record<string, string | undefined>

beforeAll(async () => {
  scratch = createScratch('toolchains')
  const { ca, server } = await createCertificates(scratch.path)
  api = await startApi(server)
  project = await installProject(scratch.path)
  const urls = { API: api.url, NEXT_PUBLIC_API: api.url, TLS_API: api.tlsUrl }
  env = { ...urls, CA: ca.cert, NEXT_TELEMETRY_DISABLED: '1', NODE_ENV: undefined }
})
beforeEach(() => void api.requests.splice(0))
afterAll(() => Promise.all([api?.stop(), scratch?.remove()]))

const tool = (path: string): string => join(scratch.path, 'node_modules', path)
const node = (...args: string[]): Promise<string> =>
  run(process.execPath, args, { cwd: project, env }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`)
  })

describe.each(['msw', 'nock', 'MockAgent'])('%s', (name) => {
  test.each([
    ['before', []],
    ['after', ['HEAD /people/1.json']],
  ])("sees every call when it starts %s the site's first, and none once it has stopped", async (when, earlier) => {
    // A MockAgent makes the connections for what it lets through, so it needs the authority itself.
    const passedThrough = name === 'MockAgent' ? [] : ['GET /people/1.json']
    expect(JSON.parse(await node('interceptors/main.mjs', name, when))).toEqual({
      found: 'Mocked',
      created: [7, 'Zoë'],
      passedThrough: name === 'MockAgent' ? 'TlsError' : 'Real',
      afterwards: 'Real',
      wrapped: 0,
    })
    expect(api.requests).toEqual([...earlier, ...passedThrough, 'GET /people/1.json'])
  })
})

/** Saves the block of docs/toolchains.md that holds this text, aimed at the local API. */
function saveRecipe(text: string, file: string): string {
  const { blocks } = pages.find(({ page }) => page === 'docs/toolchains.md')
  const { code } = blocks.find((block) => block.code.includes(text))
  writeFileSync(join(project, file), code.replaceAll('https://api.example.com', api.url))
  return file
}

test.each(['msw', 'nock', 'undici'])("the manual's recipe for %s runs", async (name) => {
  expect(await node(saveRecipe(`from '${name}'`, 'recipe.mjs'))).toBe('Ada\n')
})

test('require and import give one copy', async () => {
  expect(JSON.parse(await node('one-copy.cjs'))).toEqual([true, true, true])
})

test.each([
  ['plain', 3],
  ['jsdom', 2],
  ['fixed-jsdom', 1],
  ['fake-timers', 4],
  ['recipe', 1],
])('Jest runs with no configuration, and exits: %s', async (name, count) => {
  saveRecipe("test('finds a person'", 'jest/recipe.test.js')
  const cache = `--cacheDirectory=${join(scratch.path, 'jest')}`
  const printed = await node(tool('jest/bin/jest.js'), '--json', cache, `jest/${name}.test.js`)
  expect(JSON.parse(printed)).toMatchObject({ success: true, numPassedTests: count })
})

test.each([
  ['node10', 'commonjs', []],
  ['node16', 'node16', ['typescript/mixed.mts']],
])('TypeScript 5.9 compiles CommonJS that runs, with moduleResolution %s', async (resolution, module, more) => {
  const flags = `--strict --declaration --target es2022 --types node --module ${module} --moduleResolution ${resolution}`
  await node(tool('typescript/bin/tsc'), ...flags.split(' '), '--outDir', resolution, 'typescript/main.ts', ...more)
  expect(await node(`${resolution}/main.js`)).toBe('Real\n')
})

test.each([
  ['esm', 'bundle.mjs'],
  ['cjs', 'bundle.cjs'],
])("esbuild's one-file %s bundle runs", async (format, outfile) => {
  const options = { entryPoints: ['bundle/main.mjs'], bundle: true, platform: 'node', format, outfile } as const
  const { warnings } = await build({ absWorkingDir: project, ...options })
  expect(warnings).toEqual([])
  const features = JSON.parse(readFileSync(join(project, 'features.json'), 'utf8'))
  expect(JSON.parse(await node(outfile))).toEqual({ ...features, secure: 'Real' })
})

test('the service is mounted in Express 5', async () => {
  expect(await node('express.mjs')).toBe('Mounted\n')
})

test("Next.js builds, hands a record's data to a client component, and calls from the Edge runtime", async () => {
  const next = tool('next/dist/bin/next')
  const cwd = join(project, 'next')
  const built = await run('/bin/sh', ['-c', '"$@" 2>&1 || echo failed', 'sh', process.execPath, next, 'build'], {
    cwd,
    env,
  })
  expect(built).not.toMatch(/failed|error|resourcery\/dist/i)

  const port = await freePort()
  const args = [next, 'start', '--hostname', '127.0.0.1', '--port', String(port)]
  const server = await startServer(scratch, process.execPath, args, { cwd, env, ready: () => accepts(port) })
  const browser = await launchChromium()
  onTestFinished(() => Promise.all([browser.close(), server.kill()]))
  const page = await browser.newPage()
  const errors = []
  page.on('pageerror', (error) => errors.push(error))
  await page.goto(`http://127.0.0.1:${port}`, { waitUntil: 'networkidle' })
  expect([await page.textContent('p'), errors]).toEqual(['Real, born in 1815', []])

  const { runtime, people } = await (await fetch(`http://127.0.0.1:${port}/edge`)).json()
  expect([runtime, people.length, people[199].name]).toEqual(['string', 200, 'Real'])
  expect(server.output()).not.toMatch(/error|warning|plain objects/i)
})
