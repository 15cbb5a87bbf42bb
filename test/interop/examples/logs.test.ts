import { appendFileSync, readdirSync, readFileSync, truncateSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { logService } from '../../../examples/logs/service.js'
import { serve } from '../../support/server.js'
import { exampleIn, folder, served } from './command.js'

const download = (into, ...args) => exampleIn(into, 'logs', 'download', ...args)
/** The zip is not compressed, so names and contents stand in it as they are. */
const namesIn = (zip) => [...new Set(zip.toString('latin1').match(/(web|worker)-[\d-]+\.log(\.gz)?/g))]

test('it saves the latest day under the name that the service gives, with a progress bar', async () => {
  const into = folder()
  const { code, lines, stderr } = await download(into)
  const zip = readFileSync(join(into, 'logs-2026-01-31.zip'))
  expect([code, lines, readdirSync(into)]).toEqual([0, ['logs-2026-01-31.zip'], ['logs-2026-01-31.zip']])
  expect(namesIn(zip)).toEqual(['web-2026-01-31.log', 'worker-2026-01-31.log'])
  expect(stderr).toContain(`[${'='.repeat(40)}] 100% of ${zip.length} bytes`)
})

test("the service sends one day's logs as an attachment, and explains what it refuses", async () => {
  const logs = { 'web-2026-01-30.log': 'thirty', 'web-2026-01-30.log.gz': 'x', 'web-2026-01-31.log': 'later' }
  const url = await served('logs', '--folder', folder(logs))
  const reply = await fetch(`${url}/logs/2026-01-30`)
  const zip = Buffer.from(await reply.arrayBuffer())
  expect(Object.fromEntries(reply.headers)).toMatchObject({
    'content-type': 'application/zip',
    'content-disposition': 'attachment; filename="logs-2026-01-30.zip"',
    'content-length': String(zip.length),
  })
  expect(namesIn(zip)).toEqual(['web-2026-01-30.log'])
  expect(zip.includes('thirty')).toBe(true)
  const head = await fetch(`${url}/logs/last`, { method: 'HEAD' })
  expect(head.headers.get('content-disposition')).toContain('logs-2026-01-31.zip')

  for (const method of ['POST', 'PUT', 'PATCH', 'DELETE']) {
    const { status, headers } = await fetch(`${url}/logs/last`, { method })
    expect([status, headers.get('allow')]).toEqual([405, 'GET, HEAD'])
  }
  for (const path of ['/', '/logs', '/logs/2026-02-30', '/logs/yesterday', '/logs/..%2F..', '/logs/last/x']) {
    const missing = await fetch(url + path)
    expect([missing.status, (await missing.json()).detail]).toEqual([404, expect.stringContaining('/logs/YYYY-MM-DD')])
  }
})

/** A zip of one 8 MiB log, of which the first piece has been read. */
async function begun() {
  const logs = folder({ 'web-2026-01-31.log': Buffer.alloc(2 ** 23, 'a') })
  const reply = await logService(logs).request('/logs/last')
  let bytes = 0
  for await (const chunk of reply.body.values({ preventCancel: true })) {
    bytes += chunk.length
    if (bytes > 1000) break
  }
  const finish = async () => {
    for await (const chunk of reply.body) bytes += chunk.length
    return bytes
  }
  return { file: join(logs, 'web-2026-01-31.log'), announced: Number(reply.headers.get('content-length')), finish }
}

test('a log that grows during a download is sent at the announced size', async () => {
  const { file, announced, finish } = await begun()
  appendFileSync(file, 'a later line\n')
  expect(await finish()).toBe(announced)
})

test('a log is read only as the client reads, and one that shrinks meanwhile breaks the download', async () => {
  const { file, finish } = await begun()
  await new Promise((resolve) => setTimeout(resolve, 200))
  truncateSync(file, 2 ** 21)
  await expect(finish()).rejects.toThrow('was cut short')
})

test('a day with no logs, or a folder that is not there, is a plain error', async () => {
  const into = folder()
  const [day, logs] = await Promise.all([download(into, '2025-12-24'), download(into, '--folder', 'absent')])
  expect(day).toMatchObject({ code: 1, error: expect.stringMatching(/^error: .*404.*no logs for "2025-12-24"/) })
  expect(logs).toMatchObject({ code: 1, error: expect.stringMatching(/^error: .*no such file.*absent/) })
  expect(readdirSync(into)).toEqual([])
})

test('a file that exists is not overwritten', async () => {
  const into = folder({ 'mine.zip': 'precious' })
  const result = await download(into, '--output', 'mine.zip')
  expect(result).toMatchObject({ code: 1, error: expect.stringMatching(/^error: mine\.zip exists already/) })
  expect(readFileSync(join(into, 'mine.zip'), 'utf8')).toBe('precious')
})

test('a download that is cut off, or is a page, leaves no file', async () => {
  const { url } = await serve(({ path }, res) => {
    if (path === '/logs/last') return { headers: { 'content-type': 'text/html' }, body: '<p>Sign in</p>' }
    res.writeHead(200, { 'content-type': 'application/zip', 'content-length': 1000 }).write('PK', () => res.destroy())
  })
  const into = folder()
  const [cut, page] = await Promise.all([download(into, '2026-01-31', '--url', url), download(into, '--url', url)])
  expect(cut).toMatchObject({ code: 1, error: expect.stringMatching(/^error: GET /) })
  expect(page).toMatchObject({ code: 1, error: expect.stringMatching(/^error: .*text\/html, not a zip/) })
  expect(readdirSync(into)).toEqual([])
})

test('a service may leave out the length, and cannot choose the folder', async () => {
  const { url } = await serve((_, res) => {
    res.writeHead(200, { 'content-disposition': 'attachment; filename="../out.zip"' }).end('PK..')
  })
  const into = folder()
  expect(await download(into, '--url', url)).toMatchObject({ code: 0, lines: ['logs.zip'], error: '4 bytes' })
  expect(readFileSync(join(into, 'logs.zip'), 'utf8')).toBe('PK..')
})
