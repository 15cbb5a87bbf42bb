import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { accepts, freePort } from './ports.js'
import { type Peer, startServer } from './process.js'
import { inScratch } from './scratch.js'

/** A genre whose name a query must escape and an OData filter must quote. Its books fill more than a page. */
export const awkwardGenre = "children's & teens + more"

/** The made-up authors that every library peer starts with. */
export const authors = Array.from({ length: 5 }, (_, index) => ({ id: index + 1, name: `Author ${index + 1}` }))

/** The made-up books that every library peer starts with. */
export const books = Array.from({ length: 250 }, (_, index) => ({
  id: index + 1,
  title: `Book ${index + 1}`,
  genre: index % 2 === 0 ? awkwardGenre : 'poetry',
  pages: 100 + index,
  published: new Date(Date.UTC(2001, 0, index + 1)).toISOString().slice(0, 10),
  author_id: (index % authors.length) + 1,
}))

/**
 * Starts a server of books and authors. It runs in a scratch folder, where it finds its records in seed.json, and
 * `command` gives the program and the arguments that make it listen on a port.
 */
export function startLibrary(name: string, command: (port: number) => string[]): Promise<Peer> {
  return inScratch(name, async (scratch) => {
    writeFileSync(join(scratch.path, 'seed.json'), JSON.stringify({ authors, books }))
    const port = await freePort()
    const [program, ...args] = command(port)
    // Vitest sets NODE_ENV to "test", which some frameworks take as a reason to change their defaults.
    await startServer(scratch, program, args, { env: { NODE_ENV: undefined }, ready: () => accepts(port) })
    return { url: `http://127.0.0.1:${port}`, stop: scratch.remove }
  })
}
