import { chownSync, existsSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { missingDebian } from './installed.js'
import { accepts, freePort } from './ports.js'
import { account } from './postgres.js'
import { type Peer, startServer } from './process.js'
import { inScratch } from './scratch.js'

const PROGRAM = '/usr/sbin/pgbouncer'

/** Starts PgBouncer in transaction mode before a PostgreSQL. With few sessions used in turn, clients swap them all the time. */
export async function startPgBouncer(postgres: Peer): Promise<Peer> {
  if (!existsSync(PROGRAM)) throw missingDebian('PgBouncer', 'pgbouncer')
  const owner = await account()
  return inScratch('pgbouncer', async (scratch) => {
    if (owner) chownSync(scratch.path, owner.uid, owner.gid)
    const port = await freePort()
    const settings = join(scratch.path, 'pgbouncer.ini')
    const lines = [
      '[databases]',
      `* = host=127.0.0.1 port=${new URL(postgres.url).port} user=postgres`,
      '[pgbouncer]',
      'listen_addr = 127.0.0.1',
      `listen_port = ${port}`,
      'unix_socket_dir =',
      'auth_type = any',
      'pool_mode = transaction',
      'default_pool_size = 6',
      'server_round_robin = 1',
      'server_login_retry = 1',
    ]
    writeFileSync(settings, lines.join('\n'))
    await startServer(scratch, PROGRAM, [settings], { ...owner, ready: () => accepts(port) })
    return { url: `postgres://postgres@127.0.0.1:${port}/postgres`, stop: scratch.remove }
  })
}
