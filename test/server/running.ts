import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { format } from 'node:util'
import Database from 'libsql'
import { resource, t } from 'resourcery'
import { listen, type ServiceOptions, service, sqlStore } from 'resourcery/server'
import { request } from 'undici'
import { onTestFinished, vi } from 'vitest'
import '../support/server.js'

export const task = resource('task', {
  attributes: {
    title: t.string(),
    done: t.boolean().default(false),
    priority: t.integer().nullable(),
    code: t.string().nullable().unique(),
    secret: t.string().nullable().writeonly(),
    lock_version: t.integer().readonly(),
    created_at: t.datetime().readonly(),
    updated_at: t.datetime().readonly(),
  },
})

export const XML = { 'content-type': 'application/xml' }
export const FORM = { 'content-type': 'application/x-www-form-urlencoded' }

/** A service on a new SQLite database, closed when the test finishes. */
export function newService(options: Partial<ServiceOptions> = {}) {
  const app = service({ store: sqlStore(':memory:'), ...options })
  onTestFinished(() => app.close())
  return app
}

/** Sends `'PUT /tasks/1'` or a whole URL. Text, bytes and forms go as they are, anything else as JSON. */
export const caller = (url: string) => callerBy(fetch, url)

/** As much of `fetch` as a caller needs, at a fraction of its cost, for tests of a thousand requests. It sends no forms. */
async function leanFetch(url: string, { method, body, headers }) {
  const reply = await request(url, { method, body, headers })
  return { status: reply.statusCode, headers: Object.entries(reply.headers), text: () => reply.body.text() }
}

function callerBy(send, url: string) {
  return async (line: string, body?: unknown, headers: Record<string, string> = {}) => {
    const [, method = 'GET', path] = /^(?:([A-Z]+) )?(.*)$/s.exec(line)
    const isRaw = typeof body === 'string' || body instanceof Uint8Array || body instanceof FormData
    const response = await send(path.startsWith('/') ? url + path : path, {
      method,
      redirect: 'manual',
      body: isRaw ? body : JSON.stringify(body),
      headers: {
        ...(body !== undefined && !(body instanceof FormData) && { 'content-type': 'application/json' }),
        ...headers,
      },
    })
    const text = await response.text()
    const shown = Object.fromEntries(response.headers)
    const data = text && shown['content-type']?.includes('json') ? JSON.parse(text) : undefined
    return { status: response.status, headers: shown, text, data, next: /<([^>]*)>; rel="next"/.exec(shown.link)?.[1] }
  }
}

export type Call = ReturnType<typeof caller>

/** Listens on a free port until the test finishes. */
export async function run(app: Parameters<typeof listen>[0]) {
  const server = await listen(app, { port: 0 })
  onTestFinished(() => server.close({ graceMs: 100 }))
  return { url: server.url, call: caller(server.url), server }
}

/** As `run`, with a quicker `call`. */
export async function runLean(app: Parameters<typeof listen>[0]) {
  const running = await run(app)
  return { ...running, call: callerBy(leanFetch, running.url) }
}

/** The records of every page. */
export async function walk(call: Call, path: string, headers = {}) {
  const rows = []
  for (let next = path; next; ) {
    const page = await call(next, undefined, headers)
    if (page.status !== 200) throw new Error(`${next}: ${page.text}`)
    rows.push(...page.data)
    next = page.next
  }
  return rows
}

export const idsOf = (rows) => rows.map(({ id }) => id)

/** A SQLite file, with these statements run on it, that is removed when the test finishes. */
export function sqliteFile(sql = '') {
  const folder = mkdtempSync(join(tmpdir(), 'resourcery-service-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  const path = join(folder, 'app.db')
  const query = (text: string) => {
    const database = new Database(path)
    try {
      return text.startsWith('select') ? database.prepare(text).all() : database.exec(text)
    } finally {
      database.close()
    }
  }
  query(sql)
  return { path, query }
}

/** What `console.warn` is told until the test finishes. */
export function warnings(): string[] {
  const told = []
  const spy = vi.spyOn(console, 'warn').mockImplementation((...parts) => void told.push(format(...parts)))
  onTestFinished(() => spy.mockRestore())
  return told
}
