// Run by http-programs.test.ts, against a server of its own and one that accepts connections and says nothing.
import assert from 'node:assert/strict'
import { site } from '../../src/index.js'

const [url, muteUrl] = process.argv.slice(2)
const api = site(url)
const timedOut = { name: 'TimeoutError' }
const secure = (plain) => plain.replace('http', 'https')

await api.get('/')
await Promise.all([
  assert.rejects(api.get('/silent', { timeout: 100 }), timedOut),
  assert.rejects(api.get('/busy', { signal: AbortSignal.timeout(100) }), timedOut),
  assert.rejects(site(secure(muteUrl), { timeout: 100 }).get('/'), timedOut),
  assert.rejects(site(secure(url), { timeout: 100, proxy: muteUrl }).get('/'), timedOut),
  api.stream('/endless').then(({ body }) => body.cancel()),
])
await api.get('/')

console.log('finished')
// This timer cannot keep the process alive, so it fires only if something else has.
setTimeout(() => {
  console.log('held by', process.getActiveResourcesInfo())
  process.exit()
}, 2000).unref()
