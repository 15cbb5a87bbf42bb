import { valueAt } from '../../definition/key-path.js'
import { fingerprint } from '../../formats/fingerprint.js'
import { writeJson } from '../../formats/json-write.js'
import type { Plain } from '../../formats/plain.js'
import { scalarText } from '../../formats/scalar.js'
import type { Setup } from '../record/setup.js'

/** How many ids are remembered, to tell a record that has shifted onto a later page. */
const RECENT_IDS = 10_000

/** What one run of a query has seen. Each entry has the number where it first stood, so a page may be asked for twice. */
export class PageHistory {
  private readonly ids = new Map<string, number>()
  private readonly marks = new Map<string, number>()
  /** The list has changed during the run, or may have. */
  hasShifted = false
  /** How many records back a repeat can still be told. */
  reach: number = Number.POSITIVE_INFINITY

  constructor(private readonly setup: Setup) {}

  idOf(raw: Plain): string | undefined {
    const { info, convention } = this.setup
    const id = valueAt(raw, info.key) ?? convention.urlOf?.(raw)
    return id === undefined || id === null ? undefined : (scalarText(id) ?? writeJson(id))
  }

  /** Text that is equal for two pages of the same records. One id alone may rightly come again, as in a log. */
  markOf(raws: readonly Plain[]): string {
    const ids = raws.map((raw) => this.idOf(raw))
    return fingerprint(ids.length > 1 && !ids.includes(undefined) ? ids.join('\n') : writeJson(raws))
  }

  /** Notes a page's mark or URL, and says whether an earlier step had it. */
  repeats(mark: string, step: number): boolean {
    if ((this.marks.get(mark) ?? step) < step) return true
    this.marks.set(mark, step)
    return false
  }

  /** Once the list has shifted, pages and URLs rightly come again. */
  shift(): void {
    this.hasShifted = true
    this.marks.clear()
  }

  has(id: string): boolean {
    return this.ids.has(id)
  }

  /** The records that no earlier page had. With no sign of a shift, only those at the page's start can be repeats. */
  unseen(raws: readonly Plain[], number: number): Plain[] {
    const isNew = (raw: Plain): boolean => (this.ids.get(this.idOf(raw) as string) ?? number) >= number
    if (this.hasShifted) return raws.filter(isNew)
    const start = raws.findIndex(isNew)
    return start < 0 ? [] : raws.slice(start)
  }

  remember(raws: readonly Plain[], number: number): void {
    for (const raw of raws) {
      const id = this.idOf(raw)
      if (id !== undefined && !this.ids.has(id)) this.ids.set(id, number)
    }
    const room = Math.max(RECENT_IDS, 3 * raws.length)
    for (const id of this.ids.keys()) {
      if (this.ids.size <= room) break
      this.ids.delete(id)
      this.reach = room
    }
  }
}
