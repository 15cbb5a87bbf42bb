import { copyValue } from '../../definition/copy.js'
import { writeJson } from '../../formats/json-write.js'
import { isBytes } from '../../formats/realm.js'
import { DECIMAL, scalarText } from '../../formats/scalar.js'
import { decimalKey } from './decimal.js'
import { labelOf, refused } from './failures.js'
import type { Column } from './store.js'
import { type Test, ValueType } from './values.js'

const textOf = (value: unknown): string => scalarText(value) ?? writeJson(value)

/** By code point, as UTF-8 bytes sort; `<` goes by UTF-16 unit. */
function compareText(a: string, b: string): number {
  let at = 0
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1)
}

function compareBytes(a: Uint8Array, b: Uint8Array): number {
  const at = a.findIndex((byte, index) => byte !== b[index])
  return at < 0 ? a.length - b.length : (a[at] as number) - (b[at] ?? -1)
}

const isNumber = (value: unknown): value is number | bigint => typeof value === 'number' || typeof value === 'bigint'

/** One column of the memory store. With no type it holds anything, and a value equals the text that spells it. */
export class MemoryColumn {
  readonly name: string
  readonly column: string
  readonly label: string
  readonly type: ValueType | undefined

  constructor(column: Column) {
    this.name = column.name
    this.column = column.column
    this.label = labelOf(column)
    this.type = column.spec && new ValueType(this.label, column.spec)
  }

  keep(value: unknown): unknown {
    if (value === null || value === undefined) return null
    if (this.type) return this.type.keep(value)
    try {
      // Once kept, a value that cannot be written would fail every list that it is in.
      writeJson(value)
    } catch {
      throw refused(this.label, 'cannot be kept as JSON')
    }
    return copyValue(value)
  }

  readonly find = (value: unknown): unknown => (this.type ? this.type.find(value) : value)

  read(kept: unknown): unknown {
    if (kept === null || !this.type) return copyValue(kept)
    return this.type.storage === 'json' ? this.type.fromJson(kept as string) : this.type.cast(kept)
  }

  /** The same text for all kept values that are equal. */
  identity(kept: unknown): string {
    return this.type?.storage === 'decimal' ? decimalKey(kept as string) : textOf(kept)
  }

  compare(a: unknown, b: unknown): number {
    if (a === null || b === null) return Number(b === null) - Number(a === null)
    if (isNumber(a) && isNumber(b)) return a < b ? -1 : Number(a > b)
    if (isBytes(a) && isBytes(b)) return compareBytes(a, b)
    return Number(isNumber(b)) - Number(isNumber(a)) || compareText(this.identity(a), this.identity(b))
  }

  /** Compares with a value from a query, where a number may come as text. */
  compareGiven(kept: unknown, given: unknown): number {
    const spelt = isNumber(kept) && typeof given === 'string' && DECIMAL.test(given)
    return this.compare(kept, spelt ? Number(given) : given)
  }

  /** Whether a kept value passes a test. */
  matcher({ op, values, withNull }: Test): (kept: unknown) => boolean {
    if (op === 'eq' || op === 'in' || op === 'ne') {
      const identities = new Set(values.map((value) => this.identity(value)))
      return (kept) => (kept === null ? withNull : identities.has(this.identity(kept))) !== (op === 'ne')
    }
    return (kept) => {
      if (kept === null || values.length === 0) return false
      const order = this.compareGiven(kept, values[0])
      return order === 0 ? op.endsWith('e') : order < 0 === op.startsWith('l')
    }
  }
}
