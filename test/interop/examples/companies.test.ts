import { listen } from 'resourcery/server'
import { expect, onTestFinished, test } from 'vitest'
import { directory } from '../../../examples/companies/directory.js'
import { isChief } from '../../../examples/companies/reports.js'
import { directoryService } from '../../../examples/companies/service.js'
import { serve } from '../../support/server.js'
import { example, served } from './command.js'

test('people prints the current staff, and says that they are made up', async () => {
  const { code, lines, stderr } = await example('companies', 'people', 'lantern-works')
  expect(lines).toEqual([
    'Mara Quillfeather | Co-founder and CEO',
    'Mara Quillfeather | Board Member',
    'Tobias Fernwhistle | CTO',
    'Zoë Marrowgate | Chief Scientist',
    'Ivo Thistledown | Director of Sales',
    'Nell Copperwick | Office Coordinator',
  ])
  expect(stderr).toContain('made up')
  expect(code).toBe(0)
})

test("influence prints each of the chiefs' other firms once, and none of a director's or a past chief's", async () => {
  expect(await example('companies', 'influence', 'Lantern Works')).toMatchObject({
    code: 0,
    lines: ['Inkwell Legal', 'Kite & Kettle', 'Mossbank Capital', 'Pebble Post'],
  })
})

test('a chief is known by a whole word of the title', () => {
  const chiefs = ['CEO', 'coo', 'C.F.O.', 'Founder/CTO', 'Chief Scientist', 'Chairman of the Board and CEO']
  const others = ['Director', 'Coordinator', 'Mischief Maker', 'Assistant to the CEO', '']
  expect([...chiefs, ...others].filter(isChief)).toEqual(chiefs)
})

test.each(['people', 'influence'])('%s fetches people eight at a time, each once', async (command) => {
  const jobs = Array.from({ length: 32 }, (_, at) => ({
    is_past: false,
    title: 'CTO',
    person: { first_name: 'Stale', last_name: 'Name', permalink: `p${at % 16}` },
  }))
  let waiting = []
  let most = 0
  const { url, requests } = await serve(async ({ path }) => {
    if (path === '/api/v/1/company/acme.js') return { body: { permalink: 'acme', relationships: jobs } }
    // Nobody is answered until eight wait, so a client that asks in turn never ends.
    await new Promise((release) => {
      most = Math.max(most, waiting.push(release))
      if (waiting.length === 8)
        setTimeout(() => {
          for (const each of waiting) each()
          waiting = []
        }, 50)
    })
    const relationships = [{ is_past: true, title: 'CEO', firm: { name: 'Other', permalink: 'other' } }]
    return { body: { first_name: 'Fresh', last_name: 'Name', relationships } }
  })
  const { lines } = await example('companies', command, 'acme', '--url', `${url}/api`)
  expect(lines).toEqual(command === 'people' ? jobs.map(() => 'Fresh Name | CTO') : ['Other'])
  expect(
    requests
      .slice(1)
      .map(({ path }) => path)
      .sort(),
  ).toEqual(
    jobs
      .slice(0, 16)
      .map(({ person }) => `/api/v/1/person/${person.permalink}.js`)
      .sort(),
  )
  expect(most).toBe(8)
})

test('a person with no page is still listed, with a warning', async () => {
  const relationships = [{ is_past: null, title: 'CEO', person: { first_name: 'A', last_name: 'B', permalink: 'a-b' } }]
  const { url } = await serve(({ path }) => (path.includes('company') ? { body: { relationships } } : { status: 404 }))
  expect(await example('companies', 'people', 'acme', '--url', url)).toMatchObject({
    code: 0,
    lines: ['A B | CEO'],
    error: 'warning: the directory has no page for a-b',
  })
})

test('an unknown company is a plain error', async () => {
  expect(await example('companies', 'people', '../nobody')).toMatchObject({
    code: 1,
    stdout: '',
    error: 'error: No company has the permalink "../nobody"; "list company" prints them all',
  })
})

test('show, list and search are commands', async () => {
  const url = await served('companies')
  const [show, list, search] = await Promise.all([
    example('companies', 'show', 'company', 'pebble-post', '--url', url),
    example('companies', 'list', 'product', '--url', url),
    example('companies', 'search', 'person', 'MARROW', '--url', url),
  ])
  expect(JSON.parse(show.stdout)).toMatchObject({ founded_year: 1999, number_of_employees: 45, category_code: 'web' })
  expect(list.lines).toEqual(['lantern-desk | Lantern Desk', 'pebble-mail | Pebble Mail'])
  expect(search.lines).toEqual(['zoe-marrowgate | Zoë Marrowgate', 'petra-saltmarrow | Petra Saltmarrow'])
})

async function directoryOf(listings?) {
  const server = await listen(directoryService(listings), { port: 0 })
  onTestFinished(() => server.close())
  return directory(server.url)
}

test.each([
  ['company', 'kite-kettle', '& kettle'],
  ['person', 'ivo-thistledown', 'ivo t'],
  ['product', 'lantern-desk', 'lantern'],
  ['financial-organization', 'mossbank-capital', 'moss'],
  ['service-provider', 'inkwell-legal', 'legal'],
])('the %s namespace has show, list and search', async (namespace, permalink, query) => {
  const api = await directoryOf()
  expect(await api.show(namespace, permalink)).toMatchObject({ permalink })
  expect((await api.list(namespace)).map((entry) => entry.permalink)).toContain(permalink)
  expect((await api.search(namespace, query)).map((entry) => entry.permalink)).toEqual([permalink])
})

test('a search reads every page', async () => {
  const names = Array.from({ length: 25 }, (_, at) => `widget-${at}`)
  const api = await directoryOf(names.map((name) => ({ namespace: 'product', summary: { name, permalink: name } })))
  expect((await api.search('product', 'widget')).map(({ name }) => name)).toEqual(names)
})
