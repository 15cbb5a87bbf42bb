import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createServer, type Server } from 'node:https'
import { join } from 'node:path'
import { httpCache, site } from 'resourcery'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { type Certificates, createCertificates } from './peers/certificates.js'
import { run } from './peers/process.js'
import { createScratch } from './peers/scratch.js'

const scratch = createScratch('certificates')
let certificates: Certificates
let server: Server
let url: string

beforeAll(async () => {
  certificates = await createCertificates(scratch.path)
  const { cert, key } = certificates.server
  server = createServer({ cert, key, requestCert: true, rejectUnauthorized: false }, ({ socket }, res) => {
    res.writeHead(200, { 'cache-control': 'max-age=60', 'content-type': 'application/json' })
    res.end(JSON.stringify([socket.getPeerCertificate().subject?.CN ?? 'nobody']))
  }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  url = `https://127.0.0.1:${server.address().port}`
})
afterAll(() => {
  server?.close().closeAllConnections()
  return scratch.remove()
})

const forms = {
  'PEM text': ({ cert, key }) => ({ cert, key }),
  'PEM bytes': ({ cert, key }) => ({ cert: Buffer.from(cert), key }),
  async 'a PKCS #12 file'({ certFile, keyFile }) {
    const file = join(scratch.path, 'user.pfx')
    await run('openssl', ['pkcs12', '-export', '-in', certFile, '-inkey', keyFile, '-out', file, '-passout', 'pass:p'])
    return { pfx: readFileSync(file), passphrase: 'p' }
  },
}

test.each(Object.entries(forms))(
  'a client certificate, as %s, has its own connections and cache entries',
  async (_, form) => {
    const api = site(url, { cache: httpCache() })
    const seen = []
    for (const user of [await form(certificates.client), await form(certificates.server), {}])
      seen.push(...(await api.with({ tls: { ca: certificates.ca.cert, ...user } }).get('/')).data)
    expect(seen).toEqual(['sample-client', 'sample-server', 'nobody'])
  },
)
