import { spawnSync } from 'node:child_process'
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { expect, onTestFinished, test } from 'vitest'

const inRepository = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url))
const ownCompiler = inRepository('node_modules/typescript/bin/tsc')

function compile(compiler: string, folder: string, name: string, config: object): string {
  writeFileSync(join(folder, name), JSON.stringify(config))
  const { stdout, stderr } = spawnSync(process.execPath, [compiler, '-p', name], {
    cwd: folder,
    encoding: 'utf8',
  })
  return stdout + stderr
}

// Set TSC to another TypeScript's bin/tsc to try the types on that version.
test("a user's project compiles against the built declarations, and each mistake in it is caught", () => {
  const folder = mkdtempSync(join(tmpdir(), 'resourcery-types-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  const installed = join(folder, 'node_modules/resourcery')
  cpSync(inRepository('package.json'), join(installed, 'package.json'))
  cpSync(inRepository('test/types/project'), join(folder, 'src'), { recursive: true })
  writeFileSync(join(folder, 'package.json'), '{"type":"module"}')

  writeFileSync(
    join(folder, 'src/misspelt.ts'),
    "import { Task } from './api.js'\nTask.create({ list_id: 1, ttile: 'a' })",
  )

  const built = compile(ownCompiler, folder, 'build.json', {
    extends: inRepository('tsconfig.json'),
    compilerOptions: {
      noEmit: false,
      emitDeclarationOnly: true,
      typeRoots: [inRepository('node_modules/@types')],
      rootDir: inRepository('src'),
      outDir: join(installed, 'dist'),
    },
    include: [inRepository('src/index.ts')],
  })
  expect(built).toBe('')
  const errors = compile(process.env.TSC ?? ownCompiler, folder, 'tsconfig.json', {
    compilerOptions: {
      target: 'es2022',
      module: 'nodenext',
      types: [],
      strict: true,
      noUncheckedIndexedAccess: true,
      exactOptionalPropertyTypes: true,
      declaration: true,
      rootDir: 'src',
      outDir: 'out',
    },
    include: ['src'],
  })
  // The one error names the attribute, and then those that there are.
  expect(errors.trim()).toMatch(/^src\/misspelt\.ts.{0,100} 'ttile' does not exist in type '\{[^<]{0,200}$/)
  expect(readFileSync(join(folder, 'out/person.d.ts'), 'utf8')).toContain(
    'comments(): import("resourcery").Query<Comment',
  )
})
