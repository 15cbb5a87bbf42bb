import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { pages } from '../../docs/pages.js'
import { axeSource, launchChromium } from '../peers/chromium.js'
import { accepts, freePort } from '../peers/ports.js'
import { run, startServer } from '../peers/process.js'
import { createScratch } from '../peers/scratch.js'

const root = fileURLToPath(new URL('../../..', import.meta.url))
const scratch = createScratch('react')
const browser = await launchChromium()
let url = ''

beforeAll(async () => {
  const port = await freePort()
  const args = ['run', '--silent', 'example', '--', 'react', '--port', `${port}`]
  await startServer(scratch, 'npm', args, { cwd: root, env: { NODE_ENV: undefined }, ready: () => accepts(port) })
  url = `http://127.0.0.1:${port}`
})
afterAll(() => Promise.all([browser.close(), scratch.remove()]))

/** The app in a new tab. The test fails on an uncaught error, and on a warning of the client or of React. */
async function open() {
  const page = await browser.newPage()
  const complaints: string[] = []
  page.on('pageerror', (error) => complaints.push(error.message))
  page.on('console', (message) => {
    const isComplaint = /warning|error/.test(message.type()) && !message.text().startsWith('Failed to load resource')
    if (isComplaint) complaints.push(message.text())
  })
  onTestFinished(async () => {
    await page.close()
    expect(complaints).toEqual([])
  })
  await page.goto(url)
  const button = (name) => page.getByRole('button', { name, exact: true })
  const heading = (name) => page.getByRole('heading', { name, exact: true })
  async function choose(title) {
    await button(title).click()
    await heading(title).waitFor()
  }
  return { page, button, heading, choose, titles: () => page.getByRole('listitem').allTextContents() }
}

const stored = async (id) => (await fetch(`${url}/tasks/${id}.json`)).json()

/** Leaves every later read unanswered, so that the page can show only what its cache holds. */
const holdReads = (page) =>
  page.route(/\/tasks(\/\d+)?\.json/, (route) => route.request().method() === 'GET' || route.continue())

test('the example compiles', async () => {
  expect(await run(`${root}node_modules/.bin/tsc`, ['-p', `${root}examples/react`])).toBe('')
})

test("the manual's components compile", async () => {
  // Inside the example, so that they find React.
  const folder = mkdtempSync(`${root}examples/react/manual-`)
  onTestFinished(() => rmSync(folder, { recursive: true }))
  const blocks = pages.find(({ page }) => page === 'docs/react.md').blocks.filter(({ language }) => language === 'tsx')
  expect(blocks).toHaveLength(4)
  for (const { code } of blocks) writeFileSync(join(folder, /^\/\/ (\S+)/.exec(code)[1]), code)
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ extends: '../tsconfig.json', include: ['.'] }))
  expect(await run(`${root}node_modules/.bin/tsc`, ['-p', folder])).toBe('')
})

test('"More" adds the next page, and goes away at the end', async () => {
  const { page, button, titles } = await open()
  for (const count of [20, 40]) {
    await page
      .getByRole('listitem')
      .nth(count - 1)
      .waitFor()
    expect(await titles()).toHaveLength(count)
    await button('More').click()
  }
  await button('More').waitFor({ state: 'detached' })
  const everyTask = await (await fetch(`${url}/tasks.json`)).json()
  expect(everyTask).toHaveLength(45)
  expect(await titles()).toEqual(everyTask.map(({ title }) => title))
})

test('a save shows in the list and in the editor at once, and the task can be saved again', async () => {
  const { page, button, heading, choose, titles } = await open()
  await choose('Water the fern')
  await holdReads(page)
  for (const title of ['Mist the fern', 'Mist the fern twice']) {
    await page.getByLabel('Title').fill(title)
    await button('Save').click()
    await heading(title).waitFor()
    expect((await titles())[0]).toBe(title)
    expect(await stored(1)).toMatchObject({ title })
  }
})

test('a 422 shows at its field, and leaves the cached record as it was', async () => {
  const { page, button, heading, choose, titles } = await open()
  await choose('Feed the fern')
  await holdReads(page)
  await page.getByLabel('Title').fill('Feed the fern, and then all the other plants')
  const [refusal] = await Promise.all([page.waitForResponse(/\/tasks\/2\.json/), button('Save').click()])
  expect(refusal.status()).toBe(422)
  await page.locator('#title[aria-invalid=true]').waitFor()
  expect(await page.locator('#title-error').textContent()).toBe('is longer than 30 characters')
  expect(await page.getByLabel('Title').inputValue()).toBe('Feed the fern, and then all the other plants')

  await page.evaluate(axeSource())
  expect(await page.evaluate(async () => (await axe.run()).violations.map(({ id }) => id))).toEqual([])

  await button('Discard').click()
  expect(await page.getByLabel('Title').inputValue()).toBe('Feed the fern')
  expect(await heading('Feed the fern').count()).toBe(1)
  expect((await titles())[1]).toBe('Feed the fern')
  expect(await stored(2)).toMatchObject({ title: 'Feed the fern' })
})

test('each filter has a list of its own, which a save brings up to date', async () => {
  const { page, button, choose } = await open()
  await page.getByLabel('Hide finished tasks').check()
  await choose('Repot the fern')
  await page.getByLabel('Done').check()
  await button('Save').click()
  await button('Repot the fern').waitFor({ state: 'detached' })
  await holdReads(page)
  await page.getByLabel('Hide finished tasks').uncheck()
  await button('Repot the fern').waitFor()
  expect(await stored(4)).toMatchObject({ done: true })
})

test("an edit never overwrites someone else's", async () => {
  const [mine, theirs] = [await open(), await open()]
  for (const [name, { page, choose }] of Object.entries({ mine, theirs })) {
    await choose('Dust the fern')
    await page.getByLabel('Title').fill(`Dust, ${name}`)
  }
  await theirs.button('Save').click()
  await theirs.heading('Dust, theirs').waitFor()
  await mine.button('Save').click()
  await mine.page.getByText('Someone else changed this task').waitFor()
  await mine.heading('Dust, theirs').waitFor()
  expect(await mine.page.getByLabel('Title').inputValue()).toBe('Dust, mine')
  expect(await stored(5)).toMatchObject({ title: 'Dust, theirs' })
})
