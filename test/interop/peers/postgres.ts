import { chownSync, existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import pg from 'pg'
import { missingDebian } from './installed.js'
import { freePort } from './ports.js'
import { type Peer, run, startServer } from './process.js'
import { inScratch } from './scratch.js'

export interface Postgres extends Peer {
  /** Stops in immediate mode, as a crash would, and starts again on the same port with the same data. */
  restart(): Promise<void>
}

function programFolder(): string {
  const root = '/usr/lib/postgresql'
  const folder = (existsSync(root) ? readdirSync(root) : [])
    .sort((a, b) => Number(b) - Number(a))
    .map((version) => join(root, version, 'bin'))
    .find((candidate) => existsSync(join(candidate, 'initdb')))
  if (!folder) throw missingDebian('PostgreSQL', 'postgresql')
  return folder
}

/** PostgreSQL and PgBouncer refuse to run as root, so root runs them under the package's account. */
export async function account(): Promise<{ uid: number; gid: number } | undefined> {
  if (process.getuid?.() !== 0) return undefined
  return { uid: Number(await run('id', ['-u', 'postgres'])), gid: Number(await run('id', ['-g', 'postgres'])) }
}

/** Starts an empty UTF-8 cluster. `url` connects to its `postgres` database as the superuser, with no password. */
export async function startPostgres(): Promise<Postgres> {
  const programs = programFolder()
  const owner = await account()
  return inScratch('postgres', async (scratch) => {
    if (owner) chownSync(scratch.path, owner.uid, owner.gid)
    const data = join(scratch.path, 'data')
    const options = { ...owner, cwd: scratch.path }
    const cluster = ['--username=postgres', '--auth=trust', '--encoding=UTF8', '--locale=C.UTF-8', '--no-sync']
    await run(join(programs, 'initdb'), [...cluster, data], options)

    const port = String(await freePort())
    const address = ['-h', '127.0.0.1', '-p', port]
    const start = () =>
      startServer(scratch, join(programs, 'postgres'), ['-D', data, ...address, '-k', ''], {
        ...options,
        signal: 'SIGQUIT', // immediate mode
        ready: () => run(join(programs, 'pg_isready'), [...address, '-U', 'postgres']),
      })
    let server = await start()
    return {
      url: `postgres://postgres@127.0.0.1:${port}/postgres`,
      async restart() {
        await server.kill()
        server = await start()
      },
      stop: scratch.remove,
    }
  })
}

/** Runs SQL on a connection of its own, and gives every value of a single statement's rows. */
export async function askPostgres(url: string, text: string): Promise<unknown[]> {
  const client = new pg.Client(url)
  await client.connect()
  return (await client.query({ text, rowMode: 'array' }).finally(() => client.end())).rows?.flat()
}

let databases = 0

/** Makes an empty database and gives its URL. */
export async function newDatabase(postgres: Peer, settings = ''): Promise<string> {
  const name = `database_${++databases}`
  await askPostgres(postgres.url, `create database ${name} ${settings}`)
  return postgres.url.replace(/postgres$/, name)
}

/** A database's schema and rows as `pg_dump` prints them, less the lines that hold a new random key each time. */
export async function dumpPostgres(url: string): Promise<string> {
  return (await run(join(programFolder(), 'pg_dump'), ['--no-owner', url])).replace(/^\\(?:un)?restrict .*\n/gm, '')
}

/** Runs a file that `pg_dump` has written. */
export async function loadPostgres(url: string, file: string): Promise<void> {
  await run(join(programFolder(), 'psql'), ['--no-psqlrc', '--set=ON_ERROR_STOP=1', `--file=${file}`, url])
}
