import { listen, sqlStore } from 'resourcery/server'
import { afterAll, describe, expect, it, onTestFinished } from 'vitest'
import { taskManager } from '../../examples/tasks/app.js'
import { task } from '../../examples/tasks/task.js'
import { AWKWARD, fill, SPECIMEN, specimen, start } from '../server/representations/fixtures.js'
import { audit, launchChromium } from './peers/chromium.js'
import { startPostgres } from './peers/postgres.js'

const browser = await launchChromium()
afterAll(() => browser.close())

async function open(options = {}) {
  const context = await browser.newContext({ timezoneId: 'Asia/Tokyo', ...options })
  onTestFinished(() => context.close())
  return context.newPage()
}

const press = (page, name, role = 'button') => page.getByRole(role, { name, exact: true }).first().click()
const heading = (page) => page.locator('h1').textContent()

async function serveTasks(target) {
  const app = taskManager(sqlStore(target))
  const server = await listen(app, { port: 0 })
  onTestFinished(() => server.close({ graceMs: 100 }).then(() => app.close()))
  return { app, url: server.url }
}

async function useTaskManager(page, { app, url }, check) {
  const enter = async (password, button) => {
    await page.getByLabel('Name').fill('ann')
    await page.getByLabel('Password').fill(password)
    await press(page, button)
  }
  await page.goto(`${url}/tasks`)
  await press(page, 'Create an account', 'link')
  await check(page)
  await enter('correct horse', 'Create account')
  await press(page, 'Sign out')
  await enter('wrong', 'Sign in')
  expect(await page.getByRole('alert').textContent()).toContain('The name or the password is wrong')
  await check(page)
  await enter('correct horse', 'Sign in')
  await page.getByText('No tasks yet').waitFor()
  await check(page)

  await press(page, 'New task', 'link')
  await page.getByLabel('Title').fill(' ')
  await page.getByLabel('Notes').fill(AWKWARD)
  await page.getByLabel('Due').fill('2027-01-15')
  await press(page, 'Create task')
  expect(await page.locator('.error').textContent()).toBe("Title can't be blank")
  expect(await page.getByLabel('Notes').inputValue()).toBe(AWKWARD)
  await check(page)
  await page.getByLabel('Title').fill(AWKWARD)
  await press(page, 'Create task')
  await page.waitForURL('**/tasks/1')
  expect(await heading(page)).toBe(AWKWARD)

  await press(page, 'Edit', 'link')
  await page.getByLabel('Priority').selectOption('High')
  await page.getByLabel('Done').check()
  await press(page, 'Save task')
  await page.waitForURL('**/tasks/1')
  const tasks = app.records(task, { user_id: 1 })
  expect(await tasks.find(1)).toMatchObject({ notes: AWKWARD, due: '2027-01-15', priority: 'high', done: true })

  await fill(tasks, 26, (n) => ({ title: `Chore ${n}` }))
  await press(page, 'Tasks', 'link')
  await check(page)
  await press(page, 'Next page', 'link')
  await page.waitForURL(/cursor=/)
  expect(await page.locator('tbody th').allTextContents()).toEqual(['Chore 25', 'Chore 26'])
  await press(page, 'Chore 26', 'link')
  await page.locator('summary').click()
  await check(page)
  await press(page, 'Delete task')
  await page.waitForURL('**/tasks')
  expect((await page.goto(`${url}/tasks/27`)).status()).toBe(404)
  await check(page)
}

describe('the task manager in Chromium', () => {
  it('signs in, creates, fails a validation, edits, pages and deletes, with no axe violation', async () => {
    const page = await open()
    const blocked = []
    page.on('console', (message) => /Content.Security.Policy/i.test(message.text()) && blocked.push(message.text()))
    await useTaskManager(page, await serveTasks(':memory:'), audit)
    expect(blocked).toEqual([])
  })

  it('does the same on PostgreSQL, on a phone with no JavaScript', async () => {
    const postgres = await startPostgres()
    onTestFinished(() => postgres.stop())
    const page = await open({ javaScriptEnabled: false, viewport: { width: 360, height: 700 } })
    await useTaskManager(page, await serveTasks(postgres.url), () => page.waitForLoadState())
  })
})

