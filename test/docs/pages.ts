import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { root } from '../../scripts/project.js'

export interface Block {
  page: string
  /** The page's line on which the code starts. */
  line: number
  language: string
  code: string
  /** The file that its first line names, as in `// models.ts`. Later blocks of the page may import it. */
  file?: string
}

const FENCE = /^( *)(`{3,})(\w*).*\n([\s\S]*?)^ *\2 *$/gm

/** A page's fenced blocks, and the text around them. */
export function parsePage(page: string, text: string): { page: string; blocks: Block[]; prose: string } {
  const blocks = [...text.matchAll(FENCE)].map((found) => ({
    page,
    line: text.slice(0, found.index).split('\n').length + 1,
    language: found[3],
    code: found[4],
    file: /^\/\/ ([\w-]+\.ts)\n/.exec(found[4])?.[1],
  }))
  return { page, blocks, prose: text.replace(FENCE, '') }
}

export const pages = ['README.md', ...readdirSync(join(root, 'docs')).map((name) => `docs/${name}`)]
  .filter((page) => page.endsWith('.md') && existsSync(join(root, page)))
  .map((page) => parsePage(page, readFileSync(join(root, page), 'utf8').replaceAll('\r\n', '\n')))
