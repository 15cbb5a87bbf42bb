import type { Kind, Spec } from '../../definition/attribute-type.js'
import { CastError } from '../../definition/cast.js'
import { type Field, Shape } from '../../definition/shape.js'
import { wireValue } from '../../definition/to-wire.js'
import { ResourceInvalid, UsageError } from '../../errors/index.js'
import { readJson } from '../../formats/json-read.js'
import { writeJson } from '../../formats/json-write.js'
import { isBytes } from '../../formats/realm.js'
import { MAX_DIGITS } from '../../formats/scalar.js'
import { plainDecimal } from './decimal.js'
import { refused } from './failures.js'
import type { Column, Condition } from './store.js'

/** The ways in which a value is kept. */
export type Storage = Exclude<Kind, 'enum' | 'array' | 'object'>

export function storageOf({ kind, values = [] }: Spec): Storage {
  if (kind === 'array' || kind === 'object') return 'json'
  if (kind !== 'enum') return kind
  if (values.every(Number.isSafeInteger)) return 'integer'
  return values.every(Number.isFinite) ? 'float' : 'string'
}

/** A column's own default: what the rows get that are older than it, or are written by a definition that lacks it. */
export const backfillOf = ({ spec }: Column): unknown =>
  typeof spec?.default === 'function' ? null : (spec?.default ?? null)

/** Why no store takes this text, if none does: PostgreSQL has no NUL, and UTF-8 no lone surrogate. */
function textFault(text: string): string | undefined {
  if (text.includes('\0')) return 'cannot hold a NUL character'
  return /\p{Surrogate}/u.test(text) ? 'is not valid Unicode' : undefined
}

const FIRST_TIME = Date.parse('0001-01-01T00:00:00Z')
const LAST_TIME = Date.parse('9999-12-31T23:59:59.999Z')
const OUT_OF_YEARS = 'is not within the years 1 to 9999'
const HOLDER = {}
/** As deep as `writeJson` goes. */
const JSON_DEPTH = 1001

/** The values of one column, in the one form that every store keeps, so that all take and refuse the same. */
export class ValueType {
  readonly storage: Storage
  private readonly field: Field

  constructor(
    readonly column: string,
    readonly spec: Spec,
  ) {
    this.storage = storageOf(spec)
    this.field = new Shape({ value: spec }, false).fields[0] as Field
  }

  /** A value other than null as it is kept: in its declared type, or as JSON text. Throws `ResourceInvalid`. */
  keep(given: unknown): unknown {
    if (this.storage === 'integer' && Number.isSafeInteger(given) && given !== 0) return given
    try {
      if (this.storage === 'json') return writeJson(wireValue(this.field, given))
      return this.keepScalar(this.cast(given))
    } catch (error) {
      if (error instanceof CastError) throw refused(this.column, error.reason)
      throw error instanceof UsageError ? refused(this.column, 'cannot be kept as JSON') : error
    }
  }

  /** Like `keep`, but gives `undefined` for a value that no row can have. */
  find(given: unknown): unknown {
    try {
      return this.keep(given)
    } catch (error) {
      if (error instanceof ResourceInvalid) return undefined
      throw error
    }
  }

  cast(value: unknown): unknown {
    return this.field.cast(value, HOLDER, 0)
  }

  /** Kept JSON text in its declared type. Data from before the type changed comes as it is. */
  fromJson(text: string): unknown {
    const data = readJson(text, JSON_DEPTH)
    try {
      return this.cast(data)
    } catch {
      return data
    }
  }

  private keepScalar(value: unknown): unknown {
    const refuse = (reason: string): never => {
      throw refused(this.column, reason)
    }
    if (value === null) refuse("can't be blank")
    switch (this.storage) {
      case 'string':
      case 'text':
        return textFault(String(value)) ? refuse(textFault(String(value)) as string) : String(value)
      case 'integer':
      case 'float': {
        const fits = this.storage === 'float' ? Number.isFinite : Number.isSafeInteger
        // Adding zero drops the sign of -0, which SQLite does not keep.
        return fits(value) ? (value as number) + 0 : refuse('is not included in the list')
      }
      case 'bigint':
        return BigInt.asIntN(64, value as bigint) === value ? value : refuse('does not fit in 64 bits')
      case 'decimal':
        return plainDecimal(value as string) ?? refuse(`has more than ${MAX_DIGITS} digits`)
      case 'date':
        return (value as string) >= '0001' ? value : refuse(OUT_OF_YEARS)
      case 'datetime':
        return Number(value) >= FIRST_TIME && Number(value) <= LAST_TIME ? value : refuse(OUT_OF_YEARS)
      case 'binary':
        return isBytes(value) ? value : refuse('is not bytes')
      default:
        return value
    }
  }
}

/** A condition with its values in a store's own form. */
export interface Test {
  readonly op: Condition['op']
  /** None is null. There is at most one, except for `in`. */
  readonly values: readonly unknown[]
  /** Null was among the values. */
  readonly withNull: boolean
}

/** Leaves out the values that no row can have, for which `find` gives `undefined`. */
export function testOf({ op, value }: Condition, find: (value: unknown) => unknown): Test {
  const values: unknown[] = []
  let withNull = false
  for (const given of op === 'in' ? (value as unknown[]) : [value]) {
    const found = given === null || given === undefined ? given : find(given)
    if (found === null) withNull = true
    else if (found !== undefined) values.push(found)
  }
  return { op, values, withNull }
}
