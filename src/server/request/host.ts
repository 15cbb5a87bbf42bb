import type { IdempotencyKeys } from '../records/idempotency-keys.js'
import type { Router } from '../resources/router.js'
import type { Served } from '../resources/served.js'
import type { Authenticator, ServiceOptions } from '../resources/types.js'
import type { Limiter } from '../store/limiter.js'
import type { SignInLimit } from './sign-in-limit.js'

/** What a service holds, as its requests see it. */
export interface Host {
  readonly options: ServiceOptions
  /** The path in the `url` option, with no slash at the end. */
  readonly basePath: string
  readonly router: Router
  readonly resources: readonly Served[]
  readonly authenticators: readonly Authenticator[]
  readonly limiter: Limiter | undefined
  /** Where there are both authenticators and a rate limit. */
  readonly signIns: SignInLimit | undefined
  readonly idempotencyKeys: IdempotencyKeys
}
