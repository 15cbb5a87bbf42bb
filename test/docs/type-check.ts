import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { root, tsc } from '../../scripts/project.js'
import type { Block } from './pages.js'

/** Writes a block into a folder of its own, beside the files of its page that it imports, and gives its path. */
function writeBlock(folder: string, blocks: Block[], index: number): string {
  const { page, code } = blocks[index]
  const own = join(folder, `block-${index}`)
  mkdirSync(own)
  for (const earlier of blocks.slice(0, index))
    if (earlier.page === page && earlier.file) writeFileSync(join(own, earlier.file), earlier.code)
  writeFileSync(join(own, 'block.ts'), `${code}\nexport {}`)
  return `block-${index}/block.ts`
}

/** Compiles each block as a module of its own, in one run, and gives the errors by page and line. */
export function typeErrors(blocks: Block[]): string[] {
  // Inside the project, so that a block finds the packages that it imports.
  const cache = join(root, 'node_modules/.cache')
  mkdirSync(cache, { recursive: true })
  const folder = mkdtempSync(join(cache, 'snippets-'))
  try {
    const files = blocks.map((_, index) => writeBlock(folder, blocks, index))
    const compilerOptions = { declaration: false, verbatimModuleSyntax: false }
    const config = { extends: join(root, 'tsconfig.json'), compilerOptions, files, include: [] }
    writeFileSync(join(folder, 'package.json'), JSON.stringify({ type: 'module' }))
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(config))
    const { status, stdout, stderr } = tsc(['-p', '.', '--pretty', 'false'], { cwd: folder, encoding: 'utf8' })
    if (status === 0) return []
    return `${stdout}${stderr}`
      .trim()
      .split(/\n(?=\S)/)
      .map((error) =>
        error.replace(/^block-(\d+)\/block\.ts\((\d+),\d+\)/, (_, index, line) => {
          const block = blocks[index]
          return `${block.page}:${block.line + Number(line) - 1}`
        }),
      )
  } finally {
    rmSync(folder, { recursive: true })
  }
}
