import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'
import { expect, it } from 'vitest'

it('loads no page, feed or description with the entry point', async () => {
  const { metafile } = await build({
    absWorkingDir: fileURLToPath(new URL('../../..', import.meta.url)),
    entryPoints: ['src/server/index.ts'],
    bundle: true,
    write: false,
    metafile: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
  })
  const loaded = new Set(['src/server/index.ts'])
  for (const file of loaded)
    for (const { path, kind } of metafile.inputs[file]?.imports ?? []) if (kind === 'import-statement') loaded.add(path)
  const heavy = [...loaded].filter((file) =>
    /\/(pages|openapi)\/|representations\/(atom|csv|calendar|hal|root)/.test(file),
  )
  expect(loaded).toContain('src/server/representations/json.ts')
  expect(heavy).toEqual([])
})
