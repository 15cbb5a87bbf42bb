import { execFile } from 'node:child_process'
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { promisify } from 'node:util'
import { expect, it, onTestFinished } from 'vitest'

it("compiles a user's exported service, handlers and stores against the package's declarations", async () => {
  const folder = mkdtempSync(join(tmpdir(), 'resourcery-types-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  const installed = join(folder, 'node_modules/resourcery')
  mkdirSync(installed, { recursive: true })
  copyFileSync('package.json', join(installed, 'package.json'))
  symlinkSync(resolve('node_modules'), join(installed, 'node_modules'), 'junction')
  copyFileSync('test/server/example.ts', join(folder, 'example.mts'))
  const compilerOptions = { strict: true, declaration: true, module: 'nodenext', skipLibCheck: true, types: [] }
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }))
  const tsc = (...args) =>
    promisify(execFile)(process.execPath, ['node_modules/typescript/bin/tsc', ...args]).catch((error) => error)
  await tsc('-p', 'tsconfig.build.json', '--emitDeclarationOnly', '--outDir', join(installed, 'dist'))
  expect(await tsc('-p', folder)).toEqual({ stdout: '', stderr: '' })
})
