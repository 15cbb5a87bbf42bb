// Answers from bodies made in advance, so that the clients alone differ.
import { createServer } from 'node:http'
import { tsImport } from 'tsx/esm/api'
import { answer } from '../harness.js'
import { asOther, OTHERS, people, person, railsJson } from './people.js'

const { writeXml } = await tsImport('../../src/formats/xml-write.ts', import.meta.url)
const typed = (row) => ({ ...row, created_at: new Date(row.created_at), updated_at: new Date(row.updated_at) })
const json = (data) => [Buffer.from(railsJson(data)), 'application/json; charset=utf-8']
const bodies = {
  '/people/1.json': json(person(1)),
  '/people/1': json(person(1)),
  '/people.json': json(people(1000)),
  '/people.xml': [Buffer.from(writeXml('people', people(1000).map(typed))), 'application/xml; charset=utf-8'],
}
for (const name of OTHERS) {
  bodies[`/${name}`] = json(people(100).map((row) => asOther(name, row)))
  bodies[`/${name}.json`] = bodies[`/${name}`]
}

const server = createServer({ keepAliveTimeout: 600_000 }, (request, response) => {
  const creates = request.method === 'POST'
  const [body, type] = bodies[creates ? '/people/1.json' : request.url]
  request.resume().on('end', () => {
    response.writeHead(creates ? 201 : 200, { 'content-type': type, 'content-length': body.length }).end(body)
  })
})
server.listen(0, '127.0.0.1', () => answer(`http://127.0.0.1:${server.address().port}`))
