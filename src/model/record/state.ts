import type { Params } from '../../definition/types.js'
import { type Errors, type ResourceInvalid, UsageError } from '../../errors/index.js'
import type { Plain } from '../../formats/plain.js'
import type { Reply } from '../../http/types.js'

/** Where records came from. The records of one page share one source. */
export interface Source {
  readonly prefix: Params
  readonly response?: Reply | undefined
  /** The reply was about this one record, so its ETag and links are the record's own. */
  readonly single?: boolean
  /** An object that is shared by all records that one run of a query, or one find, led to. */
  readonly run?: object | undefined
  /** The record was stated in code, not read, so the server may have more of it. */
  readonly isStated?: boolean
  /** The URL of a record that does not live at its model's path. */
  readonly url?: string | undefined
  /** What was last saved of each write-only attribute whose key in the stored data is a read-only one's. */
  readonly written?: Plain | undefined
}

/** A record as the server last had it. It never changes; the next reply replaces it. */
export interface Stored {
  /** The decoded data, by the API's own keys. */
  readonly raw: Plain
  readonly source: Source
}

/** The stored data of all records of one reply. An object for each record would add a tenth to its size. */
export class StoredList {
  constructor(
    readonly raws: readonly Plain[],
    readonly source: Source,
  ) {}

  // Vue does not wrap an object that has its own tag. That matters because the exact text of a value is noted on the
  // very object that holds it, and a wrapper is another object.
  get [Symbol.toStringTag](): string {
    return 'StoredList'
  }
}

/** A write whose outcome is unknown. Sending it again uses the same `Idempotency-Key`. */
export interface UnansweredWrite {
  readonly key: string
  readonly path: string
  readonly data: unknown
}

/** A record that was made from data embedded in another. */
export interface EmbeddedChild {
  readonly record: AnyRecord
  /** The parent's key that held it, and its place there. */
  readonly key: string
  readonly index: number
  /** Its data as it came. */
  readonly raw: Plain
  /** Its attributes when they were last copied into the parent. */
  copied?: Plain
}

/** A record's errors, some of which came from the server. */
export interface ServerErrors extends Errors {
  forgetServer(): void
}

export const NO_PREFIX: Params = Object.freeze({})
const NOTHING_STORED = new StoredList([Object.freeze({})], { prefix: NO_PREFIX })

/** All of a record but its visible attributes. What most records never need is added when first used. */
export class State {
  status: 'new' | 'persisted' | 'destroyed' = 'new'
  private list = NOTHING_STORED
  private index = 0
  /** Attributes whose names the class has taken. */
  declare hidden?: Plain
  /** Undeclared attributes that were set in code. */
  declare added?: Set<string>
  /** The attributes that the constructor set. */
  declare given?: readonly string[]
  declare errors?: ServerErrors
  /** Why the last save gave `false`. */
  declare refusal?: ResourceInvalid | undefined
  /** Settles when the saves and destroys asked for so far have ended. */
  declare turn?: Promise<unknown> | undefined
  /** The async callback that the current save waits for. */
  declare callback?: { readonly name: string; readonly isTraced: boolean } | undefined
  /** The records that associations made from its embedded data. */
  declare embedded?: EmbeddedChild[] | undefined
  /** The write that is on the wire. */
  declare writing?: Promise<unknown> | undefined
  declare unanswered?: UnansweredWrite | undefined
  /** What associations have loaded, by the other model and then by the association's options. */
  declare loaded?: Map<unknown, Map<string, { key: string; value: Promise<unknown> }>> | undefined

  get stored(): Stored {
    const { raws, source } = this.list
    return { raw: raws[this.index] as Plain, source }
  }

  set stored({ raw, source }: Stored) {
    this.storeAt(new StoredList([raw], source), 0)
  }

  storeAt(list: StoredList, index: number): void {
    this.list = list
    this.index = index
  }
}

/** The key of a record's state. It is a symbol because a private field cannot be read through a reactive proxy. */
export const STATE: unique symbol = Symbol('resourcery.state')

export type Callback = `${'before' | 'after'}${'Validate' | 'Save' | 'Create' | 'Update' | 'Destroy'}`

/** A record, as the modules behind the model see it. */
export type AnyRecord = Record<Callback | 'validate', () => unknown> & {
  readonly [STATE]: unknown
  readonly errors: Errors
  toParam(): string | undefined
}

export const isRecord = (value: unknown): value is AnyRecord =>
  typeof value === 'object' && value !== null && STATE in value

/** A record's state, to change. Only the files of this folder call this. */
export function writableState(record: AnyRecord): State {
  const state = record[STATE] as State | undefined
  if (!state) throw new UsageError('This object is a copy of a record that lacks its state: copy a record with $copy()')
  return state
}

/** A record's state, to read. */
export const stateOf: (record: AnyRecord) => Readonly<Omit<State, 'storeAt'>> = writableState
