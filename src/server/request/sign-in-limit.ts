import type { Limiter, Verdict } from '../store/limiter.js'

/** The checks of one address's credentials that this process has under way. */
interface Checks {
  /** How many requests are here, checking or waiting to. */
  present: number
  started: number
  ended: number
  readonly waiting: (() => void)[]
}

/** Limits each address's failed sign-ins, also those that it sends all at once. */
export class SignInLimit {
  private readonly byAddress = new Map<string, Checks>()

  constructor(readonly failures: Limiter) {}

  /** Runs `check`, which says whether it failed. An address with no failure left gets its verdict instead. */
  async attempt(address: string, check: () => Promise<'failed' | 'passed'>): Promise<Verdict | undefined> {
    const checks = this.byAddress.get(address) ?? { present: 0, started: 0, ended: 0, waiting: [] }
    this.byAddress.set(address, checks)
    checks.present++
    try {
      const verdict = await this.turn(address, checks)
      if (!verdict.allowed) return verdict
      try {
        if ((await check()) === 'failed') await this.failures(address)
      } finally {
        checks.ended++
      }
      return undefined
    } finally {
      checks.waiting.shift()?.()
      if (--checks.present === 0) this.byAddress.delete(address)
    }
  }

  /** Waits until the address would stay within its limit even if every check under way failed. */
  private async turn(address: string, checks: Checks): Promise<Verdict> {
    for (;;) {
      const counted = checks.ended
      const verdict = await this.failures.peek(address)
      if (!verdict.allowed) return verdict
      if (checks.started - counted < verdict.remaining) {
        checks.started++
        return verdict
      }
      if (checks.ended === counted) await new Promise<void>((resume) => checks.waiting.push(resume))
    }
  }
}
