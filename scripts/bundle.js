// Bundles src/ into few files with source maps, since Node pays for each file that it imports.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { build } from 'rolldown'
import { manifest, modulesOf, root } from './project.js'

const source = (name) => join(root, 'src', `${name}.ts`)
const installed = (name, file = '') => join(root, 'node_modules', name, file)
const packageOf = (specifier) => /^(@[^/]+\/)?[^/]+/.exec(specifier)[0]

/** `server/index` for `./dist/server/index.js`. */
export const nameOf = (path) => path.replace(/^(\.\/)?dist\/|\.js$/g, '')

/** The names of the package's entry points, and of the files that `#platform` may stand for. */
export const entries = Object.values(manifest.exports).flatMap((paths) => (paths.default ? nameOf(paths.default) : []))
const platforms = modulesOf(manifest.imports['#platform']).map(nameOf)

/** What a program with a site and a model always needs. */
const CORE = ['model/site', 'definition/t', 'definition/resource', 'errors/index']

/** The modules that these import, directly or not. With `lazily`, also those that they load on first use. */
function importedBy(names, graph, { lazily } = {}) {
  const found = new Set(names.map(source))
  for (const id of found) {
    const { importedIds = [], dynamicallyImportedIds = [] } = graph.getModuleInfo(id) ?? {}
    for (const next of [...importedIds, ...(lazily ? dynamicallyImportedIds : [])]) found.add(next)
  }
  return found
}

/** A module's own name, or its folder's where that is one convention. */
const partOf = (id) =>
  dirname(dirname(id)) === join(root, 'src/conventions') ? basename(dirname(id)) : basename(id, '.ts')

/** The file for each module that loads with an entry point. Rolldown splits the others, which load on first use. */
function filesOf(graph) {
  const files = new Map()
  for (const id of importedBy(['server/index'], graph)) files.set(id, 'service')
  // The client must never lead to the service's file, which a browser's bundler cannot take.
  for (const id of importedBy(['index', ...platforms], graph, { lazily: true })) files.delete(id)
  // What a program may do without, such as a convention, keeps a file of its own, so that any bundler can leave it out.
  for (const id of importedBy(['index'], graph)) files.set(id, partOf(id))
  for (const id of importedBy(CORE, graph)) files.set(id, 'core')
  for (const name of entries) files.delete(source(name))
  return files
}

function chunks() {
  let files
  const name = (id, graph) => {
    files ??= filesOf(graph)
    return files.get(id)
  }
  return { includeDependenciesRecursively: false, groups: [{ name, debugName: 'entries' }] }
}

/** The command imports the client's entry as a user does. Rolldown would add a file to that entry for it. */
const entriesByName = {
  name: 'entries-by-name',
  resolveId: (id, importer) =>
    importer?.startsWith(join(root, 'src/cli')) && join(dirname(importer), id) === join(root, 'src/index.js')
      ? { id: manifest.name, external: true }
      : null,
}

/** Lets the bundler drop inflected's table of accents, a third of it, which nothing here uses. */
const plainInflected = {
  name: 'plain-inflected',
  transform: {
    filter: { id: /node_modules.inflected/ },
    handler: (code) => ({ code: code.replace(/^var Transliterator = /m, '$&/* @__PURE__ */ '), map: null }),
  },
}

function bundle(names, isExternal, output) {
  return build({
    cwd: root,
    input: Object.fromEntries(names.map((name) => [name, source(name)])),
    external: (id) => /^(#|node:)/.test(id) || (/^[@\w][^:]*$/.test(id) && isExternal(packageOf(id))),
    plugins: [entriesByName, plainInflected],
    platform: 'neutral',
    resolve: { mainFields: ['module', 'main'] },
    tsconfig: join(root, 'tsconfig.build.json'),
    preserveEntrySignatures: 'allow-extension',
    experimental: { attachDebugInfo: 'none' },
    onLog: (level, log, report) => report(level === 'warn' ? 'error' : level, log),
    output: {
      sourcemap: true,
      // Doc comments are in the declarations and the source maps.
      comments: { jsdoc: false },
      // The command finds the package's files from one folder below dist/.
      chunkFileNames: 'chunks/[name].js',
      minifyInternalExports: false,
      polyfillRequire: false,
      codeSplitting: chunks(),
      ...output,
    },
  })
}

function isOnlyEsm(name) {
  const { type, exports } = JSON.parse(readFileSync(installed(name, 'package.json'), 'utf8'))
  return type === 'module' && !JSON.stringify(exports ?? {}).includes('"require"')
}

function licenceOf(name) {
  const file = readdirSync(installed(name)).find((file) => /^licen[cs]e/i.test(file))
  return `## ${name}\n\n${readFileSync(installed(name, file), 'utf8').trim()}\n`
}

/**
 * Writes the ES modules, which Node loads for `require` and `import` alike, and CommonJS for loaders that cannot require
 * those, such as Jest's. A package is taken in where the manifest does not depend on it (inflected, which Node takes as
 * long to load as our own code), and into CommonJS also where it is only an ES module.
 */
export async function bundlePackage(dist) {
  const takenIn = new Set()
  const external = (canStayOutside) => (name) => {
    const isOutside = name in manifest.peerDependencies || (name in manifest.dependencies && canStayOutside(name))
    if (!isOutside) takenIn.add(name)
    return isOutside
  }
  const commands = Object.values(manifest.bin).map(nameOf)
  const commonJs = {
    format: 'cjs',
    dynamicImportInCjs: false,
    entryFileNames: '[name].cjs',
    chunkFileNames: 'chunks/[name].cjs',
  }
  await bundle(
    [...entries, ...platforms, ...commands],
    external(() => true),
    { dir: dist, format: 'esm' },
  )
  await bundle(
    [...entries, ...platforms],
    external((name) => !isOnlyEsm(name)),
    { dir: join(dist, 'cjs'), ...commonJs },
  )
  const licences = [...takenIn].sort().map(licenceOf)
  writeFileSync(join(dist, 'LICENSES.md'), ['# Packages that are bundled in this folder\n', ...licences].join('\n'))
}
