import { readdirSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { serve } from '../../support/server.js'
import { folder } from '../command.js'
import { connected, documentWith, filesIn, generated, integer, object, operation, ref, run, text } from './client.js'
import { library } from './library.js'
import { AWKWARD, untidy } from './untidy.js'

describe('an untidy document', () => {
  test('loses only its bad operations, each with the reason', async () => {
    const { summary, files } = await generated(untidy)
    expect(summary.slice(summary.indexOf('Warnings'))).toBe(`Warnings:
  POST /c has the operationId of another operation, twice
  A value is left untyped: $ref #/components/schemas/Missing: there is nothing at that place
  A value is left untyped: $ref #/components/schemas/Loop: it leads back to itself

Left out:
  PUT /c: $ref #/nowhere: there is nothing at that place
  GET /c: it is not an object
  TRACE /c: fetch forbids TRACE
  GET /../up: its path leaves the API's URL
  GET /{open: the braces in its path do not match
`)
    expect(files['operations.txt'].match(/→/g)).toHaveLength(10)
  })

  test('keeps its text as text, and its files inside the folder', async () => {
    const { client, calls, files, home } = await connected(untidy, [{ id: '1', save: 'a', [AWKWARD]: 'b' }], '"ok"')
    const [record] = await client.PromiseRecord.where({ [AWKWARD]: AWKWARD })
    expect([record.save_value, record[AWKWARD]]).toEqual(['a', 'b'])
    await record.createSave()
    await client.twice()
    expect(calls().slice(1)).toEqual(['POST /promises/1/save', "POST /b'/%3Ac"])
    expect(globalThis.escaped).toBeUndefined()
    expect(readdirSync(home).sort()).toEqual(['api', 'docs', 'package.json'])
    for (const name of Object.keys(files)) expect(name).toMatch(/^(\w+\/)?(?!con\.)[a-z\d-]+\.\w+$/)
  })

  test('is read the same with a fence around it, or a comment in it', async () => {
    const json = JSON.stringify(library, null, 2)
    const { files } = await generated(json)
    for (const variant of [`\`\`\`json\n${json}\n\`\`\`\n`, `// Exported today\n${json}`])
      expect((await generated(variant)).files).toEqual(files)
  })

  test('warns of a parameter that it cannot place, and keeps a summary readable', async () => {
    const more = { summary: '\x1b[32mR&amp;D 👩‍🎨\0', parameters: [{ name: 'q', in: 'qery' }] }
    const { summary, files } = await generated(documentWith({ '/a': { get: operation(text, undefined, more) } }))
    expect(summary).toContain('GET /a loses a parameter with no name or no known place: q in qery')
    expect(files['functions/a.ts']).toContain('/** R&D 👩‍🎨 */')
  })

  test('is not written through a link that leaves the folder', async () => {
    const { home } = await generated(library)
    const [out, elsewhere] = [folder(), folder()]
    symlinkSync(elsewhere, join(out, 'models'), 'junction')
    await expect(run(join(home, 'docs/openapi'), { out })).rejects.toThrow('models is in the way')
    expect(filesIn(elsewhere)).toEqual({})
  })
})

describe('a $ref', () => {
  const schema = JSON.stringify(object({ reached: text }))
  const referring = ($ref: string) =>
    documentWith({ '/items/{id}': { get: operation(object({ id: integer, part: { $ref } })) } })
  const isReached = ({ files }): boolean => files['models/item.ts'].includes('reached')

  test("is followed inside the document's folder, and outside it only with the flag", async () => {
    const others = { 'docs/parts/in.yaml': schema, 'out.json': schema }
    expect(isReached(await generated(referring('parts/in.yaml'), {}, others))).toBe(true)
    const refused = await generated(referring('../out.json'), {}, others)
    expect(isReached(refused)).toBe(false)
    expect(refused.summary).toContain("a file outside the document's folder is followed only with --follow-refs")
    expect(isReached(await generated(referring('../out.json'), { followRefs: true }, others))).toBe(true)
  })

  test('does not leave the folder by a link', async () => {
    const { home, out } = await generated(referring('link/out.json'))
    symlinkSync(folder({ 'out.json': schema }), join(home, 'docs/link'), 'junction')
    expect(await run(join(home, 'docs/openapi'), { out })).toContain('only with --follow-refs')
  })

  test("to a URL is fetched only with the flag, and without another origin's credentials", async () => {
    const other = await serve(() => ({ body: schema }))
    const { url } = await serve(() => ({ body: referring(`${other.url}/part.json`) }))
    const out = folder()
    expect(await run(url, { out })).toContain('a URL is followed only with --follow-refs')
    expect(other.requests).toEqual([])
    await run(url, { out, followRefs: true, bearer: 'secret' })
    expect(isReached({ files: filesIn(out) })).toBe(true)
    expect(other.requests.map(({ headers }) => headers.authorization)).toEqual([undefined])
  })

  test('of a fetched document never reads a file', async () => {
    const path = join(folder({ 'part.json': schema }), 'part.json')
    const { url } = await serve(() => ({ body: referring(`file://${path}`) }))
    expect(await run(url, { out: folder(), followRefs: true })).toContain('can refer only to URLs')
  })

  test('may start a chain of any length', async () => {
    const links = Array.from({ length: 2000 }, (_, at) => [
      `S${at}`,
      object({ next: ref(`S${(at + 1) % 2000}`), id: text }),
    ])
    const paths = { '/s': { post: operation(undefined, object({ first: ref('S0') })) } }
    const chain = Object.fromEntries([...links.slice(0, -1), ['S1999', text]])
    expect((await generated(documentWith(paths, chain))).files['functions/s.ts']).toContain('export type S1998 =')
  })
})

const aliases = Array.from({ length: 9 }, (_, at) => `a${at + 1}: &a${at + 1} [${`*a${at},`.repeat(10)}]`).join('\n')

test.each([
  ['', 'it is empty'],
  ['<!doctype html><title>Docs</title>', 'it is an HTML page'],
  ['{ "people": [] }', 'it has no openapi or swagger version'],
  ['{ "swagger": "1.2", "apis": [] }', 'only OpenAPI 3 and Swagger 2 can be read'],
  ['{ "openapi": "3.1.0", "paths": {} }', 'it has no operations under paths'],
  ['{ "openapi": "3.1.0",\n"paths": { "/a": ', /not valid JSON: .*on line \d/],
  ['openapi: 3.1.0\npaths:\n  a: b: c', /not valid YAML: .*on line 3/],
  [`{ "openapi": "3.1.0", "paths": ${'['.repeat(300)}${']'.repeat(300)} }`, 'nested more than 200 levels'],
  ['openapi: 3.1.0\npaths: &a { b: *a }', 'nested more than 200 levels'],
  [`openapi: 3.1.0\npaths: {}\na0: &a0 [1]\n${aliases}`, 'its aliases stand for more than a million values'],
])('what cannot be read is refused with its cause (%#)', async (content, cause) => {
  await expect(generated(content)).rejects.toThrow(cause)
})
