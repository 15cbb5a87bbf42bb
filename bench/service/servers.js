// One server in a process of its own. Each has the same rows in a SQLite file of its own, through libsql, in WAL mode.
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import Database from 'libsql'
import { answer, cpuMicroseconds } from '../harness.js'
import { attributesFor, input } from '../sample.js'

const [name, folder, otherBuild] = process.argv.slice(2)
const dist = otherBuild ? pathToFileURL(`${otherBuild}/`) : new URL('../../dist/', import.meta.url)
const { resource, t } = await import(new URL('index.js', dist))
const { listen, service, sqlStore } = await import(new URL('server/index.js', dist))
const file = join(folder, `${name}.db`)
const person = resource('person', { attributes: attributesFor(t) })
const open = () => service({ store: sqlStore(file) }).resources(person)

const servers = {
  async 'Fastify, by hand'() {
    const { default: fastify } = await import('fastify')
    const database = new Database(file)
    // As durable as our own store.
    database.exec('PRAGMA synchronous = FULL')
    const one = database.prepare('SELECT * FROM people WHERE id = ?')
    const page = database.prepare('SELECT * FROM people ORDER BY id LIMIT ?')
    const insert = database.prepare(
      'INSERT INTO people (name, email, title, age, score, admin, city, created_at, updated_at) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?) RETURNING *',
    )
    const shown = ({ _metadata, ...row }) => ({ ...row, admin: row.admin === 1 })
    const app = fastify()
    app.get('/people/:id', (request, reply) => {
      const row = one.get(Number(request.params.id))
      return row ? shown(row) : reply.code(404).send()
    })
    app.get('/people', (request) => {
      const rows = page.all(Number(request.query.per_page))
      for (const row of rows) row.admin = row.admin === 1
      return rows
    })
    app.post('/people', ({ body }, reply) => {
      const now = new Date().toISOString()
      const [row] = insert.all(
        body.name,
        body.email,
        body.title,
        body.age,
        body.score,
        Number(body.admin),
        body.city,
        now,
        now,
      )
      reply.code(201)
      return shown(row)
    })
    return { url: await app.listen({ port: 0, host: '127.0.0.1' }), list: '/people?per_page=25' }
  },

  async Resourcery() {
    return { url: (await listen(open(), { port: 0 })).url, list: '/people?per_page=25' }
  },

  async 'Feathers with Knex'() {
    const [{ feathers }, { koa, rest, bodyParser }, { KnexService }, { default: knex }, { default: Client }] =
      await Promise.all([
        import('@feathersjs/feathers'),
        import('@feathersjs/koa'),
        import('@feathersjs/knex'),
        import('knex'),
        import('knex/lib/dialects/better-sqlite3/index.js'),
      ])
    // libsql has better-sqlite3's interface, but for `reader`, by which Knex tells a query from a command.
    class Driver extends Database {
      prepare(sql) {
        return Object.defineProperty(super.prepare(sql), 'reader', { value: /^select|returning/i.test(sql) })
      }
    }
    class LibsqlClient extends Client {
      _driver() {
        return Driver
      }
    }
    const Model = knex({ client: LibsqlClient, connection: { filename: file }, useNullAsDefault: true })
    const app = koa(feathers()).use(bodyParser()).configure(rest())
    app.use('people', new KnexService({ Model, name: 'people' }))
    const server = await app.listen(0, '127.0.0.1')
    if (!server.listening) await new Promise((resolve) => server.once('listening', resolve))
    return { url: `http://127.0.0.1:${server.address().port}`, list: '/people?$limit=25&$sort[id]=1' }
  },
}

const seeder = open()
for (let id = 1; id <= 200; id++) await seeder.records(person).create(input(id))
await seeder.close()
answer(await servers[otherBuild ? 'Resourcery' : name](), cpuMicroseconds)
