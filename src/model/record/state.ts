import type { Params } from '../../definition/types.js'
import type { Errors, ResourceInvalid } from '../../errors/index.js'
import type { Plain } from '../../formats/plain.js'
import type { Reply } from '../../http/types.js'
import type { RecordErrors } from './record-errors.js'

/** Where records came from. The records of one page share one. */
export interface Source {
  readonly prefix: Params
  readonly response?: Reply | undefined
  /** The reply was about this one record, so its ETag and links are the record's own. */
  readonly single?: boolean
  /** The same for all that one query run, or one find, led to. */
  readonly run?: object | undefined
  /** Where a record with no model of its own lives. */
  readonly url?: string | undefined
}

/** A record as the server last had it. It never changes; the next reply replaces it. */
export interface Stored {
  /** As decoded, by the API's own keys. */
  readonly raw: Plain
  readonly source: Source
}

/** The stored records of one reply. They share this, since an object for each would add a tenth to a record's size. */
export class Shelf {
  constructor(
    readonly raws: readonly Plain[],
    readonly source: Source,
  ) {}

  // Vue leaves an object with its own tag unwrapped, and the notes on how values were written are kept by identity.
  get [Symbol.toStringTag](): string {
    return 'Shelf'
  }
}

export const NO_PREFIX: Params = Object.freeze({})
const NOTHING_STORED = new Shelf([Object.freeze({})], { prefix: NO_PREFIX })

/** All of a record but its visible attributes. What most records never need is added when first used. */
export class State {
  status: 'new' | 'persisted' | 'destroyed' = 'new'
  private shelf = NOTHING_STORED
  private at = 0
  /** Attributes whose names the class has taken. */
  declare hidden?: Plain
  /** Undeclared attributes that were set in code. */
  declare added?: Set<string>
  declare errors?: RecordErrors
  /** Why the last save gave `false`. */
  declare refusal?: ResourceInvalid | undefined
  /** Settles when the saves and destroys asked for so far have ended. */
  declare turn?: Promise<unknown> | undefined
  /** The write that is on the wire. */
  declare writing?: Promise<unknown> | undefined
  /** A write whose outcome is unknown, so that sending it again uses the same `Idempotency-Key`. */
  declare unanswered?: { key: string; path: string; data: unknown } | undefined
  /** What associations have loaded. */
  declare loaded?: Map<unknown, Map<string, { key: string; value: Promise<unknown> }>> | undefined

  get stored(): Stored {
    const { raws, source } = this.shelf
    return { raw: raws[this.at] as Plain, source }
  }

  set stored({ raw, source }: Stored) {
    this.storeAt(new Shelf([raw], source), 0)
  }

  storeAt(shelf: Shelf, at: number): void {
    this.shelf = shelf
    this.at = at
  }
}

/** A symbol, not a private field, since those cannot be read through a reactive proxy. */
export const STATE: unique symbol = Symbol('resourcery.state')

export type Callback = `${'before' | 'after'}${'Validate' | 'Save' | 'Create' | 'Update' | 'Destroy'}`

/** A record, as the modules behind the model see it. */
export type AnyRecord = Record<Callback | 'validate', () => unknown> & {
  readonly [STATE]: State
  readonly errors: Errors
  toParam(): string | undefined
}

export const isRecord = (value: unknown): value is AnyRecord =>
  typeof value === 'object' && value !== null && STATE in value
