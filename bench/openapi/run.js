// npm run bench:openapi [-- --sample N --seed N --folder PATH]
// Runs `resourcery generate` on public documents. It ends with code 1 if one of the checks fails.
import { rmSync } from 'node:fs'
import { cpus, tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { parseArgs } from 'node:util'
import { bundle, compile, createProject, generate, load } from './client.js'
import { installDocuments } from './documents.js'

const { values } = parseArgs({
  options: {
    sample: { type: 'string', default: '300' },
    seed: { type: 'string', default: '20240229' },
    folder: { type: 'string', default: join(tmpdir(), 'resourcery-openapi') },
  },
})
const project = resolve(values.folder, 'project')
const percent = (part, whole) => `${((100 * part) / whole).toFixed(1)}%`
const row = (name, ...cells) => console.log(name.padEnd(14) + cells.map((cell) => String(cell).padStart(12)).join(''))

function check(isMet, what) {
  if (isMet) return
  console.log(`FAILED: ${what}`)
  process.exitCode = 1
}

function tryDocument(path, out) {
  const made = generate(project, path, out)
  compile(project, out)
  load(project, out)
  return made
}

console.log(
  `Node ${process.version} on ${cpus().length} cores of ${cpus()[0].model}. The documents are in ${values.folder}.\n`,
)
const { named, others } = installDocuments(resolve(values.folder, 'documents'), Number(values.seed))
createProject(project)

row('', 'operations', 'models', 'on models', 'as actions', 'left out', 'seconds', 'CPU seconds', 'peak MB')
for (const [name, path] of named) {
  const { operations, models, onModels, actions, leftOut, seconds, cpuSeconds, megabytes } = tryDocument(path, name)
  const cost = [seconds.toFixed(1), cpuSeconds.toFixed(1), megabytes.toFixed(0)]
  row(name, operations, models, percent(onModels, operations), percent(actions, operations), leftOut, ...cost)
  check(onModels >= 0.85 * operations, `${name} has 85% of its operations on models`)
  check(seconds < 30 && megabytes < 1000, `${name} takes under 30 s and 1 GB`)
}

console.log("\nWhat a program bundles of GitHub's client, minified, by way of index.ts:")
const everything = bundle(project, 'GitHub', "export * from './index.js'")
console.log(`  everything  ${everything.files.length} files, ${everything.kilobytes.toFixed(1)} kB`)
for (const model of ['Label', 'Gist', 'Issue', 'Repo']) {
  const { files, kilobytes } = bundle(project, 'GitHub', `export { ${model} } from './index.js'`)
  const own = bundle(project, 'GitHub', `export { ${model} } from './models/${model.toLowerCase()}.js'`)
  console.log(`  ${model.padEnd(10)}  ${files.length} files, ${kilobytes.toFixed(1)} kB`)
  check(String(files) === String(own.files), `${model} brings only what its own file imports`)
}

const sample = others.slice(0, Number(values.sample))
console.log(`\nA sample of ${sample.length} of ${others.length} other documents, by the seed ${values.seed}:`)
const passed = []
for (const [name, path] of sample) {
  try {
    passed.push(tryDocument(path, 'sample'))
  } catch (error) {
    console.log(`  ${name}: ${error.message}`)
  }
  rmSync(join(project, 'sample'), { recursive: true, force: true })
}
const sum = (figure) => passed.reduce((total, made) => total + made[figure], 0)
console.log(`  ${passed.length} (${percent(passed.length, sample.length)}) generate, compile and import.`)
console.log(
  `  Of their ${sum('operations')} operations, ${percent(sum('onModels'), sum('operations'))} are on models, and ${sum('leftOut')} are left out.`,
)
check(passed.length >= 0.98 * sample.length, '98% of the sample generate, compile and import')
