import { Errors, humanize } from '../../errors/index.js'
import { own, type Plain } from '../../formats/plain.js'
import type { Failure } from '../representations/representation.js'
import { bodyValues } from '../request/attributes.js'
import type { Exchange } from '../request/exchange.js'
import type { Served } from '../resources/served.js'

/** Why a form that was sent comes back, and what it held. */
export interface Refusal {
  /** By the API's names. */
  readonly errors: Errors
  readonly typed: Plain
  /** Somebody else has saved the record since the form was made. */
  readonly isStale: boolean
}

/** Why a form comes back. With no errors in it, the form was sent only to search in a picker. */
export type Reason = Partial<Pick<Failure, 'errors' | 'detail'>>

export function refusalOf({ body, record }: Exchange, served: Served, { errors, detail = '' }: Reason): Refusal {
  const typed = bodyValues(served, body) ?? {}
  if (errors) return { errors, typed, isStale: false }
  const { lockVersion, shape } = served
  const claimed = lockVersion && own(typed, shape.wireOf(lockVersion))
  if (lockVersion && record && claimed && claimed !== String(record[lockVersion] ?? 0))
    return { errors: new Errors(), typed, isStale: true }
  const taken = shape.fields.find(
    ({ spec, wire }) => spec.unique && / the same /.test(detail) && detail.endsWith(` ${wire}`),
  )
  return {
    errors: new Errors(taken ? { [taken.wire]: 'has already been taken' } : { base: detail }),
    typed,
    isStale: false,
  }
}

/** Our own messages go on from the attribute's name; a validation library's are whole sentences. */
export function sentenceOf(path: string, message: string): string {
  if (path === 'base') return message
  const name = humanize(path.replace(/\.(\d+)(?=\.|$)/g, (_, index: string) => `.item ${Number(index) + 1}`))
  return /^\p{Lu}/u.test(message) ? `${name}: ${message}` : `${name} ${message}`
}
