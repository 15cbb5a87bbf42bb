import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { buildSync } from 'esbuild'
import { resource, site, t } from 'resourcery'
import { listen, service, sqlStore } from 'resourcery/server'
import { afterAll, describe, expect, onTestFinished, test } from 'vitest'
import { compile, folder, installedCommand } from '../../cli/command.js'
import { generated, run } from '../../cli/openapi/client.js'
import { library } from '../../cli/openapi/library.js'
import { untidy } from '../../cli/openapi/untidy.js'
import { pages } from '../../docs/pages.js'
import { serve } from '../../support/server.js'
import { apis } from '../conventions/apis.js'
import { sevenSteps } from '../conventions/seven-steps.js'

const home = mkdtempSync(join(tmpdir(), 'resourcery-openapi-'))
writeFileSync(join(home, 'package.json'), '{ "type": "module" }')
afterAll(() => rmSync(home, { recursive: true, force: true }))

/** The untouched client of the document at a URL, once it has compiled. */
async function clientOf(url: string) {
  const out = mkdtempSync(join(home, 'api-'))
  expect(await run(url, { out })).not.toMatch(/Guesses|Warnings|Left out/)
  expect(compile([join(out, 'index.ts')])).toBe('')
  return import(join(out, 'index.ts'))
}

const { fastApi, djangoPages, djangoOffsets, djangoCursors, djangoSimpleRouter, djangoUnpaged, djangoLinked } = apis

describe.each([fastApi, djangoPages, djangoOffsets, djangoCursors, djangoSimpleRouter, djangoUnpaged, djangoLinked])(
  'the model from the document of $name',
  (api) => sevenSteps(api, async (origin) => (await clientOf(origin + api.openApi)).Book),
)

test("the models from our own service's document behave as its definitions do", async () => {
  const project = resource('project', {
    primaryKey: 'slug',
    attributes: {
      slug: t.string(),
      state: t.enum(['open', 'shut']).default('open'),
      budget: t.decimal().nullable(),
      views: t.bigint().default(0n),
      owner: t.string().createOnly(),
      password: t.string().writeonly(),
      starts: t.date(),
      seen: t.datetime({ unix: 's' }).nullable(),
      logo: t.binary().nullable(),
      place: t.union([t.string(), t.object({ since: t.datetime() })]),
      prices: t.record(t.float()).optional(),
      tags: t.array(t.string()).default([]),
    },
  })
  const task = resource('task', {
    prefix: '/projects/:project_id',
    attributes: {
      id: t.integer().readonly(),
      project_id: t.string(),
      title: t.string(),
      done: t.boolean().default(false),
    },
  })
  async function start(): Promise<string> {
    const server = await listen(
      service({ store: sqlStore(':memory:'), perPage: { default: 2, max: 2 } })
        .resources(project)
        .resources(task),
      { port: 0 },
    )
    onTestFinished(() => server.close())
    return server.url
  }
  const since = new Date('2030-01-31T09:30:00Z')
  const values = { slug: 'a b', budget: '19.90', views: 2n ** 60n, owner: 'Ada', password: 'x', starts: '2030-01-31' }
  const more = { seen: since, logo: new Uint8Array([0, 255]), place: { since }, prices: { a_b: 1.5 } }

  async function story({ Project, Task }) {
    const seen: unknown[] = [{ ...new Task() }, new Project().state, new Project().tags]
    const created = await Project.createOrThrow({ ...values, ...more })
    await created.update({ state: 'shut', budget: null })
    seen.push({ ...(await Project.find('a b')) }, (await Project.create({ slug: 'b' })).errors.fullMessages)
    const params = { project_id: 'a b' }
    for (const title of 'abcde') await Task.createOrThrow({ title, done: title < 'b' }, { params })
    const open = await Task.where({ ...params, done: false, title: ['a', 'b', 'c', 'e'], id: { gte: 2 } })
    await open[0].update({ title: 'renamed' })
    await open[1].destroy()
    seen.push(
      (await Task.all({ params })).map((one) => ({ ...one })),
      await Task.exists(3, { params }),
    )
    return seen
  }

  const api = site(await start())
  const expected = await story({ Project: api.model(project), Task: api.model(task) })
  expect(expected[3]).toMatchObject({ ...more, views: values.views, state: 'shut' })
  expect(expected[5].map(({ title }) => title)).toEqual(['a', 'renamed', 'd', 'e'])
  const client = await clientOf(`${await start()}/openapi.json`)
  expect(await story({ Project: client.Project, Task: client.ProjectTask })).toEqual(expected)
  expect(await (await client.Project.find('a b')).tasks()).toHaveLength(4)
})

