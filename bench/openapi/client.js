// Generates, compiles, imports and bundles one client, as a user's project would. No step calls the API.
import { spawnSync } from 'node:child_process'
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { buildSync } from 'esbuild'
import { manifest, root, tsc } from '../../scripts/project.js'

const firstLine = (text) =>
  String(text)
    .trim()
    .split('\n')
    .find((line) => /error/i.test(line)) ?? 'it failed'

/** Makes an empty project with the package built into its node_modules. */
export function createProject(project) {
  const home = join(project, 'node_modules', manifest.name)
  rmSync(project, { recursive: true, force: true })
  mkdirSync(home, { recursive: true })
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }')
  cpSync(join(root, 'package.json'), join(home, 'package.json'))
  symlinkSync(join(root, 'node_modules'), join(home, 'node_modules'), 'junction')
  const { status } = spawnSync(process.execPath, [join(root, 'scripts/build.js'), home], { stdio: 'inherit' })
  if (status !== 0) throw new Error('the package does not build')
}

/** Runs the command on a document, and gives what it cost and how many operations it put where. */
export function generate(project, document, out) {
  const command = join(project, 'node_modules', manifest.name, manifest.bin[manifest.name])
  const args = ['--import', new URL('usage.js', import.meta.url).href, command, 'generate', document, '--out', out]
  const started = performance.now()
  const { status, stdout, stderr, output } = spawnSync(process.execPath, args, {
    cwd: project,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
  })
  const seconds = (performance.now() - started) / 1000
  if (status !== 0) throw new Error(`generate: ${firstLine(stderr)}`)
  const [onModels, operations] = /([\d,]+) of ([\d,]+) operation/
    .exec(stdout)
    .slice(1)
    .map((text) => Number(text.replaceAll(',', '')))
  const listing = readFileSync(join(project, out, 'operations.txt'), 'utf8')
  const actions = listing.match(/(\.(all|find|create)|#(save|destroy))\(\)$/gm)?.length ?? 0
  const models = Number(/Wrote ([\d,]+)/.exec(stdout)[1].replaceAll(',', ''))
  const leftOut = operations - listing.match(/ {2}→ {2}/g).length
  return { ...JSON.parse(output[3]), seconds, models, operations, onModels, actions, leftOut }
}

export function compile(project, out) {
  const flags = ['--strict', '--noEmit', '--skipLibCheck', '--module', 'nodenext', '--target', 'es2022']
  const { status, stdout } = tsc([...flags, join(out, 'index.ts')], { cwd: project, encoding: 'utf8' })
  if (status !== 0) throw new Error(`compile: ${firstLine(stdout)}`)
}

/** Loads every module in Node, each compiled by itself, so that a circle of imports behaves as it would for a user. */
export function load(project, out) {
  const outdir = join(project, out, 'compiled')
  buildSync({ entryPoints: [join(project, out, '**/*.ts')], outdir, target: 'es2022', tsconfigRaw: {} })
  const { status, stderr } = spawnSync(process.execPath, [join(outdir, 'index.js')], { encoding: 'utf8' })
  rmSync(outdir, { recursive: true })
  if (status !== 0) throw new Error(`import: ${firstLine(stderr.replace(/^.*\n.*\n *\^+\n/, ''))}`)
}

/** The generated files, and their minified size, that end up in the bundle of a program with this one line. */
export function bundle(project, out, contents) {
  const { metafile, outputFiles } = buildSync({
    stdin: { contents, resolveDir: join(project, out) },
    bundle: true,
    minify: true,
    format: 'esm',
    external: [manifest.name],
    write: false,
    metafile: true,
    tsconfigRaw: {},
  })
  const [{ inputs }] = Object.values(metafile.outputs)
  const files = Object.keys(inputs).filter((name) => inputs[name].bytesInOutput > 0 && name.endsWith('.ts'))
  const total = readdirSync(join(project, out), { recursive: true }).filter((name) => name.endsWith('.ts')).length
  return { files: files.sort(), total, kilobytes: outputFiles[0].contents.length / 1000 }
}
