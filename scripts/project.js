// What the scripts know of the project: its folder, its manifest and its compiler.
import { spawnSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'

export const root = dirname(dirname(fileURLToPath(import.meta.url)))
export const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))

/** The ES modules that an entry of the manifest's `imports` may stand for, under any condition. */
export const modulesOf = (target) =>
  typeof target === 'string'
    ? [target].filter((path) => !path.endsWith('.cjs'))
    : Object.values(target).flatMap(modulesOf)

/** Runs the project's own TypeScript compiler, in any folder. */
export function tsc(args, options) {
  const require = createRequire(import.meta.url)
  const compiler = require.resolve('typescript/package.json')
  return spawnSync(process.execPath, [join(dirname(compiler), require(compiler).bin.tsc), ...args], options)
}
