// Builds src/ into an empty dist/, so that no file outlives its source.
// Usage: node scripts/build.js [the folder to make dist/ in]
import { chmodSync, rmSync, writeFileSync } from 'node:fs'
import { join, posix, resolve } from 'node:path'
import { bundlePackage, entries, nameOf } from './bundle.js'
import { manifest, root, tsc } from './project.js'

const dist = join(resolve(process.argv[2] ?? root), 'dist')
rmSync(dist, { recursive: true, force: true })

// There is one set of declarations, so that a type is the same however it is imported. It is CommonJS, since an ES
// module's declarations may import those, and in TypeScript's node16 mode the reverse is an error.
const flags = ['-p', 'tsconfig.build.json', '--emitDeclarationOnly', '--outDir', join(dist, 'types')]
const { status } = tsc(flags, { cwd: root, stdio: 'inherit' })
if (status !== 0) process.exit(status ?? 1)
writeFileSync(join(dist, 'types/package.json'), '{ "type": "commonjs" }\n')

await bundlePackage(dist)
for (const name of entries) {
  const declarations = posix.relative(posix.dirname(name), `types/${name}.js`)
  writeFileSync(join(dist, `${name}.d.ts`), `export * from '${declarations.replace(/^(?!\.)/, './')}'\n`)
}
for (const command of Object.values(manifest.bin)) chmodSync(join(dist, `${nameOf(command)}.js`), 0o755)
