import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest'
import { compile, installedCommand, saveModules } from '../../cli/command.js'
import { type Redmine, type SeededProject, startRedmine } from '../peers/redmine.js'

const { run } = installedCommand()
let redmine: Redmine
let project: SeededProject

beforeAll(async () => {
  redmine = await startRedmine()
  project = await redmine.seedProject({ issues: 60 })
})
afterAll(() => redmine?.stop())
afterEach(() => vi.unstubAllEnvs())

test.each(['json', 'xml'])("a model generated from Redmine's %s compiles and reads its issues", async (format) => {
  const args = ['generate', `${redmine.url}/issues.${format}`, '--header', `X-Redmine-API-Key: ${redmine.apiKey}`]
  const { code, stdout, stderr } = await run(args)
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' })
  expect(stdout).toContain('from 60 records')
  expect(stdout).not.toContain(redmine.apiKey)

  const use =
    'export const facts = (issue: Issue): [number, string, Date] => [issue.id, issue.status.name, issue.created_on]'
  const files = saveModules(stdout + use)
  expect(compile(files)).toBe('')

  vi.stubEnv('API_REDMINE_KEY', redmine.apiKey)
  const { Issue } = await import(files[0])
  const issues = await Issue.where({ sort: 'id' })
  expect(issues.map(({ id, subject, parent }) => ({ id, subject, parentId: parent?.id ?? null }))).toEqual(
    project.issues,
  )
  expect(await Issue.find(project.issues[0].id)).toMatchObject({
    project: { id: project.id },
    is_private: false,
    done_ratio: 0,
    due_date: null,
    created_on: expect.any(Date),
  })
})
