import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { root } from '../../scripts/project.js'
import { pages } from './pages.js'

const report = readdirSync(join(root, 'docs/api'))
  .map((name) => readFileSync(join(root, 'docs/api', name), 'utf8'))
  .join('\n')

test('every member of a public type of options is on the page of options', () => {
  const { prose } = pages.find(({ page }) => page === 'docs/options.md')
  const bodies = [...report.matchAll(/^(?:export )?interface \w+Options\b.*\n([\s\S]*?)^\}/gm)].map(([, body]) => body)
  const names = bodies.flatMap((body) => [...body.matchAll(/^ {4}(?:readonly )?(\w+)\??:/gm)].map(([, name]) => name))
  expect(names.length).toBeGreaterThan(100)
  expect([...new Set(names)].filter((name) => !prose.includes(`\`${name}\``))).toEqual([])
})

test('every exported name has a doc comment', () => {
  const undocumented = [...report.matchAll(/^\/\/ @public \(undocumented\)\nexport \w+ (\w+)/gm)].map(
    ([, name]) => name,
  )
  expect([...new Set(undocumented)]).toEqual([])
})
