import { execFileSync } from 'node:child_process'
import { interleave, report } from './harness.js'

const MODULES = {
  undici: ['undici'],
  Resourcery: ['../dist/index.js'],
  '… with its Node transport': ['../dist/index.js', '../dist/chunks/node-transport.js'],
  'resourcery/server': ['../dist/server/index.js'],
  ky: ['ky'],
  got: ['got'],
  axios: ['axios'],
}

function importMs(name) {
  const imports = MODULES[name].map((specifier) => `await import('${specifier}')`).join(';')
  const script = `const started = performance.now(); ${imports}; console.log(performance.now() - started)`
  return Number(
    execFileSync(process.execPath, ['--input-type=module', '-e', script], { cwd: new URL('.', import.meta.url) }),
  )
}

export async function run({ rounds }) {
  report('import, in a new process', 'ms', await interleave(Object.keys(MODULES), rounds, importMs))
}
