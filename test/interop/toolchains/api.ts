import { once } from 'node:events'
import { createServer } from 'node:http'
import { createServer as createSecureServer } from 'node:https'
import { text } from 'node:stream/consumers'
import { gzipSync } from 'node:zlib'
import type { KeyPair } from '../peers/certificates.js'

const person = { id: 1, name: 'Real', born_at: '1815-12-10T00:00:00Z' }
const json = (data, status = 200, headers = {}) => [
  status,
  { 'content-type': 'application/json', ...headers },
  JSON.stringify(data),
]
const challenge = { 'www-authenticate': 'Digest realm="r", nonce="n", qop="auth"' }

const routes = {
  '/people/1.json': () => json(person),
  '/people.json': ({ method }) =>
    method === 'GET' ? json(Array(200).fill(person)) : json({ errors: { name: ["can't be blank"] } }, 422),
  '/person.xml': () => [200, { 'content-type': 'application/xml' }, '<person><name>Real</name></person>'],
  '/people.csv': () => [200, { 'content-type': 'text/csv' }, 'name\nReal\n'],
  '/gzip': () => [200, { 'content-type': 'application/json', 'content-encoding': 'gzip' }, gzipSync('[1]')],
  '/echo': ({ headers }, body) => json({ authorization: headers.authorization, body }),
  '/digest': ({ headers }) => (headers.authorization ? json(person) : json({}, 401, challenge)),
  '/token': () => json({ access_token: 'granted' }),
}

/** The real API behind the tools, by http and https. It leaves any other path unanswered. */
export async function startApi({ cert, key }: KeyPair) {
  const requests: string[] = []
  const answer = async (request, response) => {
    requests.push(`${request.method} ${request.url}`)
    const [status, headers, body] = routes[request.url]?.(request, await text(request)) ?? []
    if (status) response.writeHead(status, headers).end(body)
  }
  const servers = [createServer(answer), createSecureServer({ cert, key }, answer)]
  await Promise.all(servers.map((server) => once(server.listen(0, '127.0.0.1'), 'listening')))
  const [port, tlsPort] = servers.map((server) => server.address().port)
  const stop = () => {
    for (const server of servers) server.close().closeAllConnections()
  }
  return { url: `http://127.0.0.1:${port}`, tlsUrl: `https://127.0.0.1:${tlsPort}`, requests, stop }
}
