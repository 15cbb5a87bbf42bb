import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, describe, expect, test } from 'vitest'
import { compile, installedCommand } from '../../cli/command.js'
import { apis, usePeer } from './apis.js'
import { newBook, sevenSteps } from './seven-steps.js'

const { run } = installedCommand()
const folder = mkdtempSync(join(tmpdir(), 'resourcery-generated-'))
writeFileSync(join(folder, 'package.json'), '{ "type": "module" }')
afterAll(() => rmSync(folder, { recursive: true }))
const files: string[] = []

describe.each(Object.entries(apis))('%s', (key, api) => {
  const origin = usePeer(api)
  let code = ''

  sevenSteps(api, async (origin) => {
    const result = await run(['generate', origin + api.root + api.list])
    expect(result).toMatchObject({ code: 0, stderr: '' })
    code = result.stdout
    const file = join(folder, `${key}.ts`)
    writeFileSync(file, code)
    files.push(file)
    return (await import(file)).Book
  })

  test('generate names the convention, and says whether it knows the list to be whole', () => {
    expect(code).toContain(`convention: ${api.convention},`)
    expect(code).toContain('from 250 records')
    expect(code.includes('Nothing says that the list is whole')).toBe(api.isUnpaged === true)
  })

  test('the console works out the convention and the paging', async () => {
    const input = `const book = await Book.createOrThrow(${JSON.stringify(newBook)})
      await book.update({ pages: 13 }) && (await Book.find(book.id)).pages
      await book.destroy() && (await Book.all()).length`
    const { code, stdout, stderr } = await run(['console', origin() + api.root, 'book', '-c', 'auto'], { input })
    expect({ code, stdout }, stderr).toEqual({ code: 0, stdout: '13\n250\n' })
    const [reads, rest] = stderr.split(`Convention: ${api.convention}, `)
    expect(reads).toMatch(/^(GET .*\n)+$/)
    expect(rest).toMatch(api.isUnpaged ? /\nBook: Nothing says that the list is whole/ : /\nBook: Paging: /)
  })
})

test('every generated model compiles', () => {
  expect(files).toHaveLength(Object.keys(apis).length)
  expect(compile(files)).toBe('')
})
