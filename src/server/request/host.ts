import type { IdempotencyKeys } from '../records/idempotency-keys.js'
import type { Router } from '../resources/router.js'
import type { Served } from '../resources/served.js'
import type { Authenticator, ServiceOptions } from '../resources/types.js'
import type { Verdict } from '../store/limiter.js'

/** What a service holds, as its requests see it. */
export interface Host {
  readonly options: ServiceOptions
  /** The path in the `url` option, with no slash at the end. */
  readonly basePath: string
  readonly router: Router
  readonly resources: readonly Served[]
  readonly authenticators: readonly Authenticator[]
  readonly limiter: ((key: string) => Promise<Verdict>) | undefined
  readonly idempotencyKeys: IdempotencyKeys
}
