import type { Setup } from '../record/setup.js'

/** How many of a collection's latest starts and ends of writes are remembered by id. */
const RECENT_WRITES = 10_000

/** The program's own writes to the records of one collection, which may shift a list that is being walked. */
export class WriteLog {
  private readonly ids: (string | number)[] = []
  count = 0

  /**
   * Notes a write as it starts and as it ends, since a page may be read on either side of it. `id` is `undefined` for a
   * record that is known by its URL alone.
   */
  track<T>(id: unknown, write: Promise<T>): Promise<T> {
    const entry = id === undefined ? this.count : String(id)
    const add = (): void => {
      this.ids[this.count++ % RECENT_WRITES] = entry
    }
    add()
    return write.finally(add)
  }

  /** How many records of interest may have been written since `count` was `start`. */
  since(start: number, isOfInterest: (id: string) => boolean): number {
    const oldest = Math.max(start, this.count - RECENT_WRITES)
    const written = new Set<string | number>()
    for (let at = oldest; at < this.count; at++) {
      const id = this.ids[at % RECENT_WRITES]
      if (typeof id !== 'string' || isOfInterest(id)) written.add(id ?? at)
    }
    return written.size + oldest - start
  }
}

const logs = new WeakMap<object, Map<string, WriteLog>>()

/** The log of a model's collection. All that derives from one site shares it. */
export function writesOf({ settings: { address }, definition: { collection } }: Setup): WriteLog {
  const site = logs.get(address) ?? new Map<string, WriteLog>()
  const log = site.get(collection) ?? new WriteLog()
  logs.set(address, site.set(collection, log))
  return log
}
