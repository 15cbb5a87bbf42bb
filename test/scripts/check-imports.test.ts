import { spawnSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'

function check(files: Record<string, string>) {
  const folder = mkdtempSync(join(tmpdir(), 'resourcery-imports-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  for (const [file, code] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, file)), { recursive: true })
    writeFileSync(join(folder, file), code)
  }
  const { status, stderr } = spawnSync(process.execPath, ['scripts/check-imports.js', folder], { encoding: 'utf8' })
  return { status, faults: stderr.split('\n').filter(Boolean) }
}

test('downward imports, type cycles in one layer and imports in strings pass', () => {
  const result = check({
    'errors/a.ts': "import type { B } from './b.js'",
    'errors/b.ts': "import './a.js'",
    'definition/c.ts': "export * from '../errors/a.js'\nconst code = `import 'node:fs'`",
    'server/store/sql/sqlite-driver.ts': "import 'node:fs'",
  })
  expect(result).toEqual({ status: 0, faults: [] })
})

test('each kind of fault fails the check, and is named with its place', () => {
  const result = check({
    'definition/a.ts': "import 'node:fs'\nimport 'path'",
    'formats/b.ts': "import type { A } from '../definition/a.js'\ntype B = import('../definition/a.js').A",
    'http/c.ts': "import '#platform'",
    'http/platform/node.ts': "import 'node:tls'",
    'http/platform/web.ts': "import { type C } from '../c.js'",
    'model/d.ts': "export * from './gone.js'",
    'other/e.ts': '',
    'server/f.ts': "await import('../http/c.js')",
  })
  expect(result.faults).toEqual([
    "definition/a.ts:1: node:fs is only for Node's files",
    "definition/a.ts:2: path is only for Node's files",
    'formats/b.ts:1: formats may not import definition/a.ts',
    'formats/b.ts:2: formats may not import definition/a.ts',
    'model/d.ts:1: model/gone.ts does not exist',
    'other/e.ts: belongs to no layer',
    'server/f.ts:1: server may not import http/c.ts',
    'a cycle: http/c.ts -> http/platform/web.ts -> http/c.ts',
  ])
  expect(result.status).toBe(1)
})
