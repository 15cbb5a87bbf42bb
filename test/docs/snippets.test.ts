import { expect, test } from 'vitest'
import { pages, parsePage } from './pages.js'
import { typeErrors } from './type-check.js'

test('every TypeScript block of the docs compiles', () => {
  const blocks = pages.flatMap((page) => page.blocks).filter(({ language }) => /^(ts|typescript)$/.test(language))
  expect(blocks.length).toBeGreaterThan(0)
  expect(typeErrors(blocks)).toEqual([])
})

test('a block has only what it imports, also from a named block above it, and its fault is named by page and line', () => {
  const text = [
    '```ts',
    '// names.ts',
    "export const name = 'Ada'",
    '```',
    '```ts',
    "import { name } from './names.js'",
    'site(name)',
    '```',
  ].join('\n')
  const errors = typeErrors(parsePage('page.md', text).blocks).filter((error) => error.startsWith('page.md'))
  expect(errors).toEqual([expect.stringMatching(/^page\.md:7: error TS2304: Cannot find name 'site'/)])
})
