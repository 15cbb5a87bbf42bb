import { readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { documentOf, generateClient } from '../../../src/cli/generate/openapi/generate-client.js'
import { readSource } from '../../../src/cli/generate/source.js'
import { type Answer, serve } from '../../support/server.js'
import { folder } from '../command.js'

export const text = { type: 'string' }
export const integer = { type: 'integer' }
export const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` })
export const list = (items) => ({ type: 'array', items })
/** An object whose members are all required. */
export const object = (properties, required = Object.keys(properties)) => ({ type: 'object', properties, required })
export const query = (name: string, schema: object = text, more = {}) => ({ name, in: 'query', schema, ...more })

/** An operation that answers with `reply`, or with nothing, and takes `body`. */
export function operation(reply?, body?, more = {}, type = 'application/json') {
  const responses = reply ? { 200: { content: { 'application/json': { schema: reply } } } } : { 204: {} }
  return { responses, ...(body && { requestBody: { required: true, content: { [type]: { schema: body } } } }), ...more }
}

export const documentWith = (paths, schemas = {}, more = {}) => ({
  openapi: '3.1.0',
  info: { title: 'Library', version: '1' },
  servers: [{ url: 'http://127.0.0.1:9' }],
  paths,
  components: { schemas },
  ...more,
})

/** Runs the generator in this process, and gives its summary. */
export async function run(source: string, flags): Promise<string> {
  const read = await readSource(source, flags)
  return generateClient(await documentOf(read, flags), read, flags)
}

/** The text of every file below a folder, by its path. */
export function filesIn(out: string): Record<string, string> {
  const names = readdirSync(out, { recursive: true }).filter((name) => statSync(join(out, name)).isFile())
  return Object.fromEntries(
    names.sort().map((name) => [name.replaceAll('\\', '/'), readFileSync(join(out, name), 'utf8')]),
  )
}

/** Generates the client of a document, given as data or as a file's content. */
export async function generated(document, flags = {}, others = {}) {
  const content = typeof document === 'string' || document instanceof Uint8Array ? document : JSON.stringify(document)
  const home = folder({ 'docs/openapi': content, 'package.json': '{ "type": "module" }', ...others })
  const out = join(home, 'api')
  const summary = await run(join(home, 'docs/openapi'), { out, ...flags })
  return { home, out, summary, files: filesIn(out), load: () => import(join(out, 'index.ts')) }
}

/** The loaded client of a document, on a server that gives these bodies in turn, and the last from then on. */
export async function connected(document, ...bodies: unknown[]) {
  let turn = 0
  const { url, requests } = await serve((): Answer => ({ body: bodies[Math.min(turn++, bodies.length - 1)] }))
  const made = await generated(document, { url })
  return {
    ...made,
    client: await made.load(),
    requests,
    calls: () => requests.map(({ method, path }) => `${method} ${decodeURI(path)}`),
    sent: () => JSON.parse(requests.at(-1).body),
  }
}
