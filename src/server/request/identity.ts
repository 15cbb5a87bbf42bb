import { writeJson } from '../../formats/json-write.js'
import type { Plain } from '../../formats/plain.js'
/** The same text for every request of one user: its `id` or `sub`, else all of it. */
export function identityOf(user: unknown): string {
  if (typeof user !== 'object' || user === null) return writeJson(user ?? null)
  const { id, sub, iss = null } = user as Plain
  // A subject is unique only among those of its issuer.
  return writeJson(id ?? (sub === undefined ? user : [iss, sub]))
}