describe('a form with every type, in Chromium', () => {
  async function editing() {
    const { app, url } = await start({ store: sqlStore(':memory:') })
    const records = app.resources(specimen).records(specimen)
    await records.create(SPECIMEN)
    const page = await open()
    await page.goto(`${url}/specimens/1/edit`)
    const stored = async (id = 1) => {
      await page.waitForURL(`**/specimens/${id}`)
      const row = await records.find(id)
      return { ...row, pin: row.pin }
    }
    return { page, records, stored, url }
  }

  it('loses nothing when it is saved as it is', async () => {
    const { page, stored, url } = await editing()
    await audit(page)
    await press(page, 'Save specimen')
    expect(await stored()).toMatchObject({ ...SPECIMEN, lockVersion: 0 })
    for (const path of ['/specimens/1', '/specimens', '/']) {
      await page.goto(url + path)
      await audit(page)
    }
  })

  it('holds each value exactly, so that even a field which is sent again is the same', async () => {
    const { page, stored } = await editing()
    await page.evaluate(() => {
      for (const mark of document.querySelectorAll('[name^="_was"]')) mark.remove()
    })
    await press(page, 'Save specimen')
    // What a form has no way to say, and the marks are there for.
    const unsaid = {
      nickname: null,
      pin: null,
      story: SPECIMEN.story.replace('\r', ''),
    }
    expect(await stored()).toMatchObject({ ...SPECIMEN, ...unsaid })
  })

  it('saves what is typed into each kind of field', async () => {
    const { page, stored, url } = await editing()
    const typed = {
      Serial: '-9007199254740995',
      Price: '0.10',
      Weight: '1e-7',
      'Seen at': '2027-03-04T05:06:07.008',
      Tags: 'one',
      Extra: '"text"',
      Pin: 'new',
    }
    for (const [label, text] of Object.entries(typed)) await page.getByLabel(label).fill(text)
    await page.getByLabel('Alive').uncheck()
    await page.getByLabel('Tame').selectOption('No')
    await page.getByLabel('Found on').clear()
    await page.getByLabel('Photo').setInputFiles({ name: 'a.bin', mimeType: 'image/png', buffer: Buffer.from([1, 2]) })
    await press(page, 'Save specimen')
    expect(await stored()).toMatchObject({
      serial: -9007199254740995n,
      price: '0.10',
      weight: 1e-7,
      seenAt: new Date('2027-03-04T05:06:07.008Z'),
      tags: ['one'],
      extra: 'text',
      pin: 'new',
      alive: false,
      tame: false,
      foundOn: null,
      photo: new Uint8Array([1, 2]),
    })
    await press(page, 'Edit', 'link')
    await page.getByLabel('Remove the file').check()
    await press(page, 'Save specimen')
    expect(await stored()).toMatchObject({ photo: null, pin: 'new' })
    await page.goto(`${url}/specimens/new`)
    await page.getByLabel('Name', { exact: true }).fill('Plain')
    await press(page, 'Create specimen')
    expect(await stored(2)).toMatchObject({
      legs: 4,
      alive: true,
      tame: null,
      tags: [],
      place: null,
      photo: null,
      pin: null,
    })
  })

  it("meets a stale edit with a 409 that keeps what was typed and the other's changes", async () => {
    const { page, records, stored } = await editing()
    await page.getByLabel('Legs').fill('8')
    await records.update(1, { legs: 9, habitat: 'forest' })
    const [answer] = await Promise.all([page.waitForResponse('**/specimens/1'), press(page, 'Save specimen')])
    expect(answer.status()).toBe(409)
    await page.getByText('The other change made this "9".').waitFor()
    expect(await page.getByLabel('Legs').inputValue()).toBe('8')
    expect((await records.find(1)).legs).toBe(9)
    await audit(page)
    await press(page, 'Save specimen')
    await page.getByRole('heading', { name: 'Glass squid' }).waitFor()
    expect(await stored()).toMatchObject({ ...SPECIMEN, legs: 8, habitat: 'forest' })
  })
})
