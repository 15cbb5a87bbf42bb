import { busy, WAIT_MS } from './failures.js'

/** Lets a number of pieces of work run at a time, in order of arrival. A wait past the bound is a 503. */
export class Lock {
  private holders = 0
  private readonly waiting = new Set<() => void>()

  constructor(private readonly capacity: number = 1) {}

  /** Work that came now would have to wait. */
  get held(): boolean {
    return this.holders >= this.capacity
  }

  async run<T>(work: () => T | Promise<T>): Promise<T> {
    if (this.held) await this.turn()
    else this.holders++
    try {
      return await work()
    } finally {
      const [next] = this.waiting
      if (next) next()
      else this.holders--
    }
  }

  private turn(): Promise<void> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        this.waiting.delete(start)
        reject(busy())
      }, WAIT_MS)
      const start = (): void => {
        this.waiting.delete(start)
        clearTimeout(timer)
        resolve()
      }
      this.waiting.add(start)
    })
  }
}