test("the compiler holds a user's code to the document", async () => {
  const { out } = await generated(library)
  const program = `import { Book, ping, Shelf } from './index.js'
class Mine extends Book {
  get shout(): string {
    return this.title.toUpperCase()
  }
}
const book = await Mine.find(1)
export const dates: Date[] = [book.added, (await book.lend({ until: new Date() })).due, (await ping('a')).at]
export const texts: (string | undefined)[] = [book.shout, (await book.reviews())[0]?.text, book.author.address?.street]
export const since: Date | undefined = (await Shelf.find(1)).top.parts[0]?.since
// @ts-expect-error
book.added = new Date()
// @ts-expect-error
Book.where({ sinse: new Date() })
// @ts-expect-error
await book.lend({})
// @ts-expect-error
await Book.getStats('2030')
`
  writeFileSync(join(out, 'program.ts'), program)
  expect(compile([join(out, 'program.ts'), join((await generated(untidy)).out, 'index.ts')])).toBe('')
})

test('a program that imports one model from index.ts bundles only what that model needs', async () => {
  const { out } = await generated(library)
  const stdin = { contents: "export { Review } from './index.js'", resolveDir: out }
  const [{ text }] = buildSync({
    stdin,
    bundle: true,
    format: 'esm',
    external: ['resourcery'],
    write: false,
  }).outputFiles
  expect(text.match(/api\.model\("\w+"/g)).toEqual(['api.model("review"'])
  expect(text).not.toMatch(/street|ping/)
})

test("the manual's document gives the class that it shows, and its programs compile and run", async () => {
  const { blocks } = pages.find(({ page }) => page === 'docs/openapi.md')
  const [shown, ...programs] = blocks.filter(({ language }) => language === 'mts').map(({ code }) => code)
  const book = { id: 1, title: 'Odes', due: '2001-01-31T00:00:00Z' }
  const { url, requests } = await serve(({ path }) => ({
    body: path.includes('page=') ? [] : path.includes('?') ? [book] : book,
  }))
  const { home, files } = await generated(blocks.find(({ language }) => language === 'yaml').code, { url })
  expect(files['models/book.ts']).toContain(shown)
  const paths = programs.map((_, at) => join(home, `program-${at}.ts`))
  for (const [at, path] of paths.entries()) writeFileSync(path, programs[at])
  expect(compile(paths)).toBe('')
  for (const path of paths) await import(path)
  const calls = ['/books?genre=poetry', '/books/1/renew', '/books?genre=poetry&page=2', '/books/1']
  expect(requests.map(({ path }) => path)).toEqual(calls)
})

describe('the command', () => {
  const command = installedCommand()

  test('tells a document from a sample by its content, and shows progress on a large one', async () => {
    const cwd = folder({
      'a.json': JSON.stringify({ ...library, 'x-padding': 'x'.repeat(2 ** 20) }),
      'openapi.json': '[{"id":1}]',
    })
    const made = await command.run(['generate', 'a.json', '--out', 'src/api', '--only', 'books, reviews'], { cwd })
    expect(made).toMatchObject({ code: 0, stdout: expect.stringMatching(/^Wrote 2 models, .* to src\/api/) })
    expect(made.stderr).toContain('Printing 2 models…')
    const unplaced = await command.run(['generate', 'a.json'], { cwd })
    expect(unplaced).toMatchObject({ code: 2, stderr: expect.stringContaining('as in --out src/api') })
    expect((await command.run(['generate', 'openapi.json'], { cwd })).stdout).toContain('from 1 record')
  })

  test('refuses a document that is larger than its limit', async () => {
    const cwd = folder({ 'a.yaml': `openapi: 3.1.0\n${' '.repeat(64 * 2 ** 20)}` })
    const { code, stderr } = await command.run(['generate', 'a.yaml', '--out', 'api'], { cwd })
    expect([code, stderr]).toEqual([1, expect.stringContaining('larger than 64 MiB')])
  })
})
