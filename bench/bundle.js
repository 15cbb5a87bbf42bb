import { fileURLToPath } from 'node:url'
import { gzipSync } from 'node:zlib'
import { build } from 'esbuild'
import { report } from './harness.js'

const ENTRIES = {
  axios: "export { default } from 'axios'",
  Resourcery: `
    import { site, t } from '../dist/index.js'
    export class Person extends site('/api').model('person', { attributes: { name: t.string() } }) {}`,
}

/** What a browser loads before any `import()`: the entry and the chunks that it imports, minified, and each gzipped alone. */
async function eagerKilobytes(contents) {
  const { metafile, outputFiles } = await build({
    stdin: { contents, resolveDir: fileURLToPath(new URL('.', import.meta.url)) },
    bundle: true,
    splitting: true,
    minify: true,
    format: 'esm',
    platform: 'browser',
    outdir: 'out',
    write: false,
    metafile: true,
    // The project's own tsconfig points at the Node transport's source.
    tsconfigRaw: {},
  })
  const eager = new Set(['out/stdin.js'])
  for (const file of eager)
    for (const { path, kind } of metafile.outputs[file].imports) if (kind === 'import-statement') eager.add(path)
  const texts = outputFiles.filter(({ path }) => [...eager].some((file) => path.endsWith(file))).map(({ text }) => text)
  return texts.reduce((bytes, text) => bytes + gzipSync(text, { level: 9 }).length, 0) / 1000
}

export async function run() {
  const sizes = {}
  for (const [name, contents] of Object.entries(ENTRIES)) sizes[name] = [await eagerKilobytes(contents)]
  report('browser bundle for JSON models, before lazy parts', 'kB', sizes)
}
