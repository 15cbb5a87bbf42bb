import { BadRequest } from '../../errors/index.js'
import { toBase64 } from '../../formats/base64.js'
import { writeJson } from '../../formats/json-write.js'
import type { Claim } from '../records/idempotency-keys.js'
import type { Exchange } from '../request/exchange.js'
import { identityOf } from '../request/identity.js'

const MAX_KEY = 255

const sha256 = async (parts: unknown[]): Promise<string> =>
  toBase64(new Uint8Array(await crypto.subtle.digest('SHA-256', new TextEncoder().encode(writeJson(parts)))))

/** `scope` is in the key because two users of different tenants may share an id, and a scope may come from a header. */
export async function claimOf(
  { host, headers, user, method, path, search, body }: Exchange,
  scope: unknown,
): Promise<Claim> {
  const key = headers.get('idempotency-key') ?? ''
  if (key === '' || key.length > MAX_KEY)
    throw new BadRequest(`An Idempotency-Key must have 1 to ${MAX_KEY} characters`)
  await host.idempotencyKeys.prepared()
  // A multipart body has a new boundary each time that it is made.
  const content = body.format === 'form' ? body.data : body.bytes
  const [id, request] = await Promise.all([
    sha256([identityOf(user), scope, key]),
    sha256([method, path, search, content]),
  ])
  return { id, request }
}
