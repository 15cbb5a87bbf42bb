// Checks that imports run downward with no cycles, and that Node's modules stay in the files that are meant for Node.
// Usage: node scripts/check-imports.js [source folder]
import { readdirSync, readFileSync } from 'node:fs'
import { isBuiltin } from 'node:module'
import { join, posix } from 'node:path'
import { parse } from '@babel/parser'
import { manifest, modulesOf, root } from './project.js'

const PURE = ['definition', 'formats', 'errors']
/** What each layer may import beside itself. */
const BELOW = {
  cli: ['testing', 'index.ts', 'model', 'conventions', 'server', 'http', ...PURE],
  testing: ['index.ts', 'model', 'conventions', 'server', 'http', ...PURE],
  'index.ts': ['model', 'conventions', 'http', ...PURE],
  model: ['conventions', 'http', ...PURE],
  conventions: ['http', ...PURE],
  server: PURE,
  http: PURE,
  definition: ['formats', 'errors'],
  formats: ['errors'],
  errors: [],
}
/**
 * The folders inside a layer, from the top down, below the layer's own loose files. A folder imports only those after
 * it, types included.
 */
const FLOORS = {
  model: ['relations', 'persistence', 'query', 'record'],
  server: ['pipeline', 'pages', 'openapi', 'representations', 'request', 'records', 'resources', 'store'],
}
/** The layers in which types may not run in a circle either. */
const NO_TYPE_CYCLES = ['model', 'conventions', 'http', 'definition', 'formats']
const FOR_NODE = /^(http\/platform\/node[^/]*|server\/listen\.ts|server\/store\/(.+\/)?[^/]*driver\.ts|cli\/.+)$/

const layerOf = (file) => file.split('/')[0]

/** How deep a file lies in its layer: 0 for a loose file, and -1 for a folder that is not listed. */
function floorOf(file) {
  const [layer, folder, ...rest] = file.split('/')
  return FLOORS[layer] && rest.length > 0 ? ['', ...FLOORS[layer]].indexOf(folder) : 0
}

/** Every module that a file names. `import { type A }` counts at run time, since the compiler keeps that statement. */
function importsIn(code) {
  const found = []
  const visit = (node) => {
    const name = (node.type === 'TSImportType' ? node.argument : node.source)?.value
    const isType = node.type === 'TSImportType' || node.importKind === 'type' || node.exportKind === 'type'
    if (typeof name === 'string') found.push({ name, isType, line: node.loc.start.line })
    for (const child of Object.values(node).flat()) if (typeof child?.type === 'string') visit(child)
  }
  visit(parse(code, { sourceType: 'module', plugins: ['typescript'], createImportExpressions: true }).program)
  return found
}

/** The source files that a name stands for: none for another package, and one for each platform for `#platform`. */
function targetsOf(name, file) {
  const sourceOf = (path) => path.replace(/^\.\/dist\//, '').replace(/\.js$/, '.ts')
  if (name.startsWith('.')) return [sourceOf(posix.join(posix.dirname(file), name))]
  if (name.startsWith('#')) return [...new Set(modulesOf(manifest.imports[name] ?? name))].map(sourceOf)
  const entry = name.split('/')[0] === manifest.name && manifest.exports[name.replace(manifest.name, '.')]?.default
  return entry ? [sourceOf(entry)] : []
}

function cyclesIn(imports) {
  const cycles = []
  const done = new Set()
  const visit = (file, path) => {
    if (path.includes(file)) cycles.push([...path.slice(path.indexOf(file)), file])
    else if (!done.has(file)) {
      for (const next of imports.get(file)) visit(next, [...path, file])
      done.add(file)
    }
  }
  for (const file of imports.keys()) visit(file, [])
  return cycles
}

const folder = process.argv[2] ?? join(root, 'src')
const files = readdirSync(folder, { recursive: true })
  .map((file) => file.replaceAll('\\', '/'))
  .filter((file) => file.endsWith('.ts'))
  .sort()
const graph = new Map(files.map((file) => [file, new Set()]))
const faults = []

for (const file of files) {
  const layer = layerOf(file)
  if (!BELOW[layer]) faults.push(`${file}: belongs to no layer`)
  if (floorOf(file) < 0) faults.push(`${file}: belongs to no folder of ${layer}`)
  for (const { name, isType, line } of importsIn(readFileSync(join(folder, file), 'utf8'))) {
    const fault = (what) => faults.push(`${file}:${line}: ${what}`)
    if ((name.startsWith('node:') || isBuiltin(name)) && !FOR_NODE.test(file)) fault(`${name} is only for Node's files`)
    for (const target of targetsOf(name, file)) {
      if (!graph.has(target)) fault(`${target} does not exist`)
      else if (layerOf(target) !== layer && !BELOW[layer]?.includes(layerOf(target)))
        fault(`${layer} may not import ${target}`)
      else if (layerOf(target) === layer && floorOf(target) < floorOf(file)) fault(`${target} lies above it`)
      else if (!isType || NO_TYPE_CYCLES.includes(layer)) graph.get(file).add(target)
    }
  }
}
for (const cycle of cyclesIn(graph)) faults.push(`a cycle: ${cycle.join(' -> ')}`)

if (faults.length > 0) {
  console.error(faults.join('\n'))
  process.exit(1)
}
console.log(`The imports of ${files.length} files run downward, with no cycles.`)
